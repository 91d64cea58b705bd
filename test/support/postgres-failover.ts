import { execFileSync } from 'node:child_process';
import { chownSync, mkdtempSync, realpathSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { direct, findBinary, freePort, isRoot, launch } from './servers';
import { until } from './until';

// What stands around a throwaway PostgreSQL in production: a standby behind it, and PgBouncer in front.

/** A temporary folder, and the account that owns it. Neither server runs as root. */
function unprivilegedFolder(name) {
  const folder = mkdtempSync(join(tmpdir(), `tybatis-${name}-`));
  if (!isRoot) return { folder, account: {} };
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' })));
  chownSync(folder, uid, gid);
  return { folder, account: { uid, gid } };
}

/** A streaming replica. From now on, the primary acknowledges no commit that this does not have. */
export async function startSynchronousStandby(primary) {
  const { folder, account } = unprivilegedFolder('standby');
  const [port, binaries, data] = [await freePort(), dirname(realpathSync(findBinary('initdb'))), join(folder, 'data')];
  execFileSync(
    join(binaries, 'pg_basebackup'),
    ['--dbname', primary.url, '--pgdata', data, '--write-recovery-conf', '--checkpoint=fast', '--no-sync'],
    { stdio: 'pipe', cwd: folder, ...account },
  );
  const settings = ['-c', 'fsync=off', '-c', 'deadlock_timeout=100ms'];
  const standby = await launch({
    folder,
    port,
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    command: join(binaries, 'postgres'),
    args: ['-D', data, '-p', String(port), '-h', '127.0.0.1', '-k', folder, ...settings],
    account,
    stopSignal: 'SIGINT',
    crashSignal: 'SIGQUIT',
  });
  await direct(primary.url, "alter system set synchronous_standby_names = '*'", 'select pg_reload_conf()');
  await until('the standby is synchronous', async () => {
    return (await direct(primary.url, "select from pg_stat_replication where sync_state = 'sync'")).length === 1;
  });
  return { ...standby, promote: () => direct(standby.url, 'select pg_promote()') };
}

/** PgBouncer in transaction mode, with `poolSize` connections to each database of the server. */
export async function startPgBouncer(server, { poolSize }) {
  const command = findBinary('pgbouncer');
  if (!command) throw new Error('pgbouncer is not installed.');
  const { folder, account } = unprivilegedFolder('pgbouncer');
  const [port, file] = [await freePort(), join(folder, 'pgbouncer.ini')];
  const configure = (target) => {
    const lines = [
      '[databases]',
      `* = host=127.0.0.1 port=${target.port} user=postgres`,
      '[pgbouncer]',
      'listen_addr = 127.0.0.1',
      `listen_port = ${port}`,
      'unix_socket_dir =',
      'auth_type = any',
      'pool_mode = transaction',
      `default_pool_size = ${poolSize}`,
      // The default keeps clients out for 15 seconds after one failed login.
      'server_login_retry = 1',
    ];
    writeFileSync(file, `${lines.join('\n')}\n`);
  };
  configure(server);
  const url = `postgres://postgres@127.0.0.1:${port}/postgres`;
  const bouncer = await launch({ folder, port, url, command, args: [file], account, stopSignal: 'SIGTERM' });
  return {
    ...bouncer,
    pointTo(target) {
      configure(target);
      bouncer.signal('SIGHUP');
    },
  };
}
