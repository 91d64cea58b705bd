import { isIP, type Socket } from 'node:net';
import type { EventEmitter } from 'node:events';
import type { ConnectionOptions } from 'node:tls';
import type * as Pg from 'pg';

// The parts of pg that its typings leave out.

interface Backend {
  readonly host: string;
  readonly port: number;
  readonly ssl: boolean | ConnectionOptions;
  readonly sslNegotiation?: string;
  readonly processID: number;
  readonly secretKey: number;
  readonly connection: { readonly stream: Socket };
}

interface Wire extends EventEmitter {
  readonly stream: Socket;
  connect(portOrPath: number | string, host?: string): void;
  requestSsl(): void;
  cancel(processId: number, secretKey: number): void;
}

const CANCEL_TIMEOUT_MS = 10_000;

/**
 * Sends the protocol's CancelRequest the way that the client itself went. It needs no login and no free connection, a
 * pooler passes it on, and its key stops nothing on another server.
 */
export function sendCancelRequest(pg: typeof Pg, client: Pg.Client, { stream }: Pg.ClientConfig): Promise<void> {
  const backend = client as unknown as Backend;
  const { host, port, sslNegotiation } = backend;
  if (stream && typeof stream !== 'function')
    return Promise.reject(new Error('A statement can only be stopped if driverOptions.stream is a function.'));
  const ssl = backend.ssl && checkedAgainst(host, backend.ssl);
  const wire = new pg.Connection({ stream, ssl, sslNegotiation } as Pg.ConnectionConfig) as unknown as Wire;
  let timer: NodeJS.Timeout;
  return new Promise<void>((resolve, reject) => {
    let isSent = false;
    const send = (): void => {
      wire.cancel(backend.processID, backend.secretKey);
      isSent = true;
    };
    // The server hangs up when it has acted. Before that, the request could still hit the next statement.
    const ended = (error: unknown): void => (isSent ? resolve() : reject(error));
    timer = setTimeout(() => reject(new Error('The cancel request got no answer.')), CANCEL_TIMEOUT_MS);
    wire.on('error', ended).on('end', () => ended(new Error('The server hung up before the cancel request.')));
    wire.on('sslconnect', send).on('connect', () => {
      if (!ssl) send();
      else if (sslNegotiation !== 'direct') wire.requestSsl();
    });
    if (host.startsWith('/')) wire.connect(`${host}/.s.PGSQL.${port}`);
    // A name may stand for several machines.
    else wire.connect(port, stream ? host : (backend.connection.stream.remoteAddress ?? host));
  }).finally(() => {
    clearTimeout(timer);
    wire.stream.destroy();
  });
}

/** The certificate is held against the host's name, although we connect to its address. */
function checkedAgainst(host: string, ssl: true | ConnectionOptions): ConnectionOptions {
  // pg has hidden the key from a spread.
  const options = ssl === true ? {} : { ...ssl, key: ssl.key };
  return isIP(host) ? { host, ...options } : { ...options, servername: host };
}
