import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, connect } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createConnection } from 'mysql2/promise';
import { Client } from 'pg';

// Throwaway servers from installed binaries, on loopback, each in a temporary folder.

export const isRoot = process.getuid?.() === 0;

export function findBinary(...names) {
  const versions = existsSync('/usr/lib/postgresql') ? readdirSync('/usr/lib/postgresql').sort().reverse() : [];
  const folders = [
    ...(process.env.PATH ?? '').split(delimiter),
    '/usr/sbin',
    ...versions.map((version) => `/usr/lib/postgresql/${version}/bin`),
  ];
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
}

export const installed = {
  mysql: Boolean(findBinary('mariadbd') && findBinary('mariadb-install-db')),
  postgresql: Boolean(findBinary('initdb') && existsSync(join(dirname(findBinary('initdb')), 'postgres'))),
  redis: Boolean(findBinary('redis-server')),
};

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Runs SQL through the bare driver, and gives the rows of the last statement. */
export async function direct(url, ...statements) {
  const client = url.startsWith('postgres') ? new Client(url) : await createConnection(url);
  client.on('error', () => {});
  try {
    if (client instanceof Client) await client.connect();
    let result;
    for (const sql of statements) result = await client.query(sql);
    return result.rows ?? result[0];
  } finally {
    await client.end();
  }
}

export async function launch({
  folder,
  port,
  url,
  command,
  args,
  account = {},
  stopSignal,
  crashSignal = 'SIGKILL',
  probe = () => direct(url, 'select 1'),
}) {
  let child;
  const running = () => child.exitCode === null && child.signalCode === null;
  const end = async (signal) => void (running() && child.kill(signal) && (await once(child, 'exit')));
  const onExit = () => running() && child.kill(crashSignal);
  const server = {
    url,
    port,
    async start() {
      child = spawn(command, args, { stdio: ['ignore', 'ignore', 'pipe'], cwd: folder, ...account });
      let log = '';
      child.stderr.on('data', (chunk) => (log = (log + chunk).slice(-2000)));
      for (let tries = 0; tries < 600 && running(); tries++) {
        if (
          await probe().then(
            () => true,
            () => false,
          )
        )
          return;
        await sleep(100);
      }
      throw new Error(`${command} did not start:\n${log}`);
    },
    stop: () => end(stopSignal),
    crash: () => end(crashSignal),
    signal: (signal) => child.kill(signal),
    async remove() {
      await end(crashSignal);
      process.off('exit', onExit);
      rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
    },
  };
  process.on('exit', onExit);
  await server.start();
  return server;
}

export async function startMariadb(...options) {
  const [folder, port] = [mkdtempSync(join(tmpdir(), 'tybatis-mariadb-')), await freePort()];
  const common = [
    '--no-defaults',
    `--datadir=${folder}/data`,
    `--tmpdir=${folder}`,
    '--innodb-log-file-size=32M',
    ...(isRoot ? ['--user=root'] : []),
  ];
  execFileSync(
    findBinary('mariadb-install-db'),
    [...common, '--auth-root-authentication-method=normal', '--skip-test-db'],
    { stdio: 'pipe' },
  );
  // The log is written at each commit and not synced: that survives a killed server, though not a power cut.
  const args = [
    ...common,
    `--port=${port}`,
    '--bind-address=127.0.0.1',
    `--socket=${folder}/socket`,
    '--character-set-server=utf8mb4',
    '--innodb-flush-log-at-trx-commit=2',
    ...options,
  ];
  const server = await launch({
    folder,
    port,
    url: `mysql://root@127.0.0.1:${port}/mysql`,
    command: findBinary('mariadbd'),
    args,
    stopSignal: 'SIGTERM',
  });
  return { ...server, socket: `${folder}/socket` };
}

/** `files` are copied into the data folder, where the server looks for `server.crt`, `pg_hba.conf` and their like. */
export async function startPostgres({ settings = [], files = {} } = {}) {
  const [folder, port] = [mkdtempSync(join(tmpdir(), 'tybatis-postgres-')), await freePort()];
  // PostgreSQL refuses to run as root.
  const id = (flag) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  const account = isRoot ? { uid: id('-u'), gid: id('-g') } : {};
  if (isRoot) chownSync(folder, account.uid, account.gid);
  const initdb = findBinary('initdb');
  execFileSync(
    initdb,
    ['-D', `${folder}/data`, '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'],
    { stdio: 'pipe', cwd: folder, ...account },
  );
  for (const [name, content] of Object.entries(files)) {
    writeFileSync(`${folder}/data/${name}`, content, { mode: 0o600 });
    if (isRoot) chownSync(`${folder}/data/${name}`, account.uid, account.gid);
  }
  const args = [
    '-D',
    `${folder}/data`,
    '-p',
    String(port),
    '-h',
    '127.0.0.1',
    '-k',
    folder,
    '-c',
    'fsync=off',
    '-c',
    'deadlock_timeout=100ms',
    ...settings.flatMap((setting) => ['-c', setting]),
  ];
  const url = `postgres://postgres@127.0.0.1:${port}/postgres`;
  const server = await launch({
    folder,
    port,
    url,
    command: join(dirname(initdb), 'postgres'),
    args,
    account,
    stopSignal: 'SIGINT',
    crashSignal: 'SIGQUIT',
  });
  return { ...server, socket: folder };
}

export async function startRedis() {
  const [folder, port] = [mkdtempSync(join(tmpdir(), 'tybatis-redis-')), await freePort()];
  const probe = async () => {
    const socket = connect(port, '127.0.0.1');
    socket.write('PING\r\n');
    const [answer] = await once(socket, 'data').finally(() => socket.destroy());
    if (!String(answer).startsWith('+PONG')) throw new Error('still loading');
  };
  // It saves when it is stopped, so that it comes back with its old entries.
  const args = ['--port', String(port), '--bind', '127.0.0.1', '--dir', folder, '--save', '3600 1'];
  return launch({
    folder,
    port,
    url: `redis://127.0.0.1:${port}`,
    command: findBinary('redis-server'),
    args,
    stopSignal: 'SIGTERM',
    probe,
  });
}

export const starters = { mysql: startMariadb, postgresql: startPostgres, redis: startRedis };

/** Makes a database with a name of its own on a server. */
export async function createDatabase(serverUrl) {
  const name = `tybatis_test_${Math.random().toString(36).slice(2, 10)}`;
  await direct(serverUrl, `create database ${name}`);
  const url = new URL(serverUrl);
  url.pathname = name;
  return {
    url: url.href,
    drop: () => direct(serverUrl, `drop database ${name}${serverUrl.startsWith('postgres') ? ' with (force)' : ''}`),
  };
}
