import { setTimeout as sleep } from 'node:timers/promises';
import type { Setup } from '../config/resolve';
import { watchMapperFiles } from '../config/watch';
import { messageOf } from '../support/errors';
import { stampOfSchema } from './schema/files';
import { tell } from './terminal';

const TICK_MS = 200;
/** A database does not say when its schema changes, so it is asked again this often. */
const REFRESH_MS = 10_000;

/** Does `work` now, and again after each edit of a mapper or a schema file, until the process is stopped. */
export async function keepWatching(
  { paths }: Setup,
  schema: readonly string[] | undefined,
  work: (reason: 'edit' | 'refresh') => Promise<unknown>,
): Promise<never> {
  let isChanged = false;
  await watchMapperFiles(paths, () => void (isChanged = true));
  let seenSchema = stampOfSchema(schema ?? []);
  await work('edit');
  tell('Watching for changes. Stop with Ctrl-C.');
  for (let lastRun = performance.now(); ; await sleep(TICK_MS)) {
    const stamp = stampOfSchema(schema ?? []);
    const isEdited = isChanged || stamp !== seenSchema;
    const isDue = !schema && performance.now() - lastRun > REFRESH_MS;
    if (!isEdited && !isDue) continue;
    isChanged = false;
    seenSchema = stamp;
    await work(isEdited ? 'edit' : 'refresh').catch((error: unknown) => tell(messageOf(error)));
    lastRun = performance.now();
  }
}
