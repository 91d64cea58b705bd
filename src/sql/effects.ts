import type { Dialect } from './dialect';
import {
  CLOCK_WHEN_BARE,
  NOT_FUNCTIONS,
  PURE_FAMILIES,
  PURE_FUNCTIONS,
  VOLATILE_FAMILIES,
  VOLATILE_FUNCTIONS,
  VOLATILE_WORDS,
} from './functions';
import { tableReferences } from './tables';
import { closeOf, isName, itemsOf, type Token, words } from './tokens';

/** What running a statement does, as far as its text shows. In doubt it does more. */
export interface Effects {
  /** Its main keyword, in lower case. */
  readonly verb: string;
  /** It only reads, takes no lock, and gives the same answer until the data changes. */
  readonly repeatable: boolean;
  /** It only reads, and needs nothing of this server or connection, so a replica can answer. */
  readonly portable: boolean;
  /** Its text writes. */
  readonly writes: boolean;
  /** It calls a function that is not built in, which may do anything. The other fields leave that out. */
  readonly opaque: boolean;
  /** The tables it names, in lower case; `undefined` when its text does not tell. */
  readonly tables: readonly string[] | undefined;
}

const READ_VERBS = words('select values table');
const WRITE_VERBS = words('insert update delete replace merge');
const INSPECTING_VERBS = words('show describe desc');
const CLOCK_OR_DICE =
  /^(now|sysdate|cur(date|time)|current_(date|time|timestamp)|local|utc_|rand|uuid$|gen_random|age$)/;
const CLOCK_TEXT = /^'(now|today|tomorrow|yesterday)'$/i;

export function effectsOf(tokens: readonly Token[], dialect: Dialect): Effects {
  const verb = verbOf(tokens);
  const reads = READ_VERBS.has(verb);
  let writes = !reads && !INSPECTING_VERBS.has(verb);
  let volatile = !reads;
  let local = !reads;
  let opaque = false;

  tokens.forEach((token, index) => {
    const { key } = token;
    const before = tokens[index - 1]?.key;
    const after = tokens[index + 1]?.key;
    const called = after === '(' && isName(token);
    if (WRITE_VERBS.has(key) && !called && (before === '(' || before === ')') && after !== ')') writes = true;
    else if (key === 'into' && reads) writes = true;
    else if (isLock(key, after) || (key === '@' && dialect !== 'postgresql') || (key === 'value' && after === 'for'))
      local = true;
    else if (VOLATILE_WORDS.has(key) || (called && VOLATILE_FUNCTIONS.has(key)) || VOLATILE_FAMILIES.test(key)) {
      volatile = true;
      local ||= !CLOCK_OR_DICE.test(key);
    } else if (token.kind === 'string') volatile ||= CLOCK_TEXT.test(token.text);
    else if (key.startsWith('pg_stat') || key === 'pg_locks') local = true;
    else if (called && readsClock(tokens, index)) volatile = true;
    else if (called && !isKnownCall(tokens, index)) opaque = true;
  });

  const named = reads || WRITE_VERBS.has(verb) || (verb === 'truncate' && !tokens.some(({ key }) => key === 'cascade'));
  const tables = named
    ? tableReferences(tokens)
        .map(({ name }) => name.toLowerCase())
        .filter((name) => name !== '')
    : [];
  const portable = !writes && !local;
  return {
    verb,
    writes,
    opaque,
    portable,
    repeatable: portable && !volatile,
    tables: tables.length > 0 ? [...new Set(tables)] : undefined,
  };
}

function verbOf(tokens: readonly Token[]): string {
  const first = tokens.find(({ kind }) => kind === 'word');
  if (first?.key !== 'with') return first?.key ?? '';
  return (
    tokens.find(({ key, depth }) => depth === first.depth && (READ_VERBS.has(key) || WRITE_VERBS.has(key)))?.key ??
    'select'
  );
}

export function isLock(key: string, after: string | undefined): boolean {
  return key === 'for' ? ['update', 'share', 'no', 'key'].includes(after ?? '') : key === 'lock' && after === 'in';
}

function readsClock(tokens: readonly Token[], index: number): boolean {
  const { key } = tokens[index];
  if (key === 'strftime') return itemsOf(tokens, index + 1).length === 1;
  return CLOCK_WHEN_BARE.has(key) && tokens[index + 2]?.key === ')';
}

/** A keyword, a pure function, or a name with a list of columns. */
function isKnownCall(tokens: readonly Token[], index: number): boolean {
  let start = index;
  while (tokens[start - 1]?.key === '.') start -= 2;
  const before = tokens[start - 1]?.key;
  if (['into', 'as', ')', 'insert', 'replace', 'ignore', 'with', 'recursive', '::'].includes(before)) return true;
  const { key } = tokens[index];
  if (start === index && (NOT_FUNCTIONS.has(key) || PURE_FUNCTIONS.has(key) || PURE_FAMILIES.test(key))) return true;
  const close = closeOf(tokens, index + 1);
  return tokens[close + 1]?.key === 'as' && tokens[close + 2]?.key === '(' && before === ',';
}
