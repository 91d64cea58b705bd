// npm run soak [-- --seconds 60]. Bank transfers on throwaway servers, while connections are killed and the server restarts.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { createSessionFactory, TybatisError } from '../src';
import { createDatabase, direct, starters } from '../test/support/servers';

const seconds = Number(parseArgs({ options: { seconds: { type: 'string', default: '60' } } }).values.seconds);
assert(seconds >= 5 && seconds <= 3600, '--seconds takes 5 to 3600');

const [WORKERS, ACCOUNTS, OPENING, MOST_TRANSFERS, MOST_HEAP_GROWTH_MB] = [64, 200, 1000, 200_000, 5];
const [ACKNOWLEDGED, REJECTED, UNKNOWN] = [1, 2, 3];
const EXPECTED = [
  'CONNECTION_LOST',
  'CONNECTION_FAILED',
  'COMMIT_UNKNOWN',
  'DEADLOCK',
  'TRANSACTION_ABORTED',
  'POOL_TIMEOUT',
  'ABORTED',
];
const CONNECTIONS = {
  mysql: {
    list: 'select id from information_schema.processlist where db = database() and id <> connection_id()',
    kill: (id) => `kill ${id}`,
  },
  postgresql: {
    list: "select pid as id from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid() and backend_type = 'client backend'",
    kill: (id) => `select pg_terminate_backend(${id})`,
  },
};

const random = (below) => Math.floor(Math.random() * below);
const rows = (count, value) => Array.from({ length: count }, (_, id) => `(${id}, ${value})`).join();
const heapMb = () => (gc(), process.memoryUsage().heapUsed / 2 ** 20);
class Refusal extends Error {}

async function soak(name, server) {
  const { url } = await createDatabase(server.url);
  await direct(
    url,
    'create table account (id int primary key, balance bigint not null)',
    'create table worker (id int primary key, serial int not null)',
    // It has no key, so that a transfer stored twice would show.
    'create table transfer (worker int, serial int, source int, target int, amount int)',
    `insert into account values ${rows(ACCOUNTS, OPENING)}`,
    `insert into worker values ${rows(WORKERS, 0)}`,
  );
  const tally = { kills: 0, restarts: 0, reads: 0, cacheHits: 0, errors: {} };
  const warnings = [];
  const logger = {
    debug: ({ cached }) => (tally.cacheHits += Number(cached === true)),
    warn: (fields, message) => fields.sql || warnings.push(message),
  };
  const factory = await createSessionFactory({ url, mappers: join(__dirname, 'bank.xml'), pool: { size: 20 }, logger });
  const outcomes = Array.from({ length: WORKERS }, () => new Uint8Array(MOST_TRANSFERS));
  const until = Date.now() + seconds * 1000;

  async function tolerate(error) {
    if (error instanceof Refusal) return;
    if (!(error instanceof TybatisError) || !EXPECTED.includes(error.code)) throw error;
    tally.errors[error.code] = (tally.errors[error.code] ?? 0) + 1;
    await sleep(50);
  }

  async function transfer(details) {
    const { source, target, amount } = details;
    await factory.update('credit', { account: source, amount: -amount });
    await factory.update('credit', { account: target, amount });
    await factory.insert('record', details);
    await factory.update('mark', details);
    if (amount === 1) throw new Refusal();
  }

  async function work(worker) {
    for (let serial = 1, acknowledged = 0; Date.now() < until && serial < MOST_TRANSFERS; serial++) {
      const details = { worker, serial, source: random(ACCOUNTS), target: random(ACCOUNTS), amount: 1 + random(20) };
      try {
        await factory.transaction(() => transfer(details), { retries: 5 });
        [outcomes[worker][serial], acknowledged] = [ACKNOWLEDGED, serial];
      } catch (error) {
        outcomes[worker][serial] = error.outcomeUnknown ? UNKNOWN : REJECTED;
        await tolerate(error);
      }
      const session = factory.openSession();
      try {
        for (const reader of [factory, session]) {
          const latest = await reader.selectOne('latest', worker);
          assert(latest >= acknowledged, `a stale read: ${latest} after ${acknowledged} was acknowledged`);
          assert.notEqual(outcomes[worker][latest], REJECTED, 'a rejected write was read');
          tally.reads++;
        }
        assert.equal(await session.selectOne('total'), ACCOUNTS * OPENING, 'the total changed');
      } catch (error) {
        await tolerate(error);
      } finally {
        await session.close();
      }
    }
  }

  let heapAtStart;
  async function disturb() {
    const restarts = [
      [0.35, server.crash],
      [0.65, server.stop],
    ];
    for (; Date.now() < until; await sleep(250)) {
      const progress = 1 - (until - Date.now()) / (seconds * 1000);
      if (progress > 0.25) heapAtStart ??= heapMb();
      if (progress > restarts[0]?.[0]) {
        await restarts.shift()[1]();
        await server.start();
        tally.restarts++;
      }
      const connections = await direct(url, CONNECTIONS[name].list);
      // The chosen one may have ended by itself.
      if (connections.length > 0)
        await direct(url, CONNECTIONS[name].kill(connections[random(connections.length)].id)).then(
          () => tally.kills++,
          () => {},
        );
    }
  }

  await Promise.all([disturb(), ...outcomes.map((_, worker) => work(worker))]);
  const heapGrowthMb = heapMb() - heapAtStart;
  assert.deepEqual([factory.poolStats().inUse, factory.poolStats().waiting], [0, 0], 'a connection leaked');
  await factory.close();
  await sleep(500);
  assert.deepEqual(await direct(url, CONNECTIONS[name].list), [], 'a connection outlived the factory');
  assert.deepEqual(warnings, []);
  assert(heapGrowthMb < MOST_HEAP_GROWTH_MB, `the heap grew by ${heapGrowthMb} MB`);
  const counts = await audit(url, outcomes);
  assert(
    counts.acknowledged > 0 && tally.kills > 0 && tally.restarts > 0 && tally.cacheHits > 0,
    'the run proved nothing',
  );
  console.log(name, JSON.stringify({ ...counts, ...tally, heapGrowthMb: Number(heapGrowthMb.toFixed(2)) }));
}

/** Holds what is stored against what each worker was told. */
async function audit(url, outcomes) {
  const balances = Array(ACCOUNTS).fill(OPENING);
  const stored = new Set();
  for (const { worker, serial, source, target, amount } of await direct(url, 'select * from transfer')) {
    assert(!stored.has(`${worker} ${serial}`), 'a transfer was stored twice');
    assert([ACKNOWLEDGED, UNKNOWN].includes(outcomes[worker][serial]), 'a rejected transfer was stored');
    stored.add(`${worker} ${serial}`);
    balances[source] -= amount;
    balances[target] += amount;
  }
  const counts = [0, 0, 0, 0];
  outcomes.forEach((own, worker) =>
    own.forEach((outcome, serial) => {
      counts[outcome]++;
      if (outcome === ACKNOWLEDGED) assert(stored.has(`${worker} ${serial}`), 'an acknowledged transfer was lost');
    }),
  );
  assert.deepEqual(
    (await direct(url, 'select balance from account order by id')).map(({ balance }) => Number(balance)),
    balances,
    'the balances are not those of the transfers',
  );
  return { acknowledged: counts[ACKNOWLEDGED], rejected: counts[REJECTED], unknown: counts[UNKNOWN] };
}

async function main() {
  for (const name of ['mysql', 'postgresql']) {
    const server = await starters[name]();
    await soak(name, server).finally(() => server.remove());
  }
}

void main();
