import { withHosts, withPorts } from './hosts';
import type { ServerRole } from './model';
import { choiceOf, flagOf, LONGEST_WAIT_MS, numberOf, readers, secondsAsMs, withoutEffect, wrongValue } from './values';

/** libpq's names, and then those of PostgreSQL's JDBC driver. */
const ROLES: Readonly<Record<string, ServerRole>> = {
  any: 'any',
  'read-write': 'read-write',
  'read-only': 'read-only',
  primary: 'primary',
  standby: 'standby',
  'prefer-standby': 'prefer-standby',
  master: 'primary',
  secondary: 'standby',
  slave: 'standby',
  preferPrimary: 'prefer-primary',
  preferSecondary: 'prefer-standby',
  preferSlave: 'prefer-standby',
};

/** The parameters that mean the same on MySQL and PostgreSQL. */
export const SERVER_PARAMETERS = readers({
  host({ value }, address) {
    if (value !== '') address.hosts = withHosts(address.hosts, value);
  },
  port(parameter, address) {
    try {
      if (parameter.value !== '') address.hosts = withPorts(address.hosts, parameter.value);
    } catch {
      throw wrongValue(parameter, 'one port, or one for each host');
    }
  },
  'user username'({ value }, address) {
    address.user = value || address.user;
  },
  password({ value }, address) {
    address.password = value || address.password;
  },
  'database dbname'({ value }, address) {
    address.database = value || address.database;
  },
  'target_session_attrs targetServerType'(parameter, address) {
    address.role = choiceOf(parameter, ROLES);
  },
  load_balance_hosts(parameter, address) {
    address.shufflesHosts = parameter.value === 'random' || (parameter.value !== 'disable' && flagOf(parameter));
  },
  connection_limit(parameter, { pool }) {
    pool.size = numberOf(parameter) || undefined;
  },
  pool_timeout(parameter, { pool }) {
    pool.acquireTimeoutMs = secondsAsMs(parameter) || LONGEST_WAIT_MS;
  },
  'serverTimezone connectionTimeZone timezone'(parameter, address) {
    // Programs with such a URL have stored their times in UTC, and obeying it now would shift them all.
    if (!address.isJdbc) {
      if (!/^(Z|UTC|GMT|[+ ]?00:00)$/i.test(parameter.value))
        address.complaints.push(withoutEffect(parameter, 'Set settings.timezone.'));
      return;
    }
    const isOldName = /^server/i.test(parameter.name);
    if (isOldName && address.timezone !== undefined) return;
    address.timezone = /^(local|server|)$/i.test(parameter.value) ? undefined : parameter.value;
  },
});
