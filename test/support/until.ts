import { setTimeout as sleep } from 'node:timers/promises';

/** Waits until `holds` gives true. While it throws, as when a server is not up yet, it is asked again. */
export async function until(what, holds) {
  let cause;
  for (const end = Date.now() + 45_000; Date.now() < end; await sleep(50)) {
    try {
      if (await holds()) return;
    } catch (error) {
      cause = error;
    }
  }
  throw new Error(`Waited in vain until ${what}.`, { cause });
}
