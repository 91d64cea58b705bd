import { words } from '../support/words';
import type { FunctionCall } from './calls';
import { CLOCK_WHEN_BARE, CLOCK_WORDS, COUNTING_FUNCTIONS, LOCAL_WORDS } from './function-names';
import type { BuiltInFunctions } from './functions';
import { isLock } from './outline/clauses';
import { allBlocks, type Block, type Outline } from './outline/nodes';
import { QUERY_VERBS } from './outline/outline';
import { onlySetsState, type StateChange, stateChangeOf } from './session-state';
import { tablesIn } from './tables';
import { closeOf, type Token } from './tokens';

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
  /** Names among which are all of its tables, in lower case; `undefined` when its text does not tell. */
  readonly tables: readonly string[] | undefined;
}

/** What a text shows by itself, before the functions that it calls are looked up. */
export interface TextFacts extends Pick<Effects, 'verb' | 'writes' | 'tables'> {
  /** The names of the functions. `undefined` stands for those that cannot be built in. */
  readonly calls: ReadonlySet<string | undefined>;
  /** It reads the clock or takes a random sample. */
  readonly readsClock: boolean;
  readonly locks: boolean;
  /** It uses a variable, a sequence or something else of this server or connection. */
  readonly isLocal: boolean;
  /** What it gives a row depends on the rows before, as with `@n := @n + 1`. */
  readonly countsRows: boolean;
  readonly stateChange: StateChange;
  /** It changes that state and nothing else, unless a function that it calls does. */
  readonly onlySetsState: boolean;
}

const INSPECTING_VERBS = words('show describe desc');
const CLOCK_TEXT = /^'(now|today|tomorrow|yesterday|subsec|subsecond)'$/i;

export function textFactsOf(outline: Outline, calls: readonly FunctionCall[]): TextFacts {
  const { tokens, statements, syntax } = outline;
  const isQuery = ({ verb }: Block): boolean => QUERY_VERBS.has(verb);
  const onlyReads = statements.length > 0 && allBlocks(outline).every((block) => isQuery(block) || isInspection(block));
  const takesNextValue = tokens.some(({ key }, at) => key === 'value' && tokens[at + 1]?.key === 'for');
  const hasVariable = syntax.dialect !== 'postgresql' && tokens.some(({ key }) => key === '@');
  return {
    verb: statements[0]?.verb ?? '',
    writes: !onlyReads || tokens.some(({ keyword }) => keyword === 'into'),
    tables: tablesIn(outline),
    calls: new Set(calls.map(({ name }) => name)),
    readsClock: tokens.some(isClockToken) || calls.some((call) => isGivenNoTime(tokens, call)),
    locks: tokens.some(({ keyword }, at) => isLock(keyword, tokens[at + 1]?.keyword)),
    isLocal: !statements.every(isQuery) || takesNextValue || hasVariable || tokens.some(isLocalWord),
    stateChange: stateChangeOf(outline, calls),
    onlySetsState: onlySetsState(outline),
    countsRows: takesNextValue || tokens.some(({ key }) => key === ':=' || COUNTING_FUNCTIONS.has(key)),
  };
}

export function effectsOf(text: TextFacts, functions: BuiltInFunctions): Effects {
  const kinds = new Set([...text.calls].map((name) => (name === undefined ? 'unknown' : functions.kindOf(name))));
  const { verb, writes, tables } = text;
  const portable = !writes && !text.locks && !text.isLocal && !kinds.has('local');
  const repeatable = portable && !text.readsClock && !kinds.has('changing');
  return { verb, writes, tables, portable, repeatable, opaque: kinds.has('unknown') };
}

function isInspection({ verb }: Block): boolean {
  return INSPECTING_VERBS.has(verb);
}

function isClockToken({ kind, key, text }: Token): boolean {
  return kind === 'string' ? CLOCK_TEXT.test(text) : CLOCK_WORDS.has(key) || key === 'tablesample';
}

/** The server's statistics and SQLite's pragma tables change without a write. */
export function isLocalWord({ key }: Token): boolean {
  return LOCAL_WORDS.has(key) || key.startsWith('pg_stat') || key.startsWith('pragma_');
}

function isGivenNoTime(tokens: readonly Token[], { name, at }: FunctionCall): boolean {
  const argumentTokens = closeOf(tokens, at + 1) - at - 2;
  // strftime takes a format first, and the time second.
  if (name === 'strftime') return argumentTokens <= 1;
  return argumentTokens === 0 && CLOCK_WHEN_BARE.has(name ?? '');
}
