import { dirname, isAbsolute, relative } from 'node:path';
import type { Column, ColumnKind } from '../../values/column';
import type { BigintMode } from '../../values/decode';
import { enumMembers, type EnumType } from '../../values/enums';
import type { Scalar } from '../../values/scalars';
import { canBeNull, type Fact, type JsonShape, type SqlType } from '../infer/facts';
import type { Override } from '../schema/overrides';
import type { Schema } from '../schema/schema';
import { arrayOf, objectOf, quote, union } from './type-text';

const BIGINTS: Record<BigintMode, string> = { auto: 'number | bigint', bigint: 'bigint', string: 'string' };
const KINDS: Partial<Record<ColumnKind, string>> = {
  integer: 'number',
  float32: 'number',
  double: 'number',
  decimal: 'string',
  text: 'string',
  date: 'string',
  time: 'string',
  datetime: 'Date',
  boolean: 'boolean',
  binary: 'Buffer',
};
const SCALARS: Partial<Record<Scalar, string>> = {
  string: 'string',
  int: 'number',
  biginteger: 'bigint',
  double: 'number',
  decimal: 'string',
  boolean: 'boolean',
  datetime: 'Date',
  date: 'string',
  time: 'string',
  bytes: 'Buffer',
};
/** What can be bound for a kind, beyond what is read from it. */
const ALSO_ACCEPTED: Partial<Record<ColumnKind, string>> = {
  bigint: 'number | bigint',
  decimal: 'number',
  date: 'Date',
  datetime: 'string',
};

type Storage = 'small integer' | 'integer' | 'real' | 'text' | 'blob';

/** How SQLite holds a value of each kind. A JSON column may hold anything. */
const STORAGE: Partial<Record<ColumnKind, readonly Storage[]>> = {
  integer: ['small integer'],
  boolean: ['small integer'],
  bigint: ['integer'],
  decimal: ['small integer', 'real'],
  double: ['real'],
  text: ['text'],
  date: ['text'],
  time: ['text'],
  datetime: ['text'],
  binary: ['blob'],
};
const PLAIN_TEXT = /char|text|uuid|^name$/;

const isSmall = ({ kind, isSmall }: SqlType): boolean => kind === 'integer' || kind === 'boolean' || isSmall === true;

/** The path by which the generated file imports a module. */
export function importPath(out: string, module: string): string {
  if (!isAbsolute(module)) return module;
  const path = relative(dirname(out), module)
    .replaceAll('\\', '/')
    .replace(/(\.d)?\.([cm]?)tsx?$/, '.$2js');
  return path.startsWith('.') ? path : `./${path}`;
}

export function enumType(members: EnumType): string {
  return union(...enumMembers(members).map(([, value]) => (typeof value === 'string' ? quote(value) : String(value))));
}

/** The TypeScript types of single values, without their null. They mirror `values/decode.ts` and `values/bind.ts`. */
export class ValueTypes {
  constructor(
    private readonly schema: Schema,
    private readonly bigint: BigintMode,
    /** The generated file. */
    private readonly out: string,
  ) {}

  ofOverride({ type, from }: Override): string | undefined {
    if (type === undefined || from === undefined) return type;
    return `import(${quote(importPath(this.out, from))}).${type}`;
  }

  /** The user's type for a value, if each column that it may come from has one. */
  overrideOf({ types = [] }: Fact): string | undefined {
    const own = types.map(({ override }) => override && this.ofOverride(override));
    return own.length > 0 && own.every(Boolean) ? union(...own) : undefined;
  }

  ofKind({ kind, itemKind, enumValues, hasNoNulls }: SqlType): string {
    if (kind === 'array')
      return arrayOf(union(this.ofKind({ kind: itemKind ?? 'unknown', enumValues }), !hasNoNulls && 'null'));
    if (enumValues?.length) return union(...enumValues.map(quote));
    return kind === 'bigint' ? BIGINTS[this.bigint] : (KINDS[kind] ?? 'unknown');
  }

  ofScalar(scalar: Scalar, fact?: Fact): string {
    return scalar === 'long' ? this.ofBigint(fact?.types?.every(isSmall)) : (SCALARS[scalar] ?? 'unknown');
  }

  /** The labels that a result column can have, if it is an enum. */
  labelsOf(column: Column, { types }: Fact): readonly string[] | undefined {
    if (this.schema.dialect === 'postgresql') return this.schema.enumValuesOf(column);
    const isEnum = column.kind === 'text' && types?.length && types.every(({ enumValues }) => enumValues);
    return isEnum ? types.flatMap(({ enumValues }) => enumValues ?? []) : undefined;
  }

  /** What is read from a result column when the mapper names no type. The database has the first word on that. */
  ofColumn(column: Column, fact: Fact): string {
    if (fact.types?.length === 0) return 'null';
    if (column.loose) return this.ofSqliteColumn(column, fact);
    if (column.kind === 'bigint') return this.ofScalar('long', fact);
    if (column.kind === 'json') return this.ofJson(fact);
    const hasNoNulls = fact.types?.every((type) => type.hasNoNulls === true || type.literal === '{}');
    return this.ofKind({ ...column, enumValues: this.labelsOf(column, fact), hasNoNulls });
  }

  /** What can be bound where a value of this type is wanted. */
  accepted(type: SqlType): string {
    const { kind, typeName, itemKind = 'unknown' } = type;
    if (kind === 'array') return `readonly ${arrayOf(union(this.accepted({ ...type, kind: itemKind }), 'null'))}`;
    if (kind === 'binary') return 'Uint8Array | string';
    if (typeName === 'printable') return 'string | number | bigint';
    return union(this.ofKind(type), ALSO_ACCEPTED[kind], typeName === 'tinyint' && 'boolean');
  }

  private ofBigint(fitsNumber: boolean | undefined): string {
    return fitsNumber && this.bigint === 'auto' ? 'number' : BIGINTS[this.bigint];
  }

  /** SQLite gives what is stored. Its declared type, if it has one, only chooses how that is decoded. */
  private ofSqliteColumn(column: Column, { types }: Fact): string {
    const { kind } = column;
    if (!types || ['datetime', 'boolean', 'decimal', 'json'].includes(kind)) return this.ofKind(column);
    const decoded: Record<Storage, string> = {
      'small integer': kind === 'bigint' || kind === 'unknown' ? this.ofBigint(true) : 'number',
      integer: kind === 'bigint' || kind === 'unknown' ? this.ofBigint(false) : BIGINTS.auto,
      real: 'number',
      text: kind === 'binary' ? 'Buffer' : 'string',
      blob: 'Buffer',
    };
    const storageOf = (type: SqlType): readonly Storage[] | undefined => {
      // What a JSON function builds is text, whereas a JSON column has a type name.
      if (type.kind === 'json' && type.typeName === undefined) return ['text'];
      return type.isSmall ? ['small integer'] : STORAGE[type.kind];
    };
    return union(...types.flatMap((type) => storageOf(type)?.map((each) => decoded[each]) ?? 'unknown'));
  }

  private ofJson({ types = [] }: Fact): string {
    // As in `coalesce(json_agg(…), '[]')`.
    const isEmptyList = ({ literal }: SqlType): boolean =>
      literal === '[]' && types.some(({ json }) => json?.kind === 'array');
    return union(
      ...types.filter((type) => !isEmptyList(type)).map(({ json }) => (json ? this.ofShape(json) : 'unknown')),
    );
  }

  private ofShape(shape: JsonShape): string {
    if (shape.kind === 'array') return arrayOf(this.inJson(shape.item));
    return objectOf([...shape.members].map(([name, fact]) => ({ name, type: this.inJson(fact) })));
  }

  /** What a value becomes as a part of a JSON value. */
  private inJson(fact: Fact): string {
    const { types } = fact;
    if (!types) return 'unknown';
    const isPostgres = this.schema.dialect === 'postgresql';
    // MariaDB forgets on many ways that a value is JSON, and then quotes it.
    if (types.some(({ json }) => json))
      return isPostgres ? union(this.ofJson(fact), canBeNull(fact) && 'null') : 'unknown';
    // PostgreSQL reads a quoted literal as the type beside it.
    const typed = isPostgres && types.length > 1 ? types.filter(({ literal }) => literal === undefined) : types;
    const each = (typed.length > 0 ? typed : types).map((type): string => {
      const { kind, typeName = 'text', enumValues } = type;
      if (kind === 'text') return enumValues || PLAIN_TEXT.test(typeName) ? this.ofKind(type) : 'unknown';
      if (kind === 'date' || kind === 'time' || kind === 'datetime') return 'string';
      if (kind === 'boolean') return isPostgres ? 'boolean' : 'unknown';
      if (kind === 'bigint') return type.isSmall ? 'number' : BIGINTS.auto;
      return ['integer', 'float32', 'double', 'decimal'].includes(kind) ? 'number' : 'unknown';
    });
    return union(...each, canBeNull(fact) && 'null');
  }
}
