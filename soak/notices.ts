// Transfers clear each other's results all the time, which would hide an invalidation that is lost. A notice has one
// writer and is cached before each write, so here every lost one shows.
import assert from 'node:assert/strict';
import { direct } from '../test/support/servers';

export const NOTICE = 'notices.notice';

export async function openNotices(url: string): Promise<void> {
  await direct(url, 'create table notice (id int primary key, edition int)', 'insert into notice values (1, 0)');
}

/** The factories take turns to publish, and then all of them read. `noticeHits` counts cached reads of the notice. */
export async function publishNotices({ factories, site, noticeHits, tally, signal }) {
  for (let edition = 1; !signal.aborted; edition++) {
    const writer = factories[edition % factories.length];
    const reader = factories[(edition + 1) % factories.length];
    try {
      const uptime = site.storeUptime();
      const hitsBefore = noticeHits();
      await writer.selectOne(NOTICE);
      await reader.selectOne(NOTICE);
      const wasCached = noticeHits() > hitsBefore;

      await writer.update('publish', { edition });
      const byReader = await reader.selectOne(NOTICE);
      assert.equal(await writer.selectOne(NOTICE), edition, 'a stale notice in the factory that wrote it');
      // A writer that is cut off from the store cannot tell the others. That limit is documented.
      if (uptime === undefined || uptime !== site.storeUptime()) continue;
      assert.equal(byReader, edition, 'a stale notice in another factory');
      if (wasCached) tally.invalidations++;
    } catch (error) {
      await tally.tolerate(error);
    }
  }
}
