import { words } from '../../support/words';
import type { Token } from '../tokens';
import type { Clause, ClauseName, Span } from './nodes';
import type { Reader } from './reader';

/** After one of these an operand has to follow, so the next word cannot start a clause or be an alias. */
const WANTS_OPERAND = words(`
  select distinct from where set on using join update as and or not is in like between case when then else collate`);

/** Whether an expression or a table can end with this token. */
export function endsOperand(token: Token | undefined): boolean {
  if (!token) return false;
  if (token.kind === 'symbol') return token.key === ')' || token.key === ']';
  return !WANTS_OPERAND.has(token.keyword);
}

/**
 * The clause that starts at the reader's place, if one does. A word that some database allows as a name only counts
 * with the words that the grammar puts around it.
 */
export function clauseAt(reader: Reader): ClauseName | undefined {
  const keyword = reader.keyword();
  const before = reader.keyword(-1);
  const after = reader.keyword(1);
  switch (keyword) {
    case 'select':
    case 'into':
    case 'where':
    case 'having':
    case 'limit':
      return keyword;
    case 'union':
    case 'intersect':
    case 'except':
      return 'compound';
    case 'from':
      return continuesExpression(reader) ? undefined : 'from';
    case 'set':
      return before === 'character' ? undefined : 'set';
    case 'group':
    case 'order':
      // MySQL has `use index for order by (…)`.
      return after === 'by' && before !== 'for' ? keyword : undefined;
    case 'window':
      return reader.keyword(2) === 'as' && reader.keyword(3) === '(' ? 'window' : undefined;
    case 'offset':
      return reader.dialect === 'postgresql' || /^rows?$/.test(reader.keyword(2)) ? 'offset' : undefined;
    case 'fetch':
      return after === 'first' || after === 'next' ? 'fetch' : undefined;
    case 'for':
    case 'lock':
      return isLock(keyword, after) ? 'lock' : undefined;
    case 'procedure':
      return reader.dialect === 'mysql' ? 'procedure' : undefined;
    case 'on':
      return startsUpsert(reader) ? 'upsert' : undefined;
    case 'returning':
      // MySQL, unlike MariaDB, allows it as a name.
      return reader.dialect !== 'mysql' || (endsOperand(reader.token(-1)) && reader.token(1)) ? keyword : undefined;
    default:
      return undefined;
  }
}

export function isLock(keyword: string, after: string | undefined): boolean {
  if (keyword === 'lock') return after === 'in';
  return keyword === 'for' && ['update', 'share', 'no', 'key'].includes(after ?? '');
}

/** As in `is distinct from` and `rows from (…)`. */
function continuesExpression(reader: Reader): boolean {
  if (reader.keyword(-1) === 'distinct') return ['is', 'not'].includes(reader.keyword(-2));
  return reader.keyword(-1) === 'rows' && ['from', 'join', 'lateral'].includes(reader.keyword(-2));
}

function startsUpsert(reader: Reader): boolean {
  if (reader.sees('on', 'duplicate', 'key')) return true;
  return reader.sees('on', 'conflict') && ['(', 'do', 'on'].includes(reader.keyword(2));
}

/** Moves up to the next clause, and gives what it passed. */
export function untilClause(reader: Reader): Span {
  return reader.until(() => clauseAt(reader) !== undefined);
}

/** Reads clauses for as long as they are among the `allowed`. */
export function readClauses(reader: Reader, allowed: readonly ClauseName[]): Clause[] {
  const clauses: Clause[] = [];
  for (let name = clauseAt(reader); name && allowed.includes(name); name = clauseAt(reader)) {
    const start = reader.at;
    reader.step();
    if (name === 'group' || name === 'order') reader.step();
    clauses.push({ name, start, body: untilClause(reader) });
  }
  return clauses;
}
