import { words } from '../support/words';
import { TAKES_ANY_TYPE } from './function-names';
import { allBlocks, type Outline } from './outline/nodes';
import { pairingsIn, pairingsWithSubquery } from './pairings';
import { endOfName, isName, type Token } from './tokens';

/**
 * What tells the database a bound value's type:
 * - `column`: it is stored in, or compared with, something that has a type;
 * - `paired`: on PostgreSQL, it is compared with a column that is not beside it, as in `(a, b) = (?, ?)`;
 * - `arithmetic`: it is added, multiplied and so on, so its own type decides the precision;
 * - `result`: it is what a CASE, a select or a row of VALUES gives;
 * - `operand`: it stands anywhere else that its own type matters, as in a function;
 * - `untyped`: nothing does, as in `? is null`.
 */
export type Role = 'column' | 'paired' | 'arithmetic' | 'result' | 'operand' | 'untyped';

export const COMPARISONS = words('= <> != < > <= >= <=> like ilike between');
const ARITHMETIC = words('+ - * / % div mod ^ & |');
const GIVES_RESULT = words('then else select');

/** By the position of the value. */
export function rolesOf(outline: Outline): Role[] {
  const { tokens, statements, syntax } = outline;
  const roles: Role[] = [];
  const insertedRows = statements.flatMap((statement) => (statement.kind === 'insert' ? statement.rows : []));
  for (const { start, end } of insertedRows.flatMap(({ cells }) => cells)) {
    if (end - start === 1 && tokens[start].kind === 'placeholder') roles[tokens[start].slot] = 'column';
  }
  tokens.forEach(({ kind, slot }, at) => {
    if (kind !== 'placeholder') return;
    // Only PostgreSQL gives a value the type of the other arguments.
    const takesColumnType = syntax.dialect === 'postgresql' && fallsBackOnItsColumn(tokens, at);
    roles[slot] ??= takesColumnType ? 'column' : roleAt(tokens, at);
  });
  if (syntax.dialect === 'postgresql') markPaired(roles, outline);
  return roles;
}

function markPaired(roles: Role[], outline: Outline): void {
  const isLoose = (role: Role): boolean => role === 'result' || role === 'operand';
  if (!roles.some(isLoose)) return;
  for (const block of allBlocks(outline)) {
    const meetings = [...pairingsIn(outline, block.span), ...pairingsWithSubquery(outline, block)];
    for (const { slot } of meetings) if (isLoose(roles[slot])) roles[slot] = 'paired';
  }
}

function roleAt(tokens: readonly Token[], at: number): Role {
  const before = tokens[at - 1]?.key;
  const after = tokens[at + 1]?.key;
  const bracketOwner = tokens[tokens[at].parent - 1]?.key;
  const startsItem = before === '(' || before === ',';
  const isWholeItem = startsItem && (after === ')' || after === ',');
  if (after === '::' || (isWholeItem && bracketOwner === 'in')) return 'column';
  if (after === 'is' || (isWholeItem && TAKES_ANY_TYPE.has(bracketOwner))) return 'untyped';
  if (ARITHMETIC.has(before) || ARITHMETIC.has(after)) return 'arithmetic';
  if (before === '||' || after === '||') return 'operand';
  if (COMPARISONS.has(before)) return hasType(tokens[at - 2]) ? 'column' : 'operand';
  if (isUpperBound(tokens, at)) return 'column';
  if (COMPARISONS.has(after)) return hasType(tokens[at + 2]) ? 'column' : 'operand';
  return GIVES_RESULT.has(before) || (startsItem && !isArgument(tokens, at)) ? 'result' : 'operand';
}

/** A column, a call or a subquery, as opposed to a literal or another placeholder. */
function hasType(token: Token | undefined): boolean {
  return isName(token) || token?.key === ')';
}

/** As in `between x and ?`. */
function isUpperBound(tokens: readonly Token[], at: number): boolean {
  return tokens[at - 1]?.key === 'and' && tokens[at - 3]?.key === 'between';
}

function isArgument(tokens: readonly Token[], at: number): boolean {
  const { parent } = tokens[at];
  const owner = tokens[parent - 1] as Token | undefined;
  return isName(owner) && owner?.key !== 'values' && tokens[parent + 1].key !== 'select';
}

/** As in `price = coalesce(?, price)`. */
function fallsBackOnItsColumn(tokens: readonly Token[], at: number): boolean {
  const [column, equals, call, open] = tokens.slice(Math.max(at - 4, 0), at);
  if (equals?.key !== '=' || call?.key !== 'coalesce' || open?.key !== '(' || tokens[at + 1]?.key !== ',') return false;
  const last = endOfName(tokens, at + 2);
  return isName(column) && last + 1 === open.close && tokens[last].text.toLowerCase() === column.text.toLowerCase();
}
