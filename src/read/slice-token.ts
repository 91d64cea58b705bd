import { createHash } from 'node:crypto';
import { Fault } from '../support/errors';
import { isBytes, isObject } from '../support/kinds';
import type { Bound } from '../values/column';

/** The values of the ORDER BY in one row. */
export type Anchor = readonly Bound[];

const FORMAT = 1;

/** `order` tells the orders of a statement apart, so that a token of another is refused. */
export function tokenOf(anchor: Anchor, order: string): string {
  return Buffer.from(JSON.stringify([FORMAT, digest(order), ...anchor.map(spell)])).toString('base64url');
}

/** A token comes from outside. Whatever it holds is only ever bound. `undefined` when it is not one for this order. */
export function anchorOf(token: string, { order, length }: { order: string; length: number }): Anchor | undefined {
  try {
    const [format, ownOrder, ...values] = JSON.parse(Buffer.from(token, 'base64url').toString()) as unknown[];
    const fits = format === FORMAT && ownOrder === digest(order) && values.length === length;
    return fits ? values.map(read) : undefined;
  } catch {
    return undefined;
  }
}

function digest(order: string): string {
  return createHash('sha256').update(order).digest('base64url').slice(0, 8);
}

/** JSON has no bigints, no infinities and no bytes. */
function spell(value: Bound): unknown {
  if (value === Infinity || value === -Infinity) return { infinity: Math.sign(value) };
  if (typeof value === 'bigint') return { integer: String(value) };
  return isBytes(value) ? { bytes: Buffer.from(value).toString('base64') } : value;
}

function read(value: unknown): Bound {
  if (!isObject(value)) return value as string | number | boolean | null;
  if (typeof value.integer === 'string' && value.integer.length <= 21) return BigInt(value.integer);
  if (value.infinity === 1 || value.infinity === -1) return value.infinity * Infinity;
  if (typeof value.bytes === 'string') return Buffer.from(value.bytes, 'base64');
  throw new Fault('it is no value');
}
