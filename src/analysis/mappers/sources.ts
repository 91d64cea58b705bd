import type { DescribedColumn, TableColumn } from '../../driver/driver';
import { COMPARISONS } from '../../sql/roles';
import type { SqlText } from '../../sql/sql-text';
import { closeOf, endOfName, isName, type Token, tokenize } from '../../sql/tokens';
import { words } from '../../support/words';
import type { Describer } from './describer';
import { type TableReference, tableReferences } from './table-references';

export interface Table extends TableReference {
  /** Empty for a subquery, a common table expression or a function. */
  readonly columns: readonly TableColumn[];
}

/** What is known of a result column beyond its type. */
export interface Source {
  readonly table?: Table;
  readonly column?: TableColumn;
  readonly notNull: boolean;
  readonly isCount?: boolean;
  /** Its type as far as the SQL shows, for SQLite, which has none for a computed column. */
  readonly like?: Pick<TableColumn, 'kind'>;
}

/** What a bound value meets. */
export interface Meeting {
  readonly column: Pick<TableColumn, 'kind' | 'typeName'> & Partial<TableColumn>;
  readonly stored: boolean;
}

const ENDS_SELECT_LIST = words('from where order limit union intersect except into');
const MERGES_ROWS = words('union intersect except rollup cube sets');
const AGGREGATES = words('count sum avg min max total group_concat');
const COUNTS = words('count row_number rank dense_rank');
const TEXT_FUNCTIONS = words('lower upper trim substr substring replace concat group_concat printf strftime');
const TEXT: Meeting = { column: { kind: 'text', typeName: 'text' }, stored: false };
const NUMBER: Meeting = { column: { kind: 'integer', typeName: 'int' }, stored: false };

const same = (a: string | undefined, b: string | undefined): boolean => a?.toLowerCase() === b?.toLowerCase();

/** Ties a statement's columns and placeholders to the columns of its tables. Where its text does not tell, it says nothing. */
export class Sources {
  private constructor(
    private readonly text: SqlText,
    private readonly tokens: readonly Token[],
    private readonly tables: readonly Table[],
  ) {}

  static async of(text: SqlText, describer: Describer): Promise<Sources> {
    const tokens = tokenize(text.sql, text.syntax);
    const isCommon = (name: string): boolean =>
      tokens.some(
        (token, at) =>
          same(token.text, name) &&
          ['with', 'recursive', ','].includes(tokens[at - 1]?.key) &&
          tokens[0].key === 'with' &&
          ['as', '('].includes(tokens[at + 1]?.key) &&
          (tokens[at + 2]?.key === '(' || tokens[at + 1].key === '('),
      );
    const tables: Table[] = [];
    for (const reference of tableReferences(tokens)) {
      const written = text.sql.slice(tokens[reference.first].start, tokens[reference.last].end);
      tables.push({
        ...reference,
        columns: reference.name === '' || isCommon(reference.name) ? [] : await describer.tableColumns(written),
      });
    }
    return new Sources(text, tokens, tables);
  }

  /** The column that the name ending at `last` stands for, looking outwards from its own subquery. */
  private columnAt(last: number): { table: Table; column: TableColumn } | undefined {
    const { tokens } = this;
    if (!isName(tokens[last])) return undefined;
    const qualifier = tokens[last - 1]?.key === '.' ? tokens[last - 2].text : undefined;
    for (let { parent } = tokens[last]; ; parent = tokens[parent].parent) {
      const near = this.tables.filter(({ first }) => tokens[first].parent === parent);
      const found = near
        .filter(({ alias, name }) => !qualifier || same(alias ?? name, qualifier))
        .flatMap((table) => {
          const column = table.columns.find(({ name }) => same(name, tokens[last].text));
          return column ? { table, column } : [];
        });
      if (found.length > 0 || parent === -1 || near.some(({ columns }) => columns.length === 0))
        return found.length === 1 ? found[0] : undefined;
    }
  }

  meetings(): (Meeting | undefined)[] {
    const meetings: (Meeting | undefined)[] = [];
    const { insert } = this.text;
    const target = this.tables.find(({ first }) => this.tokens[first].depth === 0)?.columns ?? [];
    for (const row of insert?.rows ?? []) {
      row.cells.forEach((cell, at) => {
        const column = insert?.columns ? target.find(({ name }) => same(name, insert.columns?.[at])) : target[at];
        if (typeof cell === 'number' && column) meetings[cell] = { column, stored: true };
      });
    }
    this.tokens.forEach(({ slot }, index) => slot >= 0 && (meetings[slot] ??= this.meetingAt(index)));
    return meetings;
  }

  private meetingAt(index: number): Meeting | undefined {
    const { tokens } = this;
    const { parent, depth } = tokens[index];
    const key = (at: number): string => tokens[at]?.key;
    const met = (last: number, stored = false): Meeting | undefined => {
      const found = this.columnAt(key(last) === 'not' ? last - 1 : last);
      return found && { column: found.column, stored };
    };
    const isLike = (at: number): boolean => key(at) === 'like' || key(at) === 'ilike';
    if (key(index - 1) === 'limit' || key(index - 1) === 'offset' || key(index - 3) === 'limit') return NUMBER;
    if (isLike(index - 1) || isLike(parent - 2) || (key(index - 1) === '||' && isLike(index - 3))) return TEXT;
    if (key(parent - 1) === 'in' && key(parent + 1) !== 'select') return met(parent - 2);
    if (key(index - 1) === 'and' && key(index - 3) === 'between') return met(index - 4);
    if (COMPARISONS.has(key(index - 1))) {
      const clause = tokens.findLast(
        (token, at) =>
          at < index && token.depth === depth && ['set', 'where', 'on', 'update', 'when', 'having'].includes(token.key),
      );
      return met(index - 2, clause?.key === 'set' || clause?.key === 'update');
    }
    const neighbour = ['+', '-'].includes(key(index - 1)) ? met(index - 2) : undefined;
    if (neighbour)
      return ['integer', 'bigint', 'decimal', 'double'].includes(neighbour.column.kind) ? neighbour : undefined;
    return COMPARISONS.has(key(index + 1)) ? met(endOfName(tokens, index + 2)) : undefined;
  }

  /** One for each result column. */
  results(columns: readonly DescribedColumn[]): Source[] {
    const { tokens } = this;
    const top = tokens.filter(({ depth }) => depth === 0);
    const listed = top.some(({ key }) => MERGES_ROWS.has(key))
      ? []
      : this.selectList().flatMap((item) => this.sourcesOf(item));
    // With no GROUP BY, an aggregate gives a row even from no rows, and any bare column in it is null.
    const oneRow =
      !top.some(({ key }) => key === 'group') &&
      top.some(({ key, end }) => AGGREGATES.has(key) && this.text.sql[end] === '(') &&
      !top.some(({ key }) => key === 'over');
    return columns.map(({ nullable }, at) => {
      const source = listed.length === columns.length ? listed[at] : { notNull: nullable === false };
      return oneRow && source.column
        ? { notNull: false }
        : { ...source, notNull: source.notNull || (!source.column && nullable === false) };
    });
  }

  /** The indexes of each item's first token and of the one after its last. */
  private selectList(): [number, number][] {
    const { tokens } = this;
    const opener = this.text.returning ? 'returning' : 'select';
    let from = tokens.findIndex(({ key, depth }) => depth === 0 && key === opener) + 1;
    if (['distinct', 'all'].includes(tokens[from]?.key)) from++;
    const items: [number, number][] = [];
    for (let at = from; from > 0; at++) {
      const ends =
        at === tokens.length ||
        (tokens[at].depth === 0 && ENDS_SELECT_LIST.has(tokens[at].key) && tokens[at - 1].key !== '.');
      if (!ends && (tokens[at].key !== ',' || tokens[at].depth > 0)) continue;
      items.push([from, at]);
      from = ends ? 0 : at + 1;
    }
    return items;
  }

  private sourcesOf([first, end]: [number, number]): Source[] {
    const { tokens } = this;
    const of = ({ table, column }: { table: Table; column: TableColumn }): Source => ({
      table,
      column,
      notNull: !column.nullable && !table.optional,
    });
    if (tokens[end - 1]?.key === '*') {
      const qualifier = end - first > 1 ? tokens[end - 3].text : undefined;
      const tables = this.tables.filter(
        ({ first: at, alias, name }) => tokens[at].depth === 0 && (!qualifier || same(alias ?? name, qualifier)),
      );
      // The count will not match when a table's columns are unknown, and then nothing is claimed.
      return tables.flatMap((table) =>
        table.columns.length > 0
          ? table.columns.map((column) => of({ table, column }))
          : Array<Source>(10_000).fill({ notNull: false }),
      );
    }
    const { key, kind } = tokens[first];
    const called = tokens[first + 1]?.key === '(' && first + 1 < end;
    let last = called ? closeOf(tokens, first + 1) : endOfName(tokens, first);
    if (tokens[last + 1]?.key === 'over' && tokens[last + 2]?.key === '(') last = closeOf(tokens, last + 2);
    const rest = tokens.slice(last + 1, end);
    if (rest.length > 2 || (rest.length === 2 && rest[0].key !== 'as') || (rest.length === 1 && !isName(rest[0])))
      return [{ notNull: false }];
    if (kind === 'string' || kind === 'number')
      return [{ notNull: true, like: { kind: kind === 'string' ? 'text' : 'double' } }];
    if (!called) return [this.columnAt(last)].map((found) => (found ? of(found) : { notNull: false }));
    if (COUNTS.has(key) || key === 'exists') return [{ notNull: true, isCount: true, like: { kind: 'bigint' } }];
    const fallsBack =
      ['coalesce', 'ifnull'].includes(key) &&
      tokens[last - 2].key === ',' &&
      ['string', 'number'].includes(tokens[last - 1].kind);
    return [
      {
        notNull: fallsBack,
        like: TEXT_FUNCTIONS.has(key)
          ? { kind: 'text' }
          : key === 'avg' || key === 'total'
            ? { kind: 'double' }
            : undefined,
      },
    ];
  }
}
