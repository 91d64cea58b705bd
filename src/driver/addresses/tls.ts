import { readFileSync } from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import { TybatisError } from '../../support/errors';
import { isObject } from '../../support/kinds';
import { overlay } from '../../support/options';
import type { Address, AskedTlsMode, TlsParameters } from './model';
import { RDS_PROFILE, TLS_MODES } from './tls-parameters';
import { asFlag, lookUp } from './values';

/** How a connection is encrypted. */
export interface Tls {
  /** `unsaid` leaves it to the driver. Under `prefer` and `encrypt`, any certificate will do. */
  readonly mode: 'unsaid' | 'disable' | 'prefer' | 'encrypt' | 'verify-ca' | 'verify-full';
  readonly options: ConnectionOptions;
  /** The name of a set of certificates in mysql2. */
  readonly profile?: string;
  readonly requiresChannelBinding?: boolean;
}

type SslObject = ConnectionOptions & { verifyIdentity?: boolean; profile?: string };

/** The `ssl` option of the driver, in one form. */
interface SslOption {
  readonly object?: SslObject;
  readonly mode?: AskedTlsMode;
}

const WEAKEST_FIRST = ['disable', 'prefer', 'no-verify', 'require', 'on', 'verify-ca', 'verify-full'] as const;

export const TLS_STAYS_ON = 'driverOptions.ssl is off and the URL demands TLS, so TLS is used.';

function strictest(...modes: readonly (AskedTlsMode | undefined)[]): AskedTlsMode | undefined {
  return WEAKEST_FIRST.findLast((mode) => modes.includes(mode));
}

function demandsTls(mode: AskedTlsMode | undefined): boolean {
  return mode !== undefined && mode !== 'disable' && mode !== 'prefer';
}

/** Weighs the parameters and the driver's own `ssl` option, which adds to what they demand and never takes from it. */
export function resolveTls(address: Address, ssl: unknown): Tls {
  const { tls, complaints } = address;
  const { object, mode: optionMode } = readSslOption(ssl, address);
  const { profile, ...given } = object ?? {};
  const options = overlay<SslObject>({}, tls.options, readFiles(tls, given), given);
  const inUrl = askedMode(address);
  const isTurnedOff = optionMode === 'disable';
  if (isTurnedOff && demandsTls(inUrl)) complaints.push(TLS_STAYS_ON);
  if (inUrl?.startsWith('verify') && given.rejectUnauthorized === false)
    complaints.push('The URL demands a check of the certificate, so ssl.rejectUnauthorized has no effect.');
  const asked = isTurnedOff && !demandsTls(inUrl) ? 'disable' : strictest(inUrl, optionMode);
  const mode = modeOf(asked, { address, object, hasAuthority: Boolean(options.ca) });
  return { mode, options, profile, requiresChannelBinding: tls.requiresChannelBinding };
}

interface Circumstances {
  readonly address: Address;
  readonly object: SslObject | undefined;
  readonly hasAuthority: boolean;
}

function modeOf(asked: AskedTlsMode | undefined, circumstances: Circumstances): Tls['mode'] {
  const { address, object, hasAuthority } = circumstances;
  const required = modeOfRequire(circumstances);
  if (object && !demandsTls(asked)) return required;
  switch (asked) {
    case undefined:
      return Object.keys(address.tls.files).length > 0 ? required : 'unsaid';
    case 'prefer':
      return hasAuthority ? required : 'prefer';
    case 'no-verify':
      return object?.rejectUnauthorized ? required : 'encrypt';
    case 'require':
      return required;
    case 'on':
      if (object?.rejectUnauthorized === false) return 'encrypt';
      return address.isJdbc && address.dialect === 'mysql' ? modeOf('verify-ca', circumstances) : 'verify-full';
    case 'verify-ca': {
      // A public authority signs for anyone, so without an authority of one's own only the name proves anything.
      const trustsAnyone = address.dialect === 'postgresql' && !hasAuthority;
      return trustsAnyone || asksForName(object) ? 'verify-full' : 'verify-ca';
    }
    default:
      return asked;
  }
}

/** What `require` comes to, or a certificate with no mode. Each driver keeps the meaning that it gives them. */
function modeOfRequire({ address, object, hasAuthority }: Circumstances): Tls['mode'] {
  if (object?.rejectUnauthorized === false) return 'encrypt';
  const isAsInPg = address.dialect === 'postgresql' && !address.tls.asInLibpq && (object || !address.isJdbc);
  if (isAsInPg || asksForName(object)) return 'verify-full';
  return hasAuthority || object ? 'verify-ca' : 'encrypt';
}

function asksForName(object: SslObject | undefined): boolean {
  return Boolean(object?.verifyIdentity || object?.checkServerIdentity);
}

function askedMode({ tls: { mode: named, switches, check }, isJdbc }: Address): AskedTlsMode | undefined {
  const mode = named ?? strictest(...switches);
  // verifyServerCertificate=true must not lower what ssl=true checks.
  if (mode === 'on' && check === 'verify-ca' && !isJdbc) return 'verify-full';
  // To Java's driver, sslMode replaces verifyServerCertificate.
  const isReplaced = isJdbc && named !== undefined && check === 'verify-ca';
  if (mode === 'disable' || check === undefined || isReplaced) return mode;
  if (check !== 'no-verify') return strictest(mode, check);
  return demandsTls(mode) && !mode?.startsWith('verify') ? 'no-verify' : mode;
}

function readSslOption(ssl: unknown, { dialect }: Address): SslOption {
  if (ssl === undefined) return {};
  // pg hides the key of an object that it has seen, so a spread alone would lose it.
  if (isObject(ssl)) return { object: { ...ssl, ...(ssl.key !== undefined && { key: ssl.key as string }) } };
  if (ssl === RDS_PROFILE && dialect === 'mysql') return { object: { profile: ssl } };
  if (!ssl || asFlag(String(ssl)) === false) return { mode: 'disable' };
  if (asFlag(String(ssl))) return { object: { verifyIdentity: true } };
  const mode = lookUp(String(ssl), TLS_MODES);
  if (mode) return { mode };
  throw new TybatisError('INVALID_OPTION', '"ssl" must be true, false, an object of TLS options or an sslmode.');
}

function readFiles({ files }: TlsParameters, given: ConnectionOptions): ConnectionOptions {
  const read: Record<string, Buffer | undefined> = {};
  for (const [kind, { parameter, path }] of Object.entries(files)) {
    try {
      read[kind] = readFileSync(path);
    } catch (cause) {
      const { code } = cause as { code?: string };
      const place = path.includes('-----BEGIN') ? 'It takes a path, and not PEM text' : `${path}: ${code}`;
      throw new TybatisError('FILE_UNREADABLE', `The file of the parameter "${parameter}" cannot be read. ${place}.`);
    }
  }
  if (!read.cert || read.key || given.key) return read;
  if (read.cert.includes('PRIVATE KEY-----')) return { ...read, key: read.cert };
  // With no key it is no client's certificate. Prisma's sslcert is the server's authority.
  return { ...read, cert: undefined, ca: read.ca ?? read.cert };
}
