import type * as Pg from 'pg';
import { messageOf } from '../../support/errors';
import type { Tls } from '../addresses/tls';
import { withAdvice } from '../advice';

const INVALID_AUTHORIZATION = '28000';

export async function logIn(pg: typeof Pg, config: Pg.ClientConfig, tls: Tls): Promise<Pg.Client> {
  // As in libpq, a socket file is never encrypted.
  const isSocket = config.host?.startsWith('/') && !config.stream;
  const ssl = isSocket ? false : sslOf(tls);
  try {
    return await open(new pg.Client({ ...config, ssl }), tls);
  } catch (error) {
    if (tls.mode !== 'prefer' || !ssl || !isAboutTls(error)) throw withAdvice(error);
    // If clear text is turned away too, the first answer says more.
    return await open(new pg.Client({ ...config, ssl: false }), tls).catch((second: unknown) => {
      const isFirstBetter = (error as { code?: string }).code === INVALID_AUTHORIZATION && isAboutTls(second);
      throw withAdvice(isFirstBetter ? error : second);
    });
  }
}

/** `undefined` leaves it to PGSSLMODE. */
function sslOf({ mode, options }: Tls): Pg.ClientConfig['ssl'] {
  switch (mode) {
    case 'unsaid':
      return undefined;
    case 'disable':
      return false;
    case 'prefer':
    case 'encrypt':
      return { ...options, rejectUnauthorized: false };
    case 'verify-ca':
      return { ...options, rejectUnauthorized: true, checkServerIdentity: () => undefined };
    case 'verify-full':
      return { ...options, rejectUnauthorized: true };
  }
}

/** The server has no TLS, none that Node speaks, or a pg_hba.conf that forbids it. */
function isAboutTls(error: unknown): boolean {
  const { code = '' } = error as { code?: string };
  return code === INVALID_AUTHORIZATION || /^(ERR_SSL|EPROTO)/.test(code) || /\b(SSL|TLS)\b/.test(messageOf(error));
}

async function open(client: Pg.Client, tls: Tls): Promise<Pg.Client> {
  client.on('error', () => {});
  try {
    const connecting = client.connect();
    await (tls.requiresChannelBinding ? Promise.race([connecting, loginWithoutBinding(client)]) : connecting);
    return client;
  } catch (error) {
    client.connection.stream.destroy();
    throw error;
  }
}

/** pg binds the channel where it can, but does not insist. This rejects, and hangs up before any password is sent. */
function loginWithoutBinding({ connection }: Pg.Client): Promise<never> {
  return new Promise((_, reject) => {
    let isBound = false;
    const refuse = (): void => {
      reject(new Error('channel_binding=require, but the server does not log in with SCRAM-SHA-256-PLUS over TLS.'));
      connection.stream.destroy();
    };
    connection
      .prependListener('authenticationCleartextPassword', refuse)
      .prependListener('authenticationMD5Password', refuse)
      .prependListener('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
        if (!mechanisms.includes('SCRAM-SHA-256-PLUS')) refuse();
      })
      // pg checks the server's proof in this message, and fails the login if it is wrong.
      .prependListener('authenticationSASLFinal', () => (isBound = true))
      .prependListener('authenticationOk', () => isBound || refuse())
      .prependOnceListener('readyForQuery', () => isBound || refuse());
  });
}
