import assert from 'node:assert/strict';
import { direct } from '../test/support/servers';
import { ACCOUNTS, OPENING, OUTCOME } from './bank';

/** Holds what is stored against what each worker was told. */
export async function audit(url: string, outcomes: readonly Uint8Array[]) {
  const balances = Array(ACCOUNTS).fill(OPENING);
  const stored = new Set();
  for (const { worker, serial, source, target, amount } of await direct(url, 'select * from transfer')) {
    assert(!stored.has(`${worker} ${serial}`), 'a transfer was stored twice');
    assert(
      [OUTCOME.acknowledged, OUTCOME.unknown].includes(outcomes[worker][serial]),
      'a rejected transfer was stored',
    );
    stored.add(`${worker} ${serial}`);
    balances[source] -= amount;
    balances[target] += amount;
  }
  const counts = { rejected: 0, unknown: 0 };
  for (const [worker, own] of outcomes.entries()) {
    own.forEach((outcome, serial) => {
      if (outcome === OUTCOME.rejected) counts.rejected++;
      if (outcome === OUTCOME.unknown) counts.unknown++;
      if (outcome === OUTCOME.acknowledged)
        assert(stored.has(`${worker} ${serial}`), 'an acknowledged transfer was lost');
    });
  }
  assert.deepEqual(
    (await direct(url, 'select balance from account order by id')).map(({ balance }) => Number(balance)),
    balances,
    'the balances are not those of the transfers',
  );
  return counts;
}
