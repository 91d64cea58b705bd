import { words } from '../support/words';
import { TAKES_ANY_TYPE } from './function-names';
import type { Outline } from './outline/nodes';
import { isName, type Token } from './tokens';

/**
 * What tells the database a bound value's type:
 * - `column`: it is stored in, or compared with, something that has a type;
 * - `arithmetic`: it is added, multiplied and so on, so its own type decides the precision;
 * - `result`: it is what a CASE, a select or a row of VALUES gives;
 * - `operand`: it stands anywhere else that its own type matters, as in a function;
 * - `untyped`: nothing does, as in `? is null`.
 */
export type Role = 'column' | 'arithmetic' | 'result' | 'operand' | 'untyped';

export const COMPARISONS = words('= <> != < > <= >= <=> like ilike between');
const ARITHMETIC = words('+ - * / % div mod ^ & |');

export function rolesOf({ tokens, statements }: Outline): Role[] {
  const roles: Role[] = [];
  const insertedRows = statements.flatMap((statement) => (statement.kind === 'insert' ? statement.rows : []));
  for (const { start, end } of insertedRows.flatMap(({ cells }) => cells)) {
    if (end - start === 1 && tokens[start].kind === 'placeholder') roles[tokens[start].slot] = 'column';
  }
  tokens.forEach((token, index) => {
    if (token.kind === 'placeholder') roles[token.slot] ??= roleAt(tokens, index);
  });
  return roles;
}

function roleAt(tokens: readonly Token[], index: number): Role {
  const before = tokens[index - 1]?.key;
  const after = tokens[index + 1]?.key;
  const owner = tokens[tokens[index].parent - 1]?.key;
  const alone = (before === '(' || before === ',') && (after === ')' || after === ',');
  const typed = (token: Token | undefined): boolean => isName(token) || token?.key === ')';
  if (after === '::' || (alone && owner === 'in')) return 'column';
  if (after === 'is' || (alone && TAKES_ANY_TYPE.has(owner))) return 'untyped';
  if (ARITHMETIC.has(before) || ARITHMETIC.has(after)) return 'arithmetic';
  if (before === '||' || after === '||') return 'operand';
  if (COMPARISONS.has(before)) return typed(tokens[index - 2]) ? 'column' : 'operand';
  if (before === 'and' && tokens[index - 3]?.key === 'between') return 'column';
  if (COMPARISONS.has(after)) return typed(tokens[index + 2]) ? 'column' : 'operand';
  const { parent } = tokens[index];
  const inCall = isName(tokens[parent - 1]) && owner !== 'values' && tokens[parent + 1].key !== 'select';
  return ['then', 'else', 'select'].includes(before) || (!inCall && (before === '(' || before === ','))
    ? 'result'
    : 'operand';
}
