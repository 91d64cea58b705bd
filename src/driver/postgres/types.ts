import type { ColumnKind } from '../../values/column';

export interface PgType {
  readonly typeName: string;
  readonly kind: ColumnKind;
  /** The type of an array's items. */
  readonly item?: number;
  /** What stands between an array's items. */
  readonly delimiter?: string;
  /** The type that a domain stands for. */
  readonly base?: number;
}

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

/** The type of an array of each of the commonest types. */
export const ARRAY_TYPES: ReadonlyMap<number, number> = new Map([
  [16, 1000],
  [20, 1016],
  [21, 1005],
  [23, 1007],
  [25, 1009],
  [114, 199],
  [700, 1021],
  [701, 1022],
  [1042, 1014],
  [1043, 1015],
  [1082, 1182],
  [1114, 1115],
  [1184, 1185],
  [1700, 1231],
  [2950, 2951],
  [3802, 3807],
]);
export const ITEM_TYPES: ReadonlyMap<number, number> = new Map([...ARRAY_TYPES].map(([item, array]) => [array, item]));

type Parse = (text: string) => unknown;

const asText: Parse = (text) => text;
const PARSERS: Partial<Record<ColumnKind, Parse>> = {
  integer: Number,
  double: Number,
  boolean: (text) => text === 't',
  binary: bytesOf,
};

/** Behind a pooler, a statement may run on a connection that has the server's own `bytea_output`. */
function bytesOf(text: string): Buffer {
  if (text.startsWith('\\x')) return Buffer.from(text.slice(2), 'hex');
  const unescape = (_: string, code: string): string => (code === '\\' ? code : String.fromCharCode(parseInt(code, 8)));
  return Buffer.from(text.replace(/\\(\\|[0-7]{3})/g, unescape), 'latin1');
}

/** Ours alone: pg's parsers are global, and read dates in the process's zone. */
export function getTypeParser(oid: number): Parse {
  return PARSERS[BUILT_IN_TYPES.get(oid)?.kind ?? 'text'] ?? asText;
}
