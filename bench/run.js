// npm run bench [-- --only <regexp> --growth --rounds <n> --profile <contender> --write]
// It needs MariaDB and PostgreSQL installed, and starts its own.
import { fork } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import Database from 'better-sqlite3';
import { require as requireTypescript } from 'tsx/cjs/api';
import { mapperFolder, seedSql, WRITTEN } from './data.js';
import { median, tables, writeDocs } from './report.js';
import { CONTENDERS, fullTitle, WORKLOADS } from './workloads.js';

const { createDatabase, direct, startMariadb, startPostgres } = requireTypescript(
  '../test/support/servers.ts',
  import.meta.url,
);
const { values: flags } = parseArgs({
  options: {
    only: { type: 'string' },
    rounds: { type: 'string', default: '31' },
    write: { type: 'boolean' },
    growth: { type: 'boolean' },
    profile: { type: 'string' },
  },
});
if (flags.write && flags.only) throw new Error('--write needs a whole run.');
/** V8 takes some ten thousand calls to compile a path, and does that on a core that the server needs. */
const WARM_UP_MS = 2000;

const folder = mkdtempSync(join(tmpdir(), 'tybatis-bench-'));
const servers = await Promise.all([startMariadb(), startPostgres()]);
const urls = {
  mysql: (await createDatabase(servers[0].url)).url,
  postgresql: (await createDatabase(servers[1].url)).url,
  sqlite: `sqlite:${join(folder, 'bench.db')}`,
};
const workers = new Map();

async function ask(name, message) {
  if (!workers.has(name)) {
    const [module, database, variant = ''] = CONTENDERS[name];
    const execArgv = flags.profile === name ? ['--cpu-prof'] : [];
    const worker = fork(new URL('worker.js', import.meta.url), [module, urls[database], variant], {
      execArgv,
      env: { ...process.env, TZ: 'UTC' },
    });
    worker.on('exit', (code) => code && process.exit(code));
    workers.set(name, worker);
    await once(worker, 'message');
  }
  workers.get(name).send(message);
  return (await once(workers.get(name), 'message'))[0];
}

async function measure(name, { operation, size, times, writes }, countBytes) {
  const url = urls[CONTENDERS[name][1]];
  if (writes) await direct(url, ...WRITTEN[writes].reset);
  const result = await ask(name, {
    operation,
    size: operation === 'startUp' ? mapperFolders[size] : size,
    times,
    countBytes,
  });
  const stored = writes && (await direct(url, WRITTEN[writes].sums));
  return stored ? { ...result, digest: JSON.stringify(stored) } : result;
}

/** A contender is slowed by what the one before it leaves running, so none may always follow the same. */
function shuffled(names, round) {
  const rank = (name) => createHash('sha1').update(`${round} ${name}`).digest().readUInt32BE();
  return names.toSorted((a, b) => rank(a) - rank(b));
}

async function warmUp(name, workload) {
  for (let spent = 0; spent < WARM_UP_MS;) spent += (await measure(name, workload)).wall * workload.times;
}

/** Every round runs every contender. */
async function compare(workload) {
  const { contenders, title } = workload;
  const rounds = Object.fromEntries(contenders.map((name) => [name, []]));
  // An operation that runs once a round takes up to a second, and gets a third of the rounds.
  const share = workload.times === 1 ? 3 : 1;
  for (const name of contenders) await warmUp(name, workload);
  for (let round = 0; round < Number(flags.rounds) / share; round++) {
    const digests = new Map();
    for (const name of shuffled(contenders, round)) {
      const result = await measure(name, workload);
      digests.set(name, result.digest);
      rounds[name].push(result);
    }
    if (new Set(digests.values()).size > 1)
      throw new Error(`${title}: the results differ. ${JSON.stringify([...digests])}`);
  }
  return rounds;
}

/** Ours, and beside it the workload's first peer, which shows how much of the growth is not ours. */
async function growthOf(workload) {
  const [name, peer] = workload.contenders;
  const large = { ...workload, size: workload.size * 10, times: Math.ceil(workload.times / 10) };
  const growth = async (contender) => {
    const pairs = [];
    for (let round = 0; round < (workload.times === 1 ? 4 : 8); round++)
      pairs.push([await measure(contender, workload, true), await measure(contender, large, true)]);
    const of = (key) => median(pairs.slice(1).map(([small, big]) => big[key] / small[key]));
    return { wall: of('wall'), withoutGc: of('withoutGc'), bytes: of('bytes') };
  };
  return { ...(await growth(name)), peerWall: (await growth(peer)).wall };
}

const chosen = WORKLOADS.filter((workload) => new RegExp(flags.only ?? '', 'i').test(fullTitle(workload)));
const mapperFolders = chosen.some(({ operation }) => operation === 'startUp') && {
  1000: mapperFolder(folder, 1000),
  10000: mapperFolder(folder, 10_000),
};
try {
  for (const database of ['mysql', 'postgresql']) await direct(urls[database], ...seedSql(database));
  const sqlite = new Database(urls.sqlite.slice('sqlite:'.length)).exec(seedSql('sqlite').join(';'));
  const results = [];
  for (const workload of chosen) {
    console.error(fullTitle(workload));
    results.push({
      ...workload,
      rounds: await compare(workload),
      growth: workload.grows && (flags.growth || !flags.only) ? await growthOf(workload) : undefined,
    });
  }

  const installed = (base, ...names) =>
    names.map(
      (name) =>
        `${name} ${JSON.parse(readFileSync(new URL(`${base}/node_modules/${name}/package.json`, import.meta.url))).version}`,
    );
  const versions = [
    `Node ${process.versions.node}`,
    `MariaDB ${(await direct(urls.mysql, 'select version() as v'))[0].v.split('-')[0]}`,
    `PostgreSQL ${(await direct(urls.postgresql, 'show server_version'))[0].server_version.split(' ')[0]}`,
    `SQLite ${sqlite.prepare('select sqlite_version()').pluck().get()}`,
    ...installed('..', 'mysql2', 'pg', 'better-sqlite3'),
    ...installed('.', 'mariadb', 'postgres', 'kysely', 'knex', 'drizzle-orm', 'typeorm', 'mybatis-mapper'),
  ];
  const setting = `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, ${process.platform}; ${flags.rounds} rounds. ${versions.join(', ')}.`;
  console.log([...Object.values(tables(results)), setting].join('\n\n'));
  if (flags.write) writeDocs(results, setting);
} finally {
  await Promise.all([...workers.values()].map((worker) => (worker.disconnect(), once(worker, 'exit'))));
  await Promise.all(servers.map((server) => server.remove()));
  rmSync(folder, { recursive: true });
}
