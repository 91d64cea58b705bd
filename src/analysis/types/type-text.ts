import type { TableColumn } from '../../driver/driver';
import type { Column, ColumnKind } from '../../values/column';
import type { BigintMode } from '../../values/decode';
import type { Scalar } from '../../values/scalars';

export interface Member {
  readonly name: string;
  readonly type: string;
  readonly optional?: boolean;
}

export const quote = (text: string): string =>
  `'${JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`;
export const propertyName = (name: string): string => (/^[A-Za-z_$][\w$]*$/.test(name) ? name : quote(name));
export const indent = (text: string): string => text.replace(/^(?=.)/gm, '  ');

export function pascalCase(text: string): string {
  const name = text.replace(/(?:^|[^\p{L}\p{N}]+)([\p{L}\p{N}]?)/gu, (_, first: string) => first.toUpperCase());
  return /^\p{N}/u.test(name) ? `_${name}` : name;
}

/** The alternatives of a type, at its top level. */
function alternativesOf(type: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const [token] of type.matchAll(/'(?:[^'\\]|\\.)*'| \| |[^]/g)) {
    if (/^[{(<[]$/.test(token)) depth++;
    if (/^[})>\]]$/.test(token)) depth--;
    if (token === ' | ' && depth === 0) parts.push('');
    else parts[parts.length - 1] += token;
  }
  return parts;
}

export function union(...types: (string | false | undefined)[]): string {
  const all = [...new Set(types.flatMap((type) => (type ? alternativesOf(type) : [])))];
  return all.length === 0 || all.includes('unknown')
    ? 'unknown'
    : [...all.filter((type) => type !== 'null'), ...all.filter((type) => type === 'null')].join(' | ');
}

export const withoutNull = (type: string): string => union(...alternativesOf(type).filter((each) => each !== 'null'));
export const arrayOf = (type: string): string =>
  alternativesOf(type).length > 1 || type.startsWith('readonly') ? `(${type})[]` : `${type}[]`;

/** The alternatives that all the types have. */
export function intersection(types: readonly string[]): string {
  const [first, ...rest] = types.filter((type) => type !== 'unknown').map(alternativesOf);
  const shared = first?.filter((each) => rest.every((other) => other.includes(each))) ?? [];
  return shared.length > 0 ? union(...shared) : union(...types.filter((type) => type !== 'unknown'));
}

export function objectOf(members: readonly Member[]): string {
  const lines = members.map(({ name, type, optional }) => `${propertyName(name)}${optional ? '?' : ''}: ${type};`);
  return lines.length === 0 ? 'Record<string, never>' : `{\n${indent(lines.join('\n'))}\n}`;
}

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

type Typed = Pick<Column, 'kind' | 'itemKind'> & Pick<Partial<TableColumn>, 'enumValues' | 'typeName'>;

export function columnType({ kind, itemKind, enumValues }: Typed, bigint: BigintMode): string {
  if (enumValues) return union(...enumValues.map(quote));
  if (kind === 'array') return arrayOf(union(columnType({ kind: itemKind ?? 'unknown' }, bigint), 'null'));
  return kind === 'bigint' ? BIGINTS[bigint] : (KINDS[kind] ?? 'unknown');
}

export function scalarType(scalar: Scalar, bigint: BigintMode): string {
  return scalar === 'long' ? BIGINTS[bigint] : (SCALARS[scalar] ?? 'unknown');
}

/** What may be bound where a column is met. */
export function acceptedType(column: Typed, bigint: BigintMode): string {
  const wider: Partial<Record<ColumnKind, string>> = { bigint: 'number | bigint', decimal: 'number', date: 'Date' };
  if (column.kind === 'binary' || column.kind === 'array')
    return column.kind === 'array' ? `readonly ${columnType(column, bigint)}` : 'Uint8Array';
  return union(columnType(column, bigint), wider[column.kind], column.typeName === 'tinyint' && 'boolean');
}
