import type { Column, ColumnKind } from '../../values/column';
import type { DescribedColumn, TableColumn } from '../driver';

/** mysql2's column definition, as far as we read it. */
export interface Field {
  name: string;
  /** The real label, when `name` had to be changed for mysql2. */
  label?: string;
  readonly columnType: number;
  readonly columnLength: number;
  readonly characterSet: number;
  readonly encoding: string;
  readonly flags: number;
  readonly orgTable: string;
  readonly orgName: string;
  readonly extendedFormat?: string;
  readonly extendedTypeName?: string;
}

const NOT_NULL = 1;
export const UNSIGNED = 32;
const BINARY = 128;
const ENUM = 256;
const BINARY_CHARSET = 63;

const TYPE_NAMES: Record<number, string | undefined> = {
  0: 'decimal',
  1: 'tinyint',
  2: 'smallint',
  3: 'int',
  4: 'float',
  5: 'double',
  6: 'null',
  7: 'timestamp',
  8: 'bigint',
  9: 'mediumint',
  10: 'date',
  11: 'time',
  12: 'datetime',
  13: 'year',
  14: 'date',
  16: 'bit',
  242: 'vector',
  245: 'json',
  246: 'decimal',
  255: 'geometry',
};
const KINDS: readonly [RegExp, ColumnKind][] = [
  [/^bigint$/, 'bigint'],
  [/^((tiny|small|medium)?int|year)$/, 'integer'],
  [/^float$/, 'float32'],
  [/^double$/, 'double'],
  [/^decimal$/, 'decimal'],
  [/^(datetime|timestamp)$/, 'datetime'],
  [/^date$/, 'date'],
  [/^time$/, 'time'],
  [/^json$/, 'json'],
  [/^bit$|blob|binary/, 'binary'],
  [/char|text|enum|set|uuid|inet/, 'text'],
];

function kindOf(typeName: string, length: number): ColumnKind {
  return typeName === 'bit' && length === 1
    ? 'boolean'
    : (KINDS.find(([names]) => names.test(typeName))?.[1] ?? 'unknown');
}

export function columnOf(field: Field): Column {
  const stringType = field.flags & ENUM ? 'enum' : field.characterSet === BINARY_CHARSET ? 'blob' : 'varchar';
  const typeName =
    field.extendedFormat === 'json' ? 'json' : (TYPE_NAMES[field.columnType] ?? field.extendedTypeName ?? stringType);
  const column = { name: field.label ?? field.name, kind: kindOf(typeName, field.columnLength), typeName };
  const isComputedBit = typeName === 'bit' && field.flags & BINARY;
  return isComputedBit ? { ...column, computedBits: Math.ceil(field.columnLength / 8) } : column;
}

export function describedColumnOf(field: Field): DescribedColumn {
  return {
    ...columnOf(field),
    table: field.orgTable || undefined,
    origin: field.orgName || undefined,
    nullable: !(field.flags & NOT_NULL),
  };
}

/** Changes when the way to read a column does. */
export function fieldSignature({ columnType, characterSet, columnLength, extendedFormat, flags }: Field): number {
  return (
    (characterSet << 16) |
    (columnType << 8) |
    (flags & (UNSIGNED | BINARY)) |
    (columnLength === 1 ? 2 : 0) |
    (extendedFormat === 'json' ? 1 : 0)
  );
}

/** mysql2 drops the connection over these labels, even when rows are arrays. */
function isRefusedLabel({ name }: Field): boolean {
  return /^__(proto|(define|lookup)[GS]etter)__$/.test(name);
}

export function renameRefusedLabels(fields: readonly Field[] | undefined): void {
  for (const field of fields?.filter(isRefusedLabel) ?? []) [field.label, field.name] = [field.name, `${field.name} `];
}

/** From a row of SHOW COLUMNS. */
export function tableColumnOf(row: readonly unknown[]): TableColumn {
  const [name, type, nullable, key, , extra] = row.map(String);
  const [, typeName = '', detail = ''] = /^(\w+)(?:\((.*)\))?/s.exec(type) ?? [];
  return {
    name,
    typeName,
    kind: kindOf(typeName, Number(detail)),
    nullable: nullable === 'YES',
    primary: key === 'PRI',
    serial: extra.includes('auto_increment'),
    hasDefault: row[4] !== null,
    computed: /(VIRTUAL|STORED) GENERATED|PERSISTENT/.test(extra),
    enumValues:
      typeName === 'enum'
        ? [...detail.matchAll(/'((?:[^']|'')*)'/g)].map(([, value]) => value.replaceAll("''", "'"))
        : undefined,
  };
}
