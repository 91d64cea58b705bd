import { words } from '../../support/words';
import { nameOf } from '../tokens';
import { clauseAt, readClauses, untilClause } from './clauses';
import type { ChangeBlock, ClauseName, InsertBlock, Span } from './nodes';
import { Reader } from './reader';

const INSERT_MODIFIERS = words('low_priority high_priority delayed ignore or replace rollback abort fail');
const CHANGE_CLAUSES: readonly ClauseName[] = ['set', 'from', 'where', 'order', 'limit', 'offset', 'returning'];

type InsertParts = Omit<InsertBlock, 'span' | 'verb' | 'cteNames'>;
type InsertSource = Pick<InsertBlock, 'source' | 'columns' | 'rows'>;

/** Reads an UPDATE or DELETE from its verb. `undefined` means that its form is not recognised. */
export function readChange(reader: Reader): Pick<ChangeBlock, 'kind' | 'target' | 'clauses'> | undefined {
  reader.step();
  const target = untilClause(reader);
  const clauses = readClauses(reader, CHANGE_CLAUSES);
  return reader.done ? { kind: 'change', target, clauses } : undefined;
}

/** Reads an INSERT or REPLACE from its verb. `undefined` means that its form is not recognised. */
export function readInsert(reader: Reader): InsertParts | undefined {
  reader.step();
  const modifiers: string[] = [];
  for (; INSERT_MODIFIERS.has(reader.keyword()); reader.step()) modifiers.push(reader.keyword());
  reader.take('into');
  const table = readTableName(reader);
  if (!table) return undefined;
  reader.take('partition', '(');
  if (reader.take('as')) reader.step();

  const { source, columns, rows } = reader.take('set') ? readAssignments(reader) : readColumnsAndRows(reader);
  const isAt = (name: ClauseName): boolean => clauseAt(reader) === name;
  const rest = reader.until(() => isAt('upsert') || isAt('returning'));
  const upsert = isAt('upsert') ? reader.until(() => isAt('returning')) : undefined;
  const [returning] = readClauses(reader, ['returning']);
  if (!reader.done) return undefined;
  // Only MySQL's `as new` may follow the rows. Anything else, such as UNION or LIMIT, makes them a query.
  const rowsAreAll = rest.start === rest.end || reader.tokens[rest.start].keyword === 'as';
  const parts = { kind: 'insert', modifiers, table, columns, rest, upsert, returning } as const;
  return rowsAreAll ? { ...parts, source, rows } : { ...parts, source: 'other', rows: [] };
}

function readTableName(reader: Reader): Span | undefined {
  const start = reader.at;
  do {
    if (nameOf(reader.token(), reader.dialect) === undefined) return undefined;
    reader.step();
  } while (reader.take('.'));
  return { start, end: reader.at };
}

function readColumnsAndRows(reader: Reader): InsertSource {
  const listsColumns = reader.sees('(') && !['select', 'with', '('].includes(reader.keyword(1));
  const columns = listsColumns ? reader.itemsIn(reader.takeBracket()) : undefined;
  if (!reader.take('overriding', 'system', 'value')) reader.take('overriding', 'user', 'value');
  if (!reader.take('values') && !reader.take('value')) return { source: 'other', columns, rows: [] };
  const rows: InsertBlock['rows'][number][] = [];
  do {
    const start = reader.at;
    reader.take('row');
    if (!reader.sees('(')) return { source: 'other', columns, rows: [] };
    const cells = reader.itemsIn(reader.takeBracket());
    rows.push({ span: { start, end: reader.at }, cells });
  } while (reader.take(','));
  return { source: 'values', columns, rows };
}

/** MySQL's `set a = 1, b = 2`. */
function readAssignments(reader: Reader): InsertSource {
  const span = reader.until(() => reader.sees('as') || clauseAt(reader) !== undefined);
  const columns: Span[] = [];
  const cells: Span[] = [];
  for (const item of reader.itemsIn(span)) {
    const assignment = new Reader(reader.tokens, item, reader.dialect);
    columns.push(assignment.until(() => assignment.sees('=') || assignment.sees(':=')));
    assignment.step();
    cells.push({ start: assignment.at, end: item.end });
  }
  return { source: 'set', columns, rows: [{ span, cells }] };
}
