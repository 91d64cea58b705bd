import { TybatisError } from '../../support/errors';
import type { NativePool } from './native';

const LOWEST = { major: 3, minor: 27 };

/** An older mysql2 does not say whether a transaction is open, so none of its connections could be used twice. */
export function checkOwnPool(pool: NativePool): void {
  const config = (pool as Partial<NativePool>).config?.connectionConfig;
  if (!config) {
    const reason = '"pool" takes a pool from createPool() of mysql2. For a cluster, use "url" and "replicas".';
    throw new TybatisError('INVALID_OPTION', reason);
  }
  const { _client_version: version } = (config.connectAttributes ?? {}) as { _client_version?: string };
  const [major, minor] = String(version).split('.').map(Number);
  if (major === LOWEST.major && minor >= LOWEST.minor) return;
  const origin = version === undefined ? 'an old mysql2, or another package' : `mysql2 ${version}`;
  throw new TybatisError(
    'UNSUPPORTED',
    `"pool" comes from ${origin}, and tybatis needs mysql2 ^${LOWEST.major}.${LOWEST.minor}. Upgrade it, or pass "url" in place of the pool.`,
  );
}
