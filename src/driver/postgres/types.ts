import type { Role } from '../../sql/roles';
import { isBytes, isDate } from '../../support/kinds';
import type { Bound, ColumnKind } from '../../values/column';
import type { Zone } from '../../values/zone';

export interface PgType {
  readonly typeName: string;
  readonly kind: ColumnKind;
  /** The type of an array's items. */
  readonly item?: number;
}

const OID = { bool: 16, bytea: 17, int8: 20, int4: 23, text: 25, timestamptz: 1184, numeric: 1700 } as const;
export const BIT_OID = 1560;

/** Any other type is looked up in the database, and read as text. */
export const BUILT_IN_TYPES: ReadonlyMap<number, PgType> = new Map(
  (
    [
      [16, 'bool', 'boolean'],
      [17, 'bytea', 'binary'],
      [19, 'name', 'text'],
      [20, 'int8', 'bigint'],
      [21, 'int2', 'integer'],
      [23, 'int4', 'integer'],
      [25, 'text', 'text'],
      [26, 'oid', 'integer'],
      [114, 'json', 'json'],
      [700, 'float4', 'double'],
      [701, 'float8', 'double'],
      [1042, 'bpchar', 'text'],
      [1043, 'varchar', 'text'],
      [1082, 'date', 'date'],
      [1083, 'time', 'time'],
      [1114, 'timestamp', 'datetime'],
      [1184, 'timestamptz', 'datetime'],
      [1266, 'timetz', 'time'],
      [1560, 'bit', 'text'],
      [1700, 'numeric', 'decimal'],
      [1790, 'refcursor', 'text'],
      [2278, 'void', 'text'],
      [2950, 'uuid', 'text'],
      [3802, 'jsonb', 'json'],
    ] as const
  ).map(([oid, typeName, kind]) => [oid, { typeName, kind }]),
);

type Parse = (text: string) => unknown;

const asText: Parse = (text) => text;
const PARSERS: Partial<Record<ColumnKind, Parse>> = {
  integer: Number,
  double: Number,
  boolean: (text) => text === 't',
  binary: (text) => Buffer.from(text.slice(2), 'hex'),
};

/** Ours alone: pg's parsers are global, and read dates in the process's zone. */
export function getTypeParser(oid: number): Parse {
  return PARSERS[BUILT_IN_TYPES.get(oid)?.kind ?? 'text'] ?? asText;
}

/** pg reads one option both as the parameters' types and as the source of parsers. */
export type TypesOption = number[] & { getTypeParser: typeof getTypeParser };

const INFERRED: TypesOption = Object.assign([], { getTypeParser });

/**
 * A value that meets a column takes that column's type. Anywhere else PostgreSQL would take it for text or give up,
 * so it is sent with the type of its value, as JDBC does.
 */
export function typesOf(roles: readonly Role[], values: readonly Bound[]): TypesOption {
  let types = INFERRED;
  for (let index = 0; index < values.length; index++) {
    const oid = oidOf(values[index], roles[index]);
    if (oid === 0) continue;
    if (types === INFERRED)
      types = Object.assign(
        values.map(() => 0),
        { getTypeParser },
      );
    types[index] = oid;
  }
  return types;
}

function oidOf(value: Bound, role: Role | undefined): number {
  if (typeof value === 'number' && !Number.isInteger(value)) return OID.numeric;
  if (role === 'column') return 0;
  if (typeof value === 'number' || typeof value === 'bigint') {
    return value < 2 ** 31 && value >= -(2 ** 31)
      ? OID.int4
      : value < 2 ** 63 && value >= -(2 ** 63)
        ? OID.int8
        : OID.numeric;
  }
  if (typeof value === 'boolean') return OID.bool;
  if (isDate(value)) return OID.timestamptz;
  if (isBytes(value)) return OID.bytea;
  return role === 'untyped' ? OID.text : 0;
}

export function encode(value: Bound, zone: Zone): unknown {
  if (typeof value !== 'object' || value === null) {
    // 1 and 0 suit boolean, bit and integer columns alike.
    return typeof value === 'boolean' ? (value ? '1' : '0') : value;
  }
  if (isDate(value)) return zone.write(value) + zone.offsetTextAt(value.getTime());
  return isBytes(value)
    ? Buffer.from(value.buffer, value.byteOffset, value.byteLength)
    : value.map((item) => encode(item, zone));
}
