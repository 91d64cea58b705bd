import assert from 'node:assert/strict';
import { join } from 'node:path';
import { createSessionFactory } from '../src';
import { until } from '../test/support/until';
import { audit } from './audit';
import { makeTransfers, openBank } from './bank';
import { disturb } from './disturb';
import { NOTICE, openNotices, publishNotices } from './notices';
import type { Site } from './sites/site';
import { Tally } from './tally';

const POOL_SIZE = 20;
const MOST_HEAP_GROWTH_MB = 5;
const MAPPERS = ['bank.xml', 'notices.xml'].map((name) => join(__dirname, name));

function heapMb(): number {
  gc();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

/** Works a site while it fails, and throws if a guarantee was broken. Gives the run's figures. */
export async function soak(site: Site, seconds: number) {
  const outcomes = await openBank(site.directUrl());
  await openNotices(site.directUrl());
  const tally = new Tally();
  const warnings = [];
  let noticeHits = 0;
  const logger = {
    debug({ cached, id }) {
      if (cached) tally.cacheHits++;
      if (cached && id === NOTICE) noticeHits++;
    },
    warn(fields, message) {
      if (!fields.sql && !site.isExpectedWarning(message)) warnings.push(message);
    },
  };
  const factories = await Promise.all(
    site.stores.map((cacheStore) =>
      createSessionFactory({ url: site.url, mappers: MAPPERS, pool: { size: POOL_SIZE }, cacheStore, logger }),
    ),
  );

  const running = new AbortController();
  const { signal } = running;
  let warmHeapMb;
  await Promise.all([
    disturb({ site, seconds, tally, onWarm: () => (warmHeapMb = heapMb()) }).then(() => running.abort()),
    publishNotices({ factories, site, noticeHits: () => noticeHits, tally, signal }),
    ...outcomes.map((own, worker) =>
      makeTransfers({ factory: factories[worker % factories.length], worker, outcomes: own, tally, signal }),
    ),
  ]);
  const heapGrowthMb = heapMb() - warmHeapMb;

  for (const factory of factories) {
    const { inUse, waiting } = factory.poolStats();
    assert.deepEqual([inUse, waiting], [0, 0], 'a connection leaked');
    await factory.close();
  }
  await until('no connection outlives the factories', async () => (await site.countClients()) === 0);
  assert.deepEqual(warnings, []);
  assert(heapGrowthMb < MOST_HEAP_GROWTH_MB, `the heap grew by ${heapGrowthMb} MB`);
  assert(tally.kills > 0, 'no connection was killed');
  return { ...(await audit(site.directUrl(), outcomes)), ...tally, heapGrowthMb: Number(heapGrowthMb.toFixed(2)) };
}
