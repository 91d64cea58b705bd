import { ensure } from '../support/kinds';
import { words } from '../support/words';
import {
  allBlocks,
  type Block,
  type Clause,
  type ClauseName,
  type InsertBlock,
  type Outline,
  type Span,
} from './outline/nodes';
import { readQuery } from './outline/query';
import { Reader } from './outline/reader';
import { type Meeting, pairingsIn } from './pairings';
import { closeOf, endOfName, isName, type Token } from './tokens';

/** A select that gives the columns which some bound values are stored in or compared with. It is only ever described. */
export interface Probe {
  /** What stands before the select, and what follows its FROM. */
  readonly prefix: string;
  readonly source: string;
  /** `undefined` stands for all columns of the table, as in an insert that lists none. */
  readonly columns: readonly string[] | undefined;
  /** How many values a row of an insert has. */
  readonly width?: number;
  readonly uses: readonly Use[];
}

export interface Use {
  readonly slot: number;
  /** The position of its column. */
  readonly column: number;
  readonly isStored: boolean;
}

const COMPARISONS = words('= <> != < > <= >= <=> is');
const BEFORE_COMPARISON = words('( , where on and or not when having');
const JOINS_OPERANDS = words('+ - * / % & | ^ || < > [ . collate div mod');
const NO_COLUMN = words('end null true false');
const UPDATE_MODIFIERS = words('low_priority ignore or rollback abort replace fail');
const PASSES_VALUE_ON = words('coalesce ifnull if iif');

/** MySQL and SQLite cannot say what type a placeholder has, but they can say that of the column beside it. */
export function probesOf(outline: Outline): Probe[] {
  const { tokens } = outline;
  if (!tokens.some(({ slot }) => slot >= 0)) return [];
  const prefix = withClauseOf(outline);
  return allBlocks(outline).flatMap((block) =>
    placesIn(outline, block).flatMap((place) => {
      const probe = probeOf(outline, place);
      return probe.uses.length > 0 ? { ...probe, prefix } : [];
    }),
  );
}

/** Tables, and the parts of a statement in which their columns meet values. */
interface Place {
  readonly sources: readonly Span[];
  readonly insert?: InsertBlock;
  readonly assignments?: Span;
  readonly conditions: readonly Span[];
  readonly having?: Span;
}

/** Only that of a lone query, which is where a CTE is likely to be compared with. */
function withClauseOf({ sql, tokens, statements, nested }: Outline): string {
  const [statement] = statements;
  const lastName = statements.length === 1 ? statement.cteNames.at(-1) : undefined;
  if (lastName === undefined) return '';
  let at = lastName;
  while (at < statement.span.end && !nested.has(at)) at++;
  return `${sql.slice(0, tokens[closeOf(tokens, at)]?.end)} `;
}

function placesIn({ tokens }: Outline, block: Block): Place[] {
  const bodies = (clauses: readonly Clause[], ...names: ClauseName[]): Span[] =>
    clauses.filter(({ name }) => names.includes(name)).map(({ body }) => body);
  switch (block.kind) {
    case 'query':
      return block.terms.flatMap((term) => {
        if (term.kind !== 'select') return [];
        const [having] = bodies(term.clauses, 'having');
        return { sources: bodies(term.clauses, 'from'), conditions: bodies(term.clauses, 'from', 'where'), having };
      });
    case 'change': {
      let { start } = block.target;
      while (start < block.target.end && UPDATE_MODIFIERS.has(tokens[start].keyword)) start++;
      const updated = block.verb === 'update' ? [{ start, end: block.target.end }] : [];
      const sources = [...updated, ...bodies(block.clauses, 'from')];
      const [assignments] = bodies(block.clauses, 'set');
      return [{ sources, assignments, conditions: [...sources, ...bodies(block.clauses, 'where')] }];
    }
    case 'insert': {
      const sources = [block.table];
      const upsert = block.upsert && assignmentsOfUpsert(tokens, block.upsert);
      return [
        { sources, insert: block, conditions: [] },
        { sources, assignments: upsert, conditions: [] },
      ];
    }
    case 'other':
      return [];
  }
}

function assignmentsOfUpsert(tokens: readonly Token[], upsert: Span): Span {
  const reader = new Reader(tokens, upsert, 'generic');
  reader.until(() => reader.take('update'));
  reader.take('set');
  return reader.until(() => reader.sees('where'));
}

function probeOf(outline: Outline, { sources, insert, assignments, conditions, having }: Place): Omit<Probe, 'prefix'> {
  const { sql, tokens } = outline;
  const textOf = (span: Span): string => sql.slice(tokens[span.start].start, tokens[span.end - 1].end);
  const isEmpty = ({ start, end }: Span): boolean => start >= end;
  const positions = new Map<string, number>();
  const uses: Use[] = [];
  const add = ({ column, slot }: Meeting, isStored: boolean): void => {
    if (!isEmpty(column))
      uses.push({ slot, isStored, column: ensure(positions, textOf(column), () => positions.size) });
  };
  if (sources.length === 0 || sources.some(isEmpty)) return { source: '', columns: [], uses };

  const rows = insert ? insertedCells(outline, insert) : [];
  for (const cells of rows) {
    cells.forEach((cell, position) => {
      for (const slot of resultSlots(outline, cell)) {
        if (!insert?.columns) uses.push({ slot, isStored: true, column: position });
        else if (position < insert.columns.length) add({ column: insert.columns[position], slot }, true);
      }
    });
  }
  for (const meeting of assignments ? assignedIn(outline, assignments) : []) add(meeting, true);
  for (const span of conditions) {
    const beside = comparedIn(outline, span);
    const slots = new Set(beside.map(({ slot }) => slot));
    const apart = pairingsIn(outline, span).filter(({ slot }) => !slots.has(slot));
    for (const meeting of [...beside, ...apart]) add(meeting, false);
  }
  for (const meeting of having ? pairingsIn(outline, having) : []) {
    // Outside an aggregate, a name there may be a label.
    if (['min', 'max'].includes(tokens[meeting.column.start - 2]?.keyword)) add(meeting, false);
  }
  const columns = insert && !insert.columns ? undefined : [...positions.keys()];
  return { source: uses.length > 0 ? sources.map(textOf).join(', ') : '', columns, width: rows[0]?.length, uses };
}

/** Of each row of VALUES, or of each select that gives the rows. After a `*`, positions are not known. */
function insertedCells({ tokens, syntax }: Outline, insert: InsertBlock): (readonly Span[])[] {
  if (insert.source !== 'other') return insert.rows.map(({ cells }) => cells);
  const terms = readQuery(new Reader(tokens, insert.rest, syntax.dialect))?.terms ?? [];
  return terms.flatMap((term) =>
    term.kind === 'select' && !term.items.some(({ end }) => tokens[end - 1]?.key === '*') ? [term.items] : [],
  );
}

function assignedIn(outline: Outline, assignments: Span): Meeting[] {
  const { tokens, syntax } = outline;
  return new Reader(tokens, assignments, syntax.dialect).itemsIn(assignments).flatMap(({ start, end }) => {
    if (tokens[start]?.key === '(') return pairingsIn(outline, { start, end });
    const equals = endOfName(tokens, start) + 1;
    if (tokens[equals]?.key !== '=') return [];
    return resultSlots(outline, { start: equals + 1, end }).map((slot) => ({ column: { start, end: equals }, slot }));
  });
}

/** The placeholders whose value an expression may give unchanged: itself, or a result of its CASE or COALESCE. */
function resultSlots({ tokens, syntax }: Outline, span: Span): number[] {
  const { start, end } = span;
  if (end - start === 1) return tokens[start].slot >= 0 ? [tokens[start].slot] : [];
  const reader = new Reader(tokens, span, syntax.dialect);
  const first = reader.keyword();
  reader.step();
  if (PASSES_VALUE_ON.has(first) && tokens[start + 1]?.close === end - 1) {
    const results = reader.itemsIn(reader.takeBracket()).slice(first.endsWith('if') ? 1 : 0);
    return results.flatMap((item) =>
      item.end - item.start === 1 && tokens[item.start].slot >= 0 ? tokens[item.start].slot : [],
    );
  }
  const slots: number[] = [];
  for (; first === 'case' && !reader.done; reader.step()) {
    const isResult =
      ['then', 'else'].includes(reader.keyword(-1)) && ['when', 'else', 'end'].includes(reader.keyword(1));
    if (isResult && reader.token()?.kind === 'placeholder') slots.push(tokens[reader.at].slot);
  }
  return slots;
}

/** As in `a = ?`, `? < a`, `a in (?, ?)` and `a between ? and ?`. Subqueries are left to their own turn. */
function comparedIn({ tokens, nested }: Outline, span: Span): Meeting[] {
  const meetings: Meeting[] = [];
  const keywordAt = (at: number): string => tokens[at]?.keyword ?? '';
  const endsThere = (at: number): boolean => !JOINS_OPERANDS.has(keywordAt(at + 1)) && keywordAt(at + 1) !== '(';
  for (let at = span.start; at < span.end; at++) {
    if (nested.has(at)) at = closeOf(tokens, at);
    if (at >= span.end || !BEFORE_COMPARISON.has(keywordAt(at - 1))) continue;
    const valueIsFirst = tokens[at].slot >= 0 && COMPARISONS.has(keywordAt(at + 1));
    const start = valueIsFirst ? at + 2 : at;
    if (!isName(tokens[start]) || NO_COLUMN.has(keywordAt(start)) || BEFORE_COMPARISON.has(keywordAt(start))) continue;
    const column = { start, end: endOfName(tokens, start) + 1 };
    const values = valueIsFirst
      ? [at].filter(() => endsThere(column.end - 1))
      : valuesAfter(tokens, column.end).filter(endsThere);
    for (const value of values) if (tokens[value]?.slot >= 0) meetings.push({ column, slot: tokens[value].slot });
  }
  return meetings;
}

/** The indexes of the operands that the operator at `index` compares with. */
function valuesAfter(tokens: readonly Token[], index: number): number[] {
  const at = tokens[index]?.keyword === 'not' ? index + 1 : index;
  const operator = tokens[at]?.keyword ?? '';
  if (COMPARISONS.has(operator)) return [at + 1];
  if (operator === 'between') return tokens[at + 2]?.keyword === 'and' ? [at + 1, at + 3] : [];
  const values: number[] = [];
  if (operator !== 'in' || tokens[at + 1]?.key !== '(') return values;
  for (let item = at + 2; tokens[item]?.slot >= 0; item += 2) {
    values.push(item);
    if (tokens[item + 1]?.key !== ',') break;
  }
  return values;
}
