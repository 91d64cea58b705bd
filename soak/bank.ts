import assert from 'node:assert/strict';
import { direct } from '../test/support/servers';
import { random } from './random';

export const WORKERS = 64;
export const ACCOUNTS = 200;
export const OPENING = 1000;
/** What a worker was told of a transfer. */
export const OUTCOME = { acknowledged: 1, rejected: 2, unknown: 3 };
const MOST_TRANSFERS = 200_000;

class Refusal extends Error {}

const rows = (count, value) => Array.from({ length: count }, (_, id) => `(${id}, ${value})`).join();

/** Makes the tables. Gives each worker's outcomes by serial number, at full size so that the heap need not grow. */
export async function openBank(url: string): Promise<Uint8Array[]> {
  await direct(
    url,
    'create table account (id int primary key, balance bigint not null)',
    'create table worker (id int primary key, serial int not null)',
    // It has no key, so that a transfer stored twice would show.
    'create table transfer (worker int, serial int, source int, target int, amount int)',
    `insert into account values ${rows(ACCOUNTS, OPENING)}`,
    `insert into worker values ${rows(WORKERS, 0)}`,
  );
  return Array.from({ length: WORKERS }, () => new Uint8Array(MOST_TRANSFERS));
}

async function transfer(factory, details) {
  const { source, target, amount } = details;
  await factory.update('credit', { account: source, amount: -amount });
  await factory.update('credit', { account: target, amount });
  await factory.insert('record', details);
  await factory.update('mark', details);
  if (amount === 1) throw new Refusal();
}

/** One worker: makes transfers, and reads after each. */
export async function makeTransfers({ factory, worker, outcomes, tally, signal }) {
  let acknowledged = 0;
  for (let serial = 1; !signal.aborted && serial < MOST_TRANSFERS; serial++) {
    const details = { worker, serial, source: random(ACCOUNTS), target: random(ACCOUNTS), amount: 1 + random(20) };
    try {
      await factory.transaction(() => transfer(factory, details), { retries: 5 });
      outcomes[serial] = OUTCOME.acknowledged;
      acknowledged = serial;
      tally.acknowledged++;
    } catch (error) {
      outcomes[serial] = error.outcomeUnknown ? OUTCOME.unknown : OUTCOME.rejected;
      if (!(error instanceof Refusal)) await tally.tolerate(error);
    }
    const session = factory.openSession();
    try {
      for (const reader of [factory, session]) {
        const latest = await reader.selectOne('latest', worker);
        assert(latest >= acknowledged, `a stale read: ${latest} after ${acknowledged} was acknowledged`);
        assert.notEqual(outcomes[latest], OUTCOME.rejected, 'a rejected write was read');
        tally.reads++;
      }
      assert.equal(await session.selectOne('total'), ACCOUNTS * OPENING, 'the total changed');
    } catch (error) {
      await tally.tolerate(error);
    } finally {
      await session.close();
    }
  }
}
