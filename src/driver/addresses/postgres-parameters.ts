import { withHosts } from './hosts';
import type { ParameterReader } from './model';
import { choiceOf, flagOf, readers, secondsAsMs, withoutEffect } from './values';

const PASSED_ON = `application_name fallback_application_name options replication statement_timeout lock_timeout
  idle_in_transaction_session_timeout query_timeout`.split(/\s+/);

/** The names that pg knows. */
export const PG_OPTIONS: ReadonlySet<string> = new Set([
  ...PASSED_ON,
  ...`host port user password database connectionString ssl sslnegotiation stream types binary client_encoding
    connectionTimeoutMillis keepAlive keepAliveInitialDelayMillis enableChannelBinding scramMaxIterations pipeline
    Promise connection`.split(/\s+/),
]);

function passOn(option: string): ParameterReader {
  return ({ value }, { options }) => void (options[option] = value);
}

export const POSTGRES_PARAMETERS = readers({
  ...Object.fromEntries(PASSED_ON.map((option) => [option, passOn(option)])),
  // Prisma's is one name, with its capitals. The others are lists, as in SQL.
  schema({ value }, address) {
    if (value !== '') address.searchPath = `"${value.replaceAll('"', '""')}"`;
  },
  'currentSchema search_path'({ value }, address) {
    if (value !== '') address.searchPath = value;
  },
  'socket socketPath'({ value }, address) {
    address.hosts = withHosts(address.hosts, value);
  },
  connect_timeout(parameter, { options }) {
    options.connectionTimeoutMillis = secondsAsMs(parameter);
  },
  keepalives(parameter, { options }) {
    options.keepAlive = flagOf(parameter);
  },
  keepalives_idle(parameter, { options }) {
    options.keepAliveInitialDelayMillis = secondsAsMs(parameter);
  },
  channel_binding(parameter, { options, tls }) {
    const mode = choiceOf(parameter, { disable: 'disable', prefer: 'prefer', require: 'require' });
    options.enableChannelBinding = mode !== 'disable';
    tls.requiresChannelBinding = mode === 'require';
    if (mode === 'require') tls.switches.push('require');
  },
  sslnegotiation(parameter, { options, tls }) {
    options.sslnegotiation = choiceOf(parameter, { postgres: 'postgres', direct: 'direct' });
    if (options.sslnegotiation === 'direct') tls.switches.push('require');
  },
  'client_encoding charset'(parameter, { complaints }) {
    if (!/^(utf-?8|unicode|auto)$/i.test(parameter.value))
      complaints.push(withoutEffect(parameter, 'Text always travels as UTF-8.'));
  },
});
