import type { BoundCall, Query } from '../bind/call';
import { locate, targetIn } from '../bind/targets';
import { Entry, MISSING, readMember } from '../expression/members';
import type { KeySpec } from '../mapper/model';
import { isScalar, listOf } from '../support/kinds';
import { words } from '../support/words';
import type { Slot } from '../template/nodes';
import { isPrimitive } from '../values/property-type';
import { type KeyTarget, withTypes } from './key-types';

/** For each row that is written, where each of its keys goes. */
export type KeyTargets = readonly (readonly (KeyTarget | undefined)[])[];

const LIST_NAMES = words('list collection array');

export function keyTargetsOf(call: BoundCall, { properties }: KeySpec): KeyTargets {
  const byProperty = properties.map((property) => {
    const { holders, path } = holdersOf(call, property.split('.'));
    const targets = holders.map((holder) => targetIn(call, holder, path));
    return withTypes(call, targets);
  });
  return byProperty[0].map((_, row) => byProperty.map((targets) => targets[row]));
}

/** The objects that take a key, and the path to it in each. */
function holdersOf(
  call: BoundCall,
  written: readonly string[],
): { holders: readonly unknown[]; path: readonly string[] } {
  const loopItems = call.loopItems?.map((item) => (item instanceof Entry ? item.value : item));
  const loopObjects = loopItems?.some((item) => !isScalar(item)) ? loopItems : undefined;
  if (loopObjects && written.length === 1) return { holders: loopObjects, path: written };

  const { holder, path } = locate(call, written);
  const named = path.length > 1 ? listNamed(holder, path[0]) : undefined;
  return { holders: loopObjects ?? named ?? listOf(holder) ?? [holder], path: named ? path.slice(1) : path };
}

/** In keyProperty="users.id" or "list.id", the first name is the list's. */
function listNamed(holder: unknown, name: string): readonly unknown[] | undefined {
  return listOf(readMember(holder, name)) ?? (LIST_NAMES.has(name) ? listOf(holder) : undefined);
}

/** Whether the first row of an insert is certainly the first object's, the second the second's, and so on. */
export function rowsFollowTargets(call: BoundCall, query: Query, targets: KeyTargets): boolean {
  const rows = query.text.insert?.rows ?? [];
  if (targets.length === 1 && rows.length === 0) return true;
  if (rows.length !== targets.length) return false;
  // A merged batch has a row for each item. Of SQL that a plugin changed, only the number of rows can be seen.
  const isAsRendered = query.text === call.form.text;
  if (!isAsRendered || (targets.length === 1 && !call.loopItems)) return true;

  const { turns, slots } = call.form;
  const isLooped = rows.some((row) => row.slots.some((slot) => turns[slot] !== -1));
  const itemOf = (slot: number): number => {
    const indexesList = LIST_NAMES.has(slots[slot].path[0].name);
    return isLooped && !indexesList ? turns[slot] : indexIn(slots[slot]);
  };
  return rows.every((row, position) => {
    const items = row.slots.map(itemOf).filter((item) => item !== -1);
    return items.every((item) => item === position) && (items.length > 0 || !isLooped);
  });
}

/** The 1 of `#{list[1].name}`, or -1. */
function indexIn({ path }: Slot): number {
  const index = path.find(({ name, indexed }) => indexed && /^\d+$/.test(name));
  return index ? Number(index.name) : -1;
}

export function lacksKey([target]: KeyTargets[number]): boolean {
  if (!target) return false;
  const key = target.path.reduce<unknown>(readMember, target.holder);
  return key === null || key === MISSING || (key === 0 && isPrimitive(target.type));
}
