import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../test/support/until';
import { killAConnection } from './connections';
import type { Site } from './sites/site';
import type { Tally } from './tally';

const KILL_EVERY_MS = 250;

/**
 * Splits the time into stretches of killing connections, with one of the site's failures between each two. A stretch
 * lasts until it has proved something, so a slow machine makes the run longer, and neither weaker nor flaky.
 */
export async function disturb({ site, seconds, tally, onWarm }: Disturbance): Promise<void> {
  const failures = Object.entries(site.failures);
  const stretchMs = (seconds * 1000) / (failures.length + 1);

  async function stretch(when: string): Promise<void> {
    const before = { ...tally };
    for (const end = Date.now() + stretchMs; Date.now() < end; await sleep(KILL_EVERY_MS)) {
      if (await killAConnection(site)) tally.kills++;
    }
    await until(`transfers are acknowledged and cached results replaced, ${when}`, () => {
      return tally.acknowledged > before.acknowledged && tally.invalidations > before.invalidations;
    });
  }

  await stretch('at the start');
  onWarm();
  for (const [name, fail] of failures) {
    await fail();
    await stretch(`after the ${name}`);
  }
}

interface Disturbance {
  readonly site: Site;
  readonly seconds: number;
  readonly tally: Tally;
  /** Called before the first failure, when pools and caches have filled. */
  onWarm(): void;
}
