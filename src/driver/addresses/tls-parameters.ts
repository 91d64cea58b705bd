import type { Address, AskedTlsMode, Parameter, ParameterReader, TlsFile } from './model';
import { asFlag, choiceOf, flagOf, jsonOf, lookUp, readers, refusal, wrongValue } from './values';

/** The names of libpq, pg, MySQL, MariaDB's JDBC driver and Go's. */
export const TLS_MODES: Readonly<Record<string, AskedTlsMode>> = {
  disable: 'disable',
  disabled: 'disable',
  allow: 'prefer',
  prefer: 'prefer',
  preferred: 'prefer',
  require: 'require',
  required: 'require',
  'no-verify': 'no-verify',
  'skip-verify': 'no-verify',
  trust: 'no-verify',
  'verify-ca': 'verify-ca',
  'verify-full': 'verify-full',
  verify_identity: 'verify-full',
};
/** The one set of certificates that mysql2 knows by name. */
export const RDS_PROFILE = 'Amazon RDS';
const VERSIONS = { TLSv1: 'TLSv1', 'TLSv1.1': 'TLSv1.1', 'TLSv1.2': 'TLSv1.2', 'TLSv1.3': 'TLSv1.3' };

function file(kind: TlsFile): ParameterReader {
  return ({ name, value }, { tls }) => {
    if (value !== '') tls.files[kind] = { parameter: name, path: value };
  };
}

function modeOfSwitch(parameter: Parameter): AskedTlsMode {
  const flag = asFlag(parameter.value);
  if (flag === undefined) return choiceOf(parameter, { true: 'on', false: 'disable', ...TLS_MODES });
  return flag ? 'on' : 'disable';
}

function readSsl(parameter: Parameter, address: Address): void {
  if (parameter.value.startsWith('{')) address.options.ssl = jsonOf(parameter);
  else if (parameter.value === RDS_PROFILE) address.options.ssl = RDS_PROFILE;
  else address.tls.switches.push(modeOfSwitch(parameter));
}

function readVersions(parameter: Parameter, { tls }: Address): void {
  const versions = parameter.value.split(',').map((value) => choiceOf({ ...parameter, value: value.trim() }, VERSIONS));
  // Node starts at 1.2, and a list that also has older versions is no reason to go lower.
  if (versions.every((version) => version === 'TLSv1.3')) tls.options.minVersion = 'TLSv1.3';
  else if (!versions.includes('TLSv1.3')) tls.options.maxVersion = 'TLSv1.2';
}

export const TLS_PARAMETERS = readers({
  sslmode(parameter, address) {
    if (parameter.value === '') return;
    const isSwitch = asFlag(parameter.value) !== undefined;
    address.tls.mode = isSwitch ? modeOfSwitch(parameter) : choiceOf(parameter, TLS_MODES);
  },
  'ssl tls': readSsl,
  useSSL(parameter, { tls }) {
    tls.switches.push(flagOf(parameter) ? 'require' : 'disable');
  },
  requireSSL(parameter, { tls }) {
    if (flagOf(parameter)) tls.switches.push('require');
  },
  ssl_disabled(parameter, { tls }) {
    if (flagOf(parameter)) tls.switches.push('disable');
  },
  sslaccept(parameter, { tls }) {
    tls.check = choiceOf(parameter, { strict: 'verify-full', accept_invalid_certs: 'no-verify' } as const);
    tls.switches.push('require');
  },
  'verifyServerCertificate ssl_verify_cert'(parameter, { tls }) {
    if (flagOf(parameter) && tls.check !== 'verify-full') tls.check = 'verify-ca';
  },
  'ssl_verify_identity ssl-verify-server-cert'(parameter, { tls }) {
    if (flagOf(parameter)) tls.check = 'verify-full';
  },
  trustServerCertificate(parameter, { tls }) {
    if (flagOf(parameter)) tls.check = 'no-verify';
  },
  sslfactory(parameter, { tls }) {
    if (parameter.value.endsWith('.NonValidatingFactory')) tls.check = 'no-verify';
    else if (!/\.(DefaultJavaSSL|LibPQ)Factory$/.test(parameter.value))
      throw refusal(parameter, 'It names Java code. Use sslmode and sslrootcert.');
  },
  uselibpqcompat(parameter, { tls }) {
    tls.asInLibpq = flagOf(parameter);
  },
  'sslrootcert ssl-ca serverSslCert'(parameter, address) {
    if (parameter.value === 'system') address.tls.check = 'verify-full';
    else file('ca')(parameter, address);
  },
  sslcert: file('cert'),
  sslkey: file('key'),
  sslidentity: file('pfx'),
  sslcrl: file('crl'),
  sslpassword({ value }, { tls }) {
    tls.options.passphrase = value;
  },
  'ssl-cipher'({ value }, { tls }) {
    tls.options.ciphers = value;
  },
  ssl_min_protocol_version(parameter, { tls }) {
    tls.options.minVersion = choiceOf(parameter, VERSIONS);
  },
  ssl_max_protocol_version(parameter, { tls }) {
    tls.options.maxVersion = choiceOf(parameter, VERSIONS);
  },
  'tls-version tlsVersions enabledTLSProtocols enabledSslProtocolSuites': readVersions,
  sslsni(parameter) {
    if (!flagOf(parameter)) throw wrongValue(parameter, '1, since the name of the host is always sent');
  },
  gssencmode(parameter) {
    if (!lookUp(parameter.value, { disable: true, allow: true, prefer: true }))
      throw refusal(parameter, 'There is no GSSAPI here. Encrypt with sslmode.');
  },
});
