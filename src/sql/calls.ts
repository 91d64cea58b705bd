import { words } from '../support/words';
import { allBlocks, type Outline } from './outline/nodes';
import { isName, type Token } from './tokens';

export interface FunctionCall {
  /** In lower case. `undefined` when it is quoted or has a schema, so that it need not mean a built-in function. */
  readonly name: string | undefined;
  /** The index of the last token of its name. */
  readonly at: number;
}

/** Keywords that may stand before a bracket, and that no database lets a function be named after. */
const RESERVED = words(`
  select from where and or not in exists any all some as on using join values having when then else case between like
  ilike is union intersect except distinct limit offset lateral row array set into group to returning with for`);
const MYSQL_RESERVED = words('xor div mod rlike regexp binary interval straight_join partition value');

/** Keywords that are only keywords after certain others. */
const RESERVED_AFTER: Readonly<Record<string, readonly string[] | undefined>> = {
  by: ['group', 'order', 'partition'],
  sets: ['grouping'],
  rollup: ['by', ','],
  cube: ['by', ','],
  conflict: ['on'],
  zone: ['time'],
  first: ['fetch'],
  next: ['fetch'],
  system: ['tablesample'],
  bernoulli: ['tablesample'],
  index: ['use', 'force', 'ignore'],
  key: ['use', 'force', 'ignore'],
  materialized: ['not'],
  varying: ['character', 'bit'],
};

/** Every name before a bracket that is not certainly something else, such as a keyword or a table with its columns. */
export function callsIn(outline: Outline): FunctionCall[] {
  const { tokens } = outline;
  const declared = declaredNames(outline);
  const calls: FunctionCall[] = [];
  for (let at = 0; at + 1 < tokens.length; at++) {
    if (tokens[at + 1].key !== '(' || !isName(tokens[at]) || declared.has(at) || isNoCall(outline, at)) continue;
    const hasSchema = tokens[at - 1]?.key === '.' && tokens[at - 2]?.key !== 'pg_catalog';
    calls.push({ name: hasSchema || tokens[at].kind === 'name' ? undefined : tokens[at].key, at });
  }
  return calls;
}

/** CTEs and the tables of inserts, whose brackets hold columns. */
function declaredNames(outline: Outline): Set<number> {
  const declared = new Set<number>();
  for (const block of allBlocks(outline)) {
    for (const name of block.cteNames) declared.add(name);
    if (block.kind === 'insert') declared.add(block.table.end - 1);
  }
  return declared;
}

function isNoCall({ tokens, syntax }: Outline, at: number): boolean {
  const { keyword } = tokens[at];
  const before = tokens[at - 1] as Token | undefined;
  if (RESERVED.has(keyword) || (syntax.dialect === 'mysql' && MYSQL_RESERVED.has(keyword))) return true;
  if (!before) return false;
  if (Object.hasOwn(RESERVED_AFTER, keyword) && RESERVED_AFTER[keyword]?.includes(before.key)) return true;
  // A type, or an alias with its columns.
  if (before.keyword === 'as' || before.key === '::') return true;
  // No call can follow a whole operand, as `over (…)` and `filter (…)` do.
  return before.key === ')' ? !closesPrefix(tokens, at - 1) : before.kind === 'string';
}

/** After `distinct on (…)` and `operator(…)`, an operand has yet to come. */
function closesPrefix(tokens: readonly Token[], close: number): boolean {
  const last = tokens[close - 1];
  if (!last) return true;
  const open = last.key === '(' ? close - 1 : last.parent;
  const owner = tokens[open - 1] as Token | undefined;
  return owner === undefined || owner.key === 'on' || owner.key === 'operator';
}
