import type { Column, ColumnKind } from '../../values/column';

const KINDS: readonly [RegExp, ColumnKind][] = [
  [/^(bool|boolean|bit|bit ?\( ?1 ?\))$/, 'boolean'],
  [/big ?int|^int8$|^bigserial/, 'bigint'],
  [/^(tiny|small|medium)?int(eger|2|4)?\b|^serial/, 'integer'],
  [/^(decimal|numeric|dec)\b/, 'decimal'],
  [/^(datetime|timestamp)/, 'datetime'],
  [/^date$/, 'date'],
  [/^time\b/, 'time'],
  [/^json$/, 'json'],
  [/blob|binary|bytea/, 'binary'],
  [/char|text|clob|uuid/, 'text'],
  [/real|floa|doub/, 'double'],
];

/** SQLite keeps the declared type as a mere label, and has none for a computed column. */
export function columnOf(name: string, declared: string | null): Column {
  const type = (declared ?? '').toLowerCase().trim();
  const kind = KINDS.find(([names]) => names.test(type))?.[1] ?? 'unknown';
  const digits = kind === 'decimal' ? /\(\s*\d+\s*(?:,\s*(\d+)\s*)?\)/.exec(type) : null;
  return {
    name,
    kind,
    typeName: type.replace(/\s*\(.*/s, ''),
    scale: digits ? Number(digits[1] ?? 0) : undefined,
    loose: true,
  };
}
