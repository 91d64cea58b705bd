import { createHash } from 'node:crypto';
import type { Redis } from 'ioredis';
import { TybatisError } from '../support/errors';
import { isForbidden } from './redis-errors';

/**
 * Names the unbroken run of data that these primaries hold. A restart may load an old snapshot, and a promoted replica
 * may lack the last deletions, so each gives a new name. It is `undefined` if a server does not tell.
 */
export async function historyOf(primaries: readonly Redis[]): Promise<string | undefined> {
  const names = await Promise.all(primaries.map(historyOfServer));
  if (names.includes(undefined)) return undefined;
  if (names.length === 1) return names[0];
  return createHash('sha256').update(names.sort().join()).digest('base64url').slice(0, 12);
}

async function historyOfServer(server: Redis): Promise<string | undefined> {
  let info: string;
  try {
    info = (await Promise.all([server.info('server'), server.info('replication')])).join('\n');
  } catch (error) {
    if (isForbidden(error)) return undefined;
    throw error;
  }
  if (/^slave_read_only:1/m.test(info)) {
    throw new TybatisError('CONNECTION_FAILED', 'This Redis is a replica, and the store needs the primary.');
  }
  // Format v1 has these eight characters in its entries, so they must stay for two releases to share any.
  const run = /^run_id:(\w{8})/m.exec(info)?.[1];
  // A server that is demoted and promoted again keeps its run, but then names the primary that it followed.
  const followed = /^master_replid2:(?!0{40})(\w{8})/m.exec(info)?.[1] ?? '';
  return run && run + followed;
}
