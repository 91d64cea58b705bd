import type { Observer } from '../engine/observer';
import { MISSING, readMember } from '../expression/members';
import { TybatisError } from '../support/errors';
import { suggest } from '../support/suggest';

/** The objects of a statement by one of their properties, which may be a dotted path. Of equal keys the last wins. */
export function keyBy(
  objects: readonly unknown[],
  { id, key, observer }: { id: string; key: string; observer: Observer },
): Map<unknown, unknown> {
  const path = key.split('.');
  const map = new Map<unknown, unknown>();
  for (const object of objects) {
    if (object === null) continue;
    const value = path.reduce((holder: unknown, name) => (holder === null ? null : readMember(holder, name)), object);
    if (value === MISSING) {
      const hint = suggest(key, Object.keys(object as object));
      throw new TybatisError('INVALID_RESULT', `The objects of ${id} have no property "${key}".${hint}`);
    }
    if (map.has(value)) {
      observer.warnOnce(`Several objects of ${id} have the same "${key}". selectMap keeps the last of each.`);
    }
    map.set(value, object);
  }
  return map;
}
