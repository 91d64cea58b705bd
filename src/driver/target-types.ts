import type { SqlText } from '../sql/sql-text';
import { Fault } from '../support/errors';
import { isDate } from '../support/kinds';
import { noHandlerFor } from '../values/bind';
import type { Bound, JsonText } from '../values/column';

/** Another program's ALTER is noticed after this long. */
const TTL_MS = 60_000;
/** Up to here, a 32-bit float holds every whole number. */
const EXACT_IN_FLOAT = 2 ** 24;

/** For each shape of SQL, the types that its values are stored as or compared with. */
export class TargetTypes<T> {
  #known = new WeakMap<SqlText, { expires: number; byVariant: Map<string, T> }>();

  /** Goes up with each `clear`. */
  version = 0;

  /** `variant` tells apart the uses of one text whose types may differ. */
  get(text: SqlText, variant = ''): T | undefined {
    const known = this.#known.get(text);
    return known && known.expires > performance.now() ? known.byVariant.get(variant) : undefined;
  }

  set(text: SqlText, types: T, variant = ''): T {
    const now = performance.now();
    const known = this.#known.get(text);
    if (known && known.expires > now) known.byVariant.set(variant, types);
    else this.#known.set(text, { expires: now + TTL_MS, byVariant: new Map([[variant, types]]) });
    return types;
  }

  clear(): void {
    this.#known = new WeakMap();
    this.version++;
  }
}

/** Whether how to send one of the values depends on what it meets. Otherwise the database need not be asked. */
export function dependOnTargets(values: readonly Bound[]): boolean {
  for (const value of values) {
    if (typeof value === 'number' ? !isSmallInteger(value) : value !== null && !isDate(value)) return true;
  }
  return false;
}

function isSmallInteger(value: number): boolean {
  return Number.isInteger(value) && Math.abs(value) <= EXACT_IN_FLOAT;
}

/** A value that only a JSON column can take has met something else. */
export class UnboundValue extends Fault {
  readonly slot: number;

  constructor(slot: number, value: JsonText) {
    super(noHandlerFor(value.kind));
    this.slot = slot;
  }
}
