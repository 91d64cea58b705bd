import { readFileSync } from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import { TybatisError } from '../../support/errors';
import { isObject } from '../../support/kinds';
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

const WEAKEST_FIRST: readonly AskedTlsMode[] = [
  'disable',
  'prefer',
  'no-verify',
  'require',
  'verify-ca',
  'verify-full',
];

function strictest(...modes: readonly (AskedTlsMode | undefined)[]): AskedTlsMode | undefined {
  return WEAKEST_FIRST.findLast((mode) => modes.includes(mode));
}

function demandsTls(mode: AskedTlsMode | undefined): boolean {
  return mode !== undefined && mode !== 'disable' && mode !== 'prefer';
}

/** Weighs the parameters and the driver's own `ssl` option, which adds to what they demand and never takes from it. */
export function resolveTls(address: Address, ssl: unknown): Tls {
  const { tls, dialect, complaints } = address;
  const { object, mode: optionMode } = readSslOption(ssl, address);
  const { verifyIdentity, profile, ...given } = object ?? {};
  const options: ConnectionOptions = { ...tls.options, ...readFiles(tls, given), ...given };
  const asked = askedMode(tls);
  if (demandsTls(asked) && optionMode === 'disable')
    complaints.push('driverOptions.ssl is off and the URL demands TLS, so TLS is used.');
  if (asked?.startsWith('verify') && given.rejectUnauthorized === false)
    complaints.push('The URL demands a check of the certificate, so ssl.rejectUnauthorized has no effect.');

  /** What `require`, or a certificate with no mode, comes to. */
  const requireMode = (): Tls['mode'] => {
    if (given.rejectUnauthorized === false) return 'encrypt';
    const isPgsOwn = dialect === 'postgresql' && !address.isJdbc && !tls.asInLibpq;
    if (isPgsOwn || verifyIdentity || given.checkServerIdentity) return 'verify-full';
    if (object && dialect === 'postgresql' && !tls.asInLibpq) return 'verify-full';
    return options.ca || object ? 'verify-ca' : 'encrypt';
  };

  const modeOf = (mode: AskedTlsMode | undefined): Tls['mode'] => {
    if (object && !demandsTls(mode)) return requireMode();
    switch (mode) {
      case undefined:
        return Object.keys(tls.files).length > 0 ? requireMode() : 'unsaid';
      case 'prefer':
        return options.ca ? requireMode() : 'prefer';
      case 'no-verify':
        return given.rejectUnauthorized ? requireMode() : 'encrypt';
      case 'require':
        return requireMode();
      case 'verify-ca': {
        // A public authority signs for anyone, so without an authority of one's own only the name proves anything.
        const trustsAnyone = dialect === 'postgresql' && !options.ca;
        return trustsAnyone || verifyIdentity || given.checkServerIdentity ? 'verify-full' : 'verify-ca';
      }
      default:
        return mode;
    }
  };
  const mode = modeOf(optionMode === 'disable' && !demandsTls(asked) ? 'disable' : strictest(asked, optionMode));
  return { mode, options, profile, requiresChannelBinding: tls.requiresChannelBinding };
}

function askedMode({ mode: named, switches, check }: TlsParameters): AskedTlsMode | undefined {
  const mode = named ?? strictest(...switches);
  if (mode === 'disable' || check === undefined) return mode;
  if (check !== 'no-verify') return strictest(mode, check);
  const isNamedCheck = named?.startsWith('verify') ?? false;
  return demandsTls(mode) && !isNamedCheck ? 'no-verify' : mode;
}

function readSslOption(ssl: unknown, { dialect }: Address): { object?: SslObject; mode?: AskedTlsMode } {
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
