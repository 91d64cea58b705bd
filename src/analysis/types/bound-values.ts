import { isBytes, isDate } from '../../support/kinds';
import type { Slot } from '../../template/nodes';
import { writerFor } from '../../values/bind';
import type { Bound } from '../../values/column';
import type { TypeRegistry } from '../../values/registry';
import { BOOLEAN, DOUBLE, type Fact, factOf, INTEGER, type SqlType, TEXT } from '../infer/facts';
import { alternativesOf } from './type-text';

// A database types a bound value by what it is given. So `price * #{rate}` has no type until the parameter has one.

/** What the generated type lets a caller pass for a placeholder. */
export interface BoundValue {
  /** Without its null. */
  readonly type: string;
  readonly nullable: boolean;
  /** It meets an integer, so a number is taken to be whole. */
  readonly isWhole: boolean;
}

export type Sample = NonNullable<Bound>;

const DATE = new Date(Date.UTC(2000, 0, 1));
const BYTES = Uint8Array.of(1);
const SAMPLES: Readonly<Record<string, readonly Sample[] | undefined>> = {
  number: [1, 1.5],
  bigint: [2n ** 60n],
  string: ['1.5'],
  boolean: [true],
  Date: [DATE],
  Uint8Array: [BYTES],
};
export const ANY_SAMPLES: readonly Sample[] = ['1.5', 1, 1.5, 2n ** 60n, true, DATE, BYTES];

/** One value for each way in which the placeholder may reach the database, or `undefined` if it may be anything. */
export function samplesOf(slot: Slot, value: BoundValue | undefined, registry: TypeRegistry): Sample[] | undefined {
  const conversion = registry.conversionOf(slot);
  if (!value || typeof conversion === 'object' || conversion === 'json') return undefined;
  const lists = alternativesOf(value.type).map((type) => SAMPLES[type.startsWith("'") ? 'string' : type]);
  if (lists.includes(undefined)) return undefined;
  const write = writerFor(slot, registry) ?? ((sample: unknown) => sample);
  const samples = (lists.flat() as Sample[]).filter((sample) => !(value.isWhole && sample === 1.5));
  return [...new Set(samples.map((sample) => write(sample) as Sample))];
}

export function factOfSamples(samples: readonly Sample[] | undefined, nullable: boolean): Fact {
  return factOf(samples?.map(typeOfSample), nullable);
}

function typeOfSample(sample: Sample): SqlType {
  if (typeof sample === 'number') return Number.isInteger(sample) ? INTEGER : DOUBLE;
  if (typeof sample === 'bigint') return { kind: 'bigint' };
  if (typeof sample === 'boolean') return BOOLEAN;
  if (isDate(sample)) return { kind: 'datetime' };
  return isBytes(sample) ? { kind: 'binary' } : TEXT;
}
