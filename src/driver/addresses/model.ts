import { TybatisError } from '../../support/errors';
import type { Driver } from '../driver';

export interface Endpoint {
  readonly host?: string;
  readonly port?: number;
}

/** The kind of server to look for among the hosts. All but `prefer-primary` are libpq's names. */
export type ServerRole =
  'any' | 'read-write' | 'read-only' | 'primary' | 'standby' | 'prefer-primary' | 'prefer-standby';

/**
 * `require` checks the certificate if there is something to check it against, and `no-verify` never does. `on` is
 * `ssl=true`, which checks it unless `driverOptions` say otherwise.
 */
export type AskedTlsMode = 'disable' | 'prefer' | 'no-verify' | 'require' | 'on' | 'verify-ca' | 'verify-full';

export type TlsFile = 'ca' | 'cert' | 'key' | 'pfx' | 'crl';

/** What the parameters say of TLS. Several may speak at once, and `resolveTls` weighs them. */
export interface TlsParameters {
  /** From `sslmode`, which wins over the switches. */
  mode?: AskedTlsMode;
  /** From `ssl=true`, `useSSL=false` and their like. */
  switches: AskedTlsMode[];
  /** From `sslaccept`, `verifyServerCertificate` and their like. */
  check?: 'no-verify' | 'verify-ca' | 'verify-full';
  /** `require` has libpq's meaning, where pg's own is `verify-full`. */
  asInLibpq?: boolean;
  requiresChannelBinding?: boolean;
  files: Partial<Record<TlsFile, { readonly parameter: string; readonly path: string }>>;
  /** Options of Node's `tls.connect`. */
  options: Record<string, unknown>;
}

/** What a URL or a configuration file says, in one spelling. */
export interface Address {
  readonly dialect: Driver['dialect'];
  readonly isJdbc: boolean;
  /** At least one. */
  hosts: readonly Endpoint[];
  role?: ServerRole;
  shufflesHosts?: boolean;
  user?: string;
  password?: string;
  database?: string;
  /** The items of PostgreSQL's `search_path`, quoted as in SQL. */
  searchPath?: string;
  timezone?: string;
  readonly tls: TlsParameters;
  /** Under the driver's own names. */
  readonly options: Record<string, unknown>;
  readonly pool: { size?: number; acquireTimeoutMs?: number };
  /** What was given and has no effect. Each is a warning, or an error under `settings.strict`. */
  readonly complaints: string[];
}

export interface Parameter {
  /** As it was written. */
  readonly name: string;
  readonly value: string;
}

export type ParameterReader = (parameter: Parameter, address: Address) => void;

/** By the folded name. */
export type ParameterReaders = Readonly<Record<string, ParameterReader | undefined>>;

export function emptyAddress(dialect: Address['dialect'], { isJdbc = false } = {}): Address {
  const tls = { switches: [], files: {}, options: {} };
  return { dialect, isJdbc, hosts: [{}], tls, options: {}, pool: {}, complaints: [] };
}

/** No message repeats the URL, since it may hold a password. */
export function invalidUrl(advice: string): TybatisError {
  return new TybatisError('INVALID_OPTION', `The database URL is not valid. ${advice}`);
}
