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
import { type Meeting, pairingsIn, pairingsWithSubquery } from './pairings';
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
const BEFORE_COMPARISON = words('( , where on and or not when having select distinct then else');
const JOINS_OPERANDS = words('+ - * / % & | ^ || < > [ . collate div mod');
const NO_COLUMN = words('end null true false');
const UPDATE_MODIFIERS = words('low_priority ignore or rollback abort replace fail');
/** After anything else, a table goes by its alias. */
const AFTER_TABLE = words(
  ', ) ( on using join left right inner cross full natural straight_join use force ignore indexed',
);
const NOWHERE: Span = { start: 0, end: 0 };
const PASSES_VALUE_ON = words('coalesce ifnull if iif');

/** MySQL and SQLite cannot say what type a placeholder has, but they can say that of the column beside it. */
export function probesOf(outline: Outline): Probe[] {
  const { tokens } = outline;
  if (!tokens.some(({ slot }) => slot >= 0)) return [];
  const prefix = withClauseOf(outline);
  const places = allBlocks(outline).flatMap((block) => placesIn(outline, block));
  const compared = new Map(places.map((place): [Place, Meeting[]] => [place, []]));
  for (const place of places) {
    for (const meeting of comparisonsOf(outline, place)) {
      compared.get(ownerOf(tokens, meeting.column, place, places))?.push(meeting);
    }
  }
  return [...compared].flatMap(([place, meetings]) => {
    const probe = probeOf(outline, place, meetings);
    return probe.uses.length > 0 ? { ...probe, prefix } : [];
  });
}

/** Tables, and the parts of a statement in which their columns meet values. */
interface Place {
  readonly block: Block;
  /** Where a subquery can see its tables. */
  readonly reach: Span;
  readonly sources: readonly Span[];
  readonly insert?: InsertBlock;
  readonly assignments?: Span;
  readonly conditions: readonly Span[];
  readonly having?: Span;
}

/** In a correlated subquery, `t.a` is a column of the nearest query around it that has a `t`. */
function ownerOf(tokens: readonly Token[], column: Span, place: Place, places: readonly Place[]): Place {
  if (column.end - column.start !== 3) return place;
  const nameOf = ({ text }: Token): string => text.toLowerCase();
  const table = nameOf(tokens[column.start]);
  const isTable = (at: number, end: number): boolean =>
    nameOf(tokens[at]) === table && (at + 1 === end || AFTER_TABLE.has(tokens[at + 1].keyword));
  const hasTable = ({ sources }: Place): boolean =>
    sources.some(({ start, end }) => tokens.slice(start, end).some((_, offset) => isTable(start + offset, end)));
  if (hasTable(place)) return place;
  const around = places.filter(({ reach }) => reach.start <= column.start && column.end <= reach.end);
  return around.sort((left, right) => right.reach.start - left.reach.start).find(hasTable) ?? place;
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
        const conditions = [...term.items, ...bodies(term.clauses, 'from', 'where')];
        const reach = { start: term.items[0]?.start ?? 0, end: term.clauses.at(-1)?.body.end ?? 0 };
        return { block, reach, sources: bodies(term.clauses, 'from'), conditions, having };
      });
    case 'change': {
      let { start } = block.target;
      while (start < block.target.end && UPDATE_MODIFIERS.has(tokens[start].keyword)) start++;
      const updated = block.verb === 'update' ? [{ start, end: block.target.end }] : [];
      const sources = [...updated, ...bodies(block.clauses, 'from')];
      const [assignments] = bodies(block.clauses, 'set');
      const conditions = [...sources, ...bodies(block.clauses, 'set', 'where')];
      return [{ block, reach: block.span, sources, assignments, conditions }];
    }
    case 'insert': {
      const sources = [block.table];
      const upsert = block.upsert && assignmentsOfUpsert(tokens, block.upsert);
      return [
        { block, reach: NOWHERE, sources, insert: block, conditions: [] },
        { block, reach: upsert ?? NOWHERE, sources, assignments: upsert, conditions: upsert ? [upsert] : [] },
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

function comparisonsOf(outline: Outline, { block, conditions, having }: Place): Meeting[] {
  const inConditions = conditions.flatMap((span) => {
    const beside = comparedIn(outline, span);
    const slots = new Set(beside.map(({ slot }) => slot));
    return [...beside, ...pairingsIn(outline, span).filter(({ slot }) => !slots.has(slot))];
  });
  // Outside an aggregate, a name in HAVING may be a label.
  const isAggregated = ({ column }: Meeting): boolean =>
    ['min', 'max'].includes(outline.tokens[column.start - 2]?.keyword);
  const inHaving = having ? pairingsIn(outline, having).filter(isAggregated) : [];
  return [...inConditions, ...inHaving, ...pairingsWithSubquery(outline, block)];
}

function probeOf(
  outline: Outline,
  { sources, insert, assignments }: Place,
  compared: readonly Meeting[],
): Omit<Probe, 'prefix'> {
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
  // An assignment looks like a comparison too.
  const stored = new Set(uses.map(({ slot }) => slot));
  for (const meeting of compared) if (!stored.has(meeting.slot)) add(meeting, false);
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
