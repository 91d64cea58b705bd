import { words } from '../../support/words';
import { clauseAt, readClauses, untilClause } from './clauses';
import type { Clause, ClauseName, QueryBlock, SelectTerm, Term } from './nodes';
import type { Reader } from './reader';

const MYSQL_SELECT_OPTIONS = words(`
  distinctrow high_priority straight_join sql_small_result sql_big_result sql_buffer_result sql_cache sql_no_cache
  sql_calc_found_rows`);
const SELECT_CLAUSES: readonly ClauseName[] = ['into', 'from', 'where', 'group', 'having', 'window'];
const LIMIT_CLAUSES: readonly ClauseName[] = ['limit', 'offset', 'fetch'];
const ENDING_CLAUSES: readonly ClauseName[] = ['lock', 'into'];

type QueryParts = Pick<QueryBlock, 'kind' | 'terms' | 'orderBy' | 'limits' | 'endings'>;

/** Reads a query from after its WITH. `undefined` means that its form is not recognised. */
export function readQuery(reader: Reader): QueryParts | undefined {
  const terms: Term[] = [];
  do {
    const term = readTerm(reader);
    if (!term) return undefined;
    terms.push(term);
  } while (takeSetOperator(reader));

  const [orderBy, secondOrder] = readClauses(reader, ['order']);
  // PostgreSQL takes the lock before the limit too.
  const earlyEndings = readClauses(reader, ENDING_CLAUSES);
  const limits = readClauses(reader, LIMIT_CLAUSES);
  const endings = [...earlyEndings, ...readClauses(reader, ENDING_CLAUSES)];
  return reader.done && !secondOrder ? { kind: 'query', terms, orderBy, limits, endings } : undefined;
}

function takeSetOperator(reader: Reader): boolean {
  if (clauseAt(reader) !== 'compound') return false;
  reader.step();
  if (!reader.take('all')) reader.take('distinct');
  return true;
}

function readTerm(reader: Reader): Term | undefined {
  if (reader.take('select')) return readSelect(reader);
  if (reader.take('values') || reader.take('table')) {
    untilClause(reader);
    return { kind: 'rows' };
  }
  const open = reader.at;
  return reader.take('(') ? { kind: 'bracket', open } : undefined;
}

function readSelect(reader: Reader): SelectTerm | undefined {
  const options: number[] = [];
  let distinct: SelectTerm['distinct'] = 'no';
  while (isSelectOption(reader)) {
    if (reader.keyword().startsWith('distinct')) distinct = 'rows';
    options.push(reader.at);
    reader.step();
    if (reader.take('on', '(')) distinct = 'on';
  }
  const items = reader.itemsIn(untilClause(reader));
  const clauses = readClauses(reader, SELECT_CLAUSES);
  return areInOrder(clauses) ? { kind: 'select', options, distinct, items, clauses } : undefined;
}

function isSelectOption(reader: Reader): boolean {
  const keyword = reader.keyword();
  return (
    keyword === 'all' || keyword === 'distinct' || (reader.dialect === 'mysql' && MYSQL_SELECT_OPTIONS.has(keyword))
  );
}

/** INTO may stand in several places. */
function areInOrder(clauses: readonly Clause[]): boolean {
  const ranks = clauses.filter(({ name }) => name !== 'into').map(({ name }) => SELECT_CLAUSES.indexOf(name));
  return ranks.every((rank, at) => at === 0 || rank > ranks[at - 1]);
}
