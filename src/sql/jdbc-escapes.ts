import { words } from '../support/words';
import type { Dialect } from './dialect';
import { firstAtOrAfter, type TextRange } from './fragments';
import type { Span } from './outline/nodes';
import type { Syntax } from './syntax';
import { itemsOf, type Token, tokenize } from './tokens';

interface Replacement extends TextRange {
  readonly text: string;
}

const MAY_NEED_REWRITING = /\{|\?\?|['"]\s*\?|\?\s*['"]/;
const LITERAL_TYPES: Readonly<Record<string, string | undefined>> = { d: 'date', t: 'time', ts: 'timestamp' };
const BEFORE_PATTERN = words('like rlike regexp = <> != < > <= >=');

const RENAMED_EVERYWHERE = { ucase: 'upper', lcase: 'lower', ifnull: 'coalesce', log: 'ln', truncate: 'trunc' };
const RENAMED: Readonly<Record<'postgresql' | 'sqlite', Readonly<Record<string, string | undefined>>>> = {
  postgresql: { ...RENAMED_EVERYWHERE, char: 'chr', rand: 'random', database: 'current_database' },
  sqlite: { ...RENAMED_EVERYWHERE, ascii: 'unicode', char_length: 'length', character_length: 'length' },
};
/** These are written without their brackets. */
const CLOCKS: Readonly<Record<string, string | undefined>> = {
  curdate: 'current_date',
  current_date: 'current_date',
  curtime: 'current_time',
  current_time: 'current_time',
  now: 'current_timestamp',
  current_timestamp: 'current_timestamp',
};
/** PostgreSQL's name and SQLite's format for each part of a date. */
const DATE_PARTS: Readonly<Record<string, readonly [string, string] | undefined>> = {
  year: ['year', '%Y'],
  month: ['month', '%m'],
  dayofmonth: ['day', '%d'],
  dayofyear: ['doy', '%j'],
  hour: ['hour', '%H'],
  minute: ['minute', '%M'],
  second: ['second', '%S'],
};

/** As PostgreSQL writes each unit of `timestampadd`. */
const INTERVALS: Readonly<Record<string, string | undefined>> = {
  sql_tsi_second: '1 second',
  sql_tsi_minute: '1 minute',
  sql_tsi_hour: '1 hour',
  sql_tsi_day: '1 day',
  sql_tsi_week: '7 days',
  sql_tsi_month: '1 month',
  sql_tsi_quarter: '3 months',
  sql_tsi_year: '1 year',
};

/** JDBC's types, and what each database calls them in a cast. */
const CAST_TYPES: readonly { names: ReturnType<typeof words>; as: Partial<Record<Dialect, string>> }[] = [
  { names: words('tinyint smallint integer'), as: { mysql: 'signed', postgresql: 'integer', sqlite: 'integer' } },
  { names: words('bigint'), as: { mysql: 'signed', postgresql: 'bigint', sqlite: 'integer' } },
  { names: words('double float'), as: { mysql: 'double', postgresql: 'double precision', sqlite: 'real' } },
  { names: words('char varchar longvarchar'), as: { mysql: 'char', postgresql: 'text', sqlite: 'text' } },
  { names: words('decimal numeric'), as: { postgresql: 'numeric', sqlite: 'numeric' } },
  { names: words('date'), as: { mysql: 'date', postgresql: 'date' } },
  { names: words('time'), as: { mysql: 'time', postgresql: 'time' } },
  { names: words('timestamp'), as: { mysql: 'datetime', postgresql: 'timestamp' } },
];

/** SQL without the habits that only a JDBC driver understands. Its placeholders stay in their order. */
export function withoutJdbcEscapes(sql: string, syntax: Syntax): string {
  if (!MAY_NEED_REWRITING.test(sql)) return sql;
  const tokens = tokenize(sql, syntax);
  const replacements = [
    ...braceEscapes(tokens, syntax.dialect),
    ...(syntax.dialect === 'postgresql' ? doubledQuestionMarks(tokens) : []),
    ...(syntax.dialect === 'mysql' ? adjacentStrings(tokens) : []),
  ];
  let rewritten = '';
  let from = 0;
  for (const replacement of replacements.sort((left, right) => left.from - right.from || left.to - right.to)) {
    rewritten += sql.slice(from, replacement.from) + replacement.text;
    from = replacement.to;
  }
  return rewritten + sql.slice(from);
}

function replace(first: Token, last: Token, text: string): Replacement {
  return { from: first.start, to: last.end, text };
}

/** JDBC takes `?` for a placeholder, so its mappers write jsonb's operators `??`, `??|` and `??&`. */
function doubledQuestionMarks(tokens: readonly Token[]): Replacement[] {
  const replacements: Replacement[] = [];
  for (let at = 0; at + 1 < tokens.length; at++) {
    const [first, second] = [tokens[at], tokens[at + 1]];
    if (first.key !== '?' || second.key !== '?' || first.end !== second.start) continue;
    replacements.push(replace(first, second, '?'));
    at++;
  }
  return replacements;
}

/** Java's MySQL driver pastes values in as strings, which MySQL joins when they are neighbours: `like "%"?"%"`. */
function adjacentStrings(tokens: readonly Token[]): Replacement[] {
  const replacements: Replacement[] = [];
  const isPart = (token: Token | undefined): boolean => token?.kind === 'string' || token?.kind === 'placeholder';
  for (let start = 0, end = 1; start < tokens.length; start = end, end = start + 1) {
    while (isPart(tokens[start]) && isPart(tokens[end])) end++;
    const run = tokens.slice(start, end);
    // In `select ? 'name'`, the string is an alias.
    const isText = run[0].kind === 'string' || BEFORE_PATTERN.has(tokens[start - 1]?.keyword);
    if (run.length < 2 || !isText || !run.some(({ slot }) => slot >= 0)) continue;
    run.forEach(({ start: from }, at) => replacements.push({ from, to: from, text: at === 0 ? ' concat(' : ', ' }));
    replacements.push({ from: tokens[end - 1].end, to: tokens[end - 1].end, text: ')' });
  }
  return replacements;
}

function braceEscapes(tokens: readonly Token[], dialect: Dialect): Replacement[] {
  const replacements: Replacement[] = [];
  const openBraces: number[] = [];
  tokens.forEach(({ key }, at) => {
    if (key === '{') openBraces.push(at);
    const open = key === '}' ? openBraces.pop() : undefined;
    if (open !== undefined) replacements.push(...braceEscape(tokens, { start: open, end: at + 1 }, dialect));
  });
  return replacements;
}

function braceEscape(tokens: readonly Token[], span: Span, dialect: Dialect): Replacement[] {
  const [brace, keyword, first] = tokens.slice(span.start, span.start + 3);
  const closer = tokens[span.end - 1];
  const unwrap = (opening: string, closing = ' '): Replacement[] => [
    replace(brace, keyword, ` ${opening} `),
    replace(closer, closer, closing),
  ];
  if (keyword.key === 'escape' || keyword.key === 'limit') return unwrap(keyword.key);
  const isCall = keyword.key === 'fn' && tokens[span.start + 3]?.close === span.end - 2;
  const cast = isCall && first.key === 'convert' ? conversionEscape(tokens, span.start + 2, dialect) : undefined;
  if (cast) return [...unwrap(''), ...cast];
  // MySQL knows the others itself.
  if (dialect !== 'postgresql' && dialect !== 'sqlite') return [];
  if (keyword.key === 'oj') return unwrap('');
  if (isCall) return [...unwrap(''), ...functionEscape(tokens, span.start + 2, dialect)];
  const type = Object.hasOwn(LITERAL_TYPES, keyword.key) ? LITERAL_TYPES[keyword.key] : undefined;
  if (!type || first === closer) return [];
  if (dialect === 'postgresql') return unwrap('cast(', ` as ${type})`);
  return [...unwrap(''), ...(type === 'timestamp' ? asStoredBySqlite(first) : [])];
}

/** SQLite compares times as text, and we store a fraction only where there is one, with three digits or six. */
function asStoredBySqlite(literal: Token): Replacement[] {
  const [, seconds, fraction] = /^'([\d: -]+)\.(\d*?)0*'$/.exec(literal.text) ?? [];
  if (seconds === undefined) return [];
  const digits = fraction === '' ? '' : `.${fraction.padEnd(fraction.length > 3 ? 6 : 3, '0')}`;
  return [replace(literal, literal, `'${seconds}${digits}'`)];
}

/** `convert(x, SQL_INTEGER)` as a cast. `undefined` for a type that the database has no sure match for. */
function conversionEscape(tokens: readonly Token[], at: number, dialect: Dialect): Replacement[] | undefined {
  const { close } = tokens[at + 1];
  const [comma, type] = tokens.slice(close - 2, close);
  const target = CAST_TYPES.find(({ names }) => names.has(type.key.replace(/^sql_/, '')))?.as[dialect];
  if (comma.key !== ',' || !target) return undefined;
  return [replace(tokens[at], tokens[at], 'cast'), replace(comma, type, ` as ${target}`)];
}

/** A function that is not known here keeps its name, which the database may have. */
function functionEscape(tokens: readonly Token[], at: number, dialect: 'postgresql' | 'sqlite'): Replacement[] {
  const [name, open] = [tokens[at], tokens[at + 1]];
  const close = tokens[open.close];
  const own = <T>(table: Readonly<Record<string, T>>): T | undefined =>
    Object.hasOwn(table, name.key) ? table[name.key] : undefined;
  const around = (opening: string, closing: string): Replacement[] => [
    replace(name, open, opening),
    replace(close, close, closing),
  ];
  const args = itemsOf(tokens, at + 1);
  const commas = args
    .slice(0, -1)
    .map((item) => tokens[firstAtOrAfter(tokens, ({ start }) => start, item.at(-1)?.end ?? open.end)]);
  const joinedBy = (text: string): Replacement[] => commas.map((comma) => replace(comma, comma, text));

  const clock = own(CLOCKS);
  if (clock && args.length === 0) return [replace(name, close, clock)];
  const part = own(DATE_PARTS);
  if (part && dialect === 'sqlite') return around(`cast(strftime('${part[1]}', `, ') as integer)');
  if (part) return around(`cast(floor(extract(${part[0]} from `, ')) as integer)');
  // Sunday is 1.
  if (name.key === 'dayofweek' && dialect === 'sqlite') return around("(strftime('%w', ", ') + 1)');
  if (name.key === 'dayofweek') return around('cast(extract(dow from ', ') + 1 as integer)');
  if (name.key === 'timestampadd' && dialect === 'postgresql' && args.length === 3) {
    const unit = args[0][0]?.key ?? '';
    if (!Object.hasOwn(INTERVALS, unit)) return [];
    return [
      replace(name, commas[0], `(interval '${INTERVALS[unit]}' * (`),
      replace(commas[1], commas[1], ') + ('),
      replace(close, close, '))'),
    ];
  }
  // As in PostgreSQL's JDBC driver, spaces at the end do not count.
  if (name.key === 'length' && args.length === 1) return around('length(rtrim(', '))');
  // It gives NULL if either is, which their own concat() does not.
  if (name.key === 'concat') return [...around('((', '))'), ...joinedBy(') || (')];
  if (name.key === 'locate' && dialect === 'postgresql' && args.length === 2) {
    return [...around('position((', '))'), ...joinedBy(') in (')];
  }
  if (name.key === 'locate' && args.length === 2) {
    // instr() takes them the other way round, and placeholders have to keep their order.
    const opening = '(select instr(tybatis_text, tybatis_part) from (select ';
    return [...around(opening, ' as tybatis_text))'), ...joinedBy(' as tybatis_part,')];
  }
  const renamed = own(RENAMED[dialect]);
  return renamed ? [replace(name, name, renamed)] : [];
}
