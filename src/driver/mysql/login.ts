import { connect, isIP } from 'node:net';
import { checkServerIdentity, type TLSSocket } from 'node:tls';
import * as mysql from 'mysql2';
import { TybatisError } from '../../support/errors';
import type { Tls } from '../addresses/tls';
import { withAdvice } from '../advice';
import { askForBulk } from './bulk';
import type { NativeConnection } from './native';

type Options = Record<string, unknown>;

const CLIENT_SSL = 0x800;

/** Opens connections with one address's TLS and password. */
export class Login {
  readonly #options: Options;
  readonly #tls: Tls;
  /** One object for all connections, since mysql2 keeps its parsed certificates and TLS sessions by it. */
  readonly #ssl: Options;

  constructor(options: Options, tls: Tls) {
    this.#options = options;
    this.#tls = tls;
    const profiles = mysql as unknown as { ConnectionConfig: { getSSLProfile(name: string): object } };
    this.#ssl = {
      ...(tls.profile === undefined ? undefined : profiles.ConnectionConfig.getSSLProfile(tls.profile)),
      ...tls.options,
      rejectUnauthorized: tls.mode.startsWith('verify'),
    };
  }

  /** `place` holds the host and port, or a stream. */
  async open(place: Options): Promise<NativeConnection> {
    const options = { ...this.#options, ...place, password: await this.#password() };
    try {
      return await this.#openWithTls(options);
    } catch (error) {
      throw withAdvice(error);
    }
  }

  /** Another connection to the same machine, where the host's name stands for several. */
  openBeside({ config, stream }: NativeConnection): Promise<NativeConnection> {
    const { host, port } = config;
    const ip = config.stream || config.socketPath ? undefined : stream.remoteAddress;
    if (ip === undefined) return this.open({ host, port });
    return this.open({ host, port, stream: () => connect(Number(port), ip).setNoDelay() });
  }

  #openWithTls(options: Options): Promise<NativeConnection> {
    switch (this.#tls.mode) {
      case 'disable':
        return connected(create(options));
      case 'unsaid':
        return this.#needsNoTls() ? connected(create(options)) : this.#prefer(options);
      case 'prefer':
        return this.#prefer(options);
      case 'verify-full':
        return connected(this.#createCheckingName(options));
      default:
        return connected(create({ ...options, ssl: this.#ssl }));
    }
  }

  /**
   * A socket file needs none, and a stream or `uri` of the user's may have its own. With the server's key, the password
   * is safer than inside TLS that nobody checks.
   */
  #needsNoTls(): boolean {
    const { socketPath, stream, uri, serverPublicKey } = this.#options;
    return Boolean(socketPath || stream || uri || serverPublicKey);
  }

  async #prefer(options: Options): Promise<NativeConnection> {
    const native = create(options);
    // mysql2 reads this after the server's greeting, so a server without TLS costs no second connection.
    Object.defineProperty(native.config, 'ssl', {
      get: () => (native.serverCapabilityFlags & CLIENT_SSL ? this.#ssl : false),
    });
    try {
      return await connected(native);
    } catch (error) {
      // An old server may offer only versions of TLS that Node has given up.
      if ((error as { code?: string }).code !== 'HANDSHAKE_SSL_ERROR') throw error;
      return await connected(create(options));
    }
  }

  /** mysql2 holds a certificate against "localhost" when the host is an IP address, and takes no check of the user's. */
  #createCheckingName(options: Options): NativeConnection {
    const { servername, checkServerIdentity: ownCheck } = this.#tls.options;
    const name = servername ?? String(options.host ?? 'localhost');
    const mysql2Can = !isIP(name) && servername === undefined && ownCheck === undefined;
    if (mysql2Can) return create({ ...options, ssl: Object.assign(this.#ssl, { verifyIdentity: true }) });
    // A copy has no TLS session to resume, so the server always shows its certificate.
    const native = create({ ...options, ssl: { ...this.#ssl, verifyIdentity: false } });
    const startTls = native.startTLS.bind(native);
    const check = (): Error | undefined => {
      try {
        return (ownCheck ?? checkServerIdentity)(name, (native.stream as TLSSocket).getPeerCertificate(true));
      } catch (error) {
        return error as Error;
      }
    };
    native.startTLS = (onSecure) => startTls((error) => onSecure(error ?? check()));
    return native;
  }

  async #password(): Promise<unknown> {
    const { password, connectTimeout } = this.#options;
    if (typeof password !== 'function') return password;
    const limitMs = Number(connectTimeout) || 10_000;
    let timer: NodeJS.Timeout | undefined;
    const overdue = new Promise((_, reject) => {
      timer = setTimeout(() => reject(new Error(`the password function gave no answer in ${limitMs} ms`)), limitMs);
    });
    try {
      const given: unknown = await Promise.race([password(), overdue]);
      if (typeof given === 'string' || given === undefined) return given;
      throw new TybatisError('INVALID_OPTION', 'The function in driverOptions.password must give a string.');
    } finally {
      clearTimeout(timer);
    }
  }
}

function create(options: Options): NativeConnection {
  const native = mysql.createConnection(options) as unknown as NativeConnection;
  askForBulk(native);
  return native;
}

export function connected(native: NativeConnection): Promise<NativeConnection> {
  return new Promise<NativeConnection>((resolve, reject) => {
    native.on('error', reject);
    native.connect((error) => (error ? reject(error) : resolve(native)));
  }).catch((error: unknown) => {
    native.stream.destroy();
    throw error;
  });
}
