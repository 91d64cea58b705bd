import type { BoundCall } from '../bind/call';
import { execute } from '../execute/execute';
import { throughPlugins } from '../execute/plugins';
import { onConnection } from '../execute/send';
import { Labels } from '../hydrate/labels';
import { hasJoins } from '../mapper/model';
import { type Dialect, placeholderAt, quoteName } from '../sql/dialect';
import { sqlText } from '../sql/sql-text';
import { MapperError } from '../support/errors';
import type { Scope } from '../transaction/scope';
import type { Bound, Column, ResultSet, Row } from '../values/column';
import { isClockTime } from '../values/decode';
import { wallClockText } from '../values/zone';
import { plannerFor } from './assemble';
import { checkRowCount } from './fetch';
import type { Page, PageRequest } from './page-request';
import { objectsOfPart } from './select';

/** MySQL and SQLite drop the ORDER BY of a subquery that has no LIMIT. */
const NO_LIMIT = { mysql: ' limit 18446744073709551615', sqlite: ' limit -1', postgresql: '', generic: '' };

export function selectPage(scope: Scope, call: BoundCall, request: PageRequest): Promise<Page<unknown>> {
  return throughPlugins(scope.channel.engine.plugins, call, (changed) => readPage(scope, changed, request));
}

async function readPage(scope: Scope, call: BoundCall, { page, size }: PageRequest): Promise<Page<unknown>> {
  const { statement, text, form } = call;
  if (text.effects.writes || text.compound || form.isProcedure || statement.resultMaps.length > 1) {
    throw new MapperError(
      'INVALID_CALL',
      `selectPage needs one plain select, and ${statement.id} is not.`,
      statement.at,
    );
  }
  const pager = new Pager(
    scope,
    call,
    await onConnection(scope.channel, {
      call,
      query: call,
      run: (connection) => connection.describe(text, call.values),
    }),
  );
  const offset = (page - 1) * size;
  const { rows, total } = await pager.count();
  const set =
    offset >= total ? undefined : await (rows === total ? pager.rows(offset, size) : pager.parents(offset, size));
  if (set) checkRowCount(call, [set]);
  const items = set ? await objectsOfPart(scope, call, set) : [];
  return { items, total, page, size, pages: Math.ceil(total / size) };
}

/** A table's columns need short and distinct names. A label stays where it can, for MariaDB's ORDER BY of a UNION. */
function columnNames(columns: readonly Column[], dialect: Dialect): string[] {
  const labels = new Labels(columns);
  return columns.map(({ name }, at) =>
    labels.indexOf(name) === at && /^[\p{L}\p{N}_$]+$/u.test(name) && Buffer.byteLength(name) < 64
      ? quoteName(name, dialect)
      : `tybatis_${at}`,
  );
}

/** Wraps a select as a table, so that any select can be counted and cut. */
class Pager {
  private readonly keys: readonly number[];
  private readonly names: readonly string[];

  constructor(
    private readonly scope: Scope,
    private readonly call: BoundCall,
    private readonly columns: readonly Column[],
  ) {
    const [map] = call.statement.resultMaps;
    const root = hasJoins(map) ? plannerFor(scope.channel.engine, call, map, columns).root : undefined;
    this.names = columnNames(columns, call.text.dialect);
    this.keys = root?.keyIndexes ?? [];
    if (root && this.keys.length === 0)
      throw new MapperError(
        'INVALID_MAPPER',
        `To page by parent, the result map ${map.id} needs an <id> that ${call.statement.id} selects.`,
        map.at,
      );
  }

  async count(): Promise<{ rows: number; total: number }> {
    const parents = `select sum(tybatis_n), count(*) from (select count(*) as tybatis_n from tybatis_page group by ${this.grouping()}) parents`;
    const [[rows, total]] = (
      await this.query(this.keys.length > 0 ? parents : 'select count(*), count(*) from tybatis_page', false)
    ).rows;
    return { rows: Number(rows), total: Number(total) };
  }

  /** For when each row is one object. */
  async rows(offset: number, size: number): Promise<ResultSet> {
    const { text, values } = this.call;
    const bounds = ` limit ${this.marker(0)} offset ${this.marker(1)}`;
    if (text.limited)
      return this.labelled(await this.query(`select * from tybatis_page${bounds}`, true, [size, offset]));
    return (
      await execute(this.scope.channel, this.call, {
        text: sqlText(text.sql + bounds, text.dialect),
        values: [...values, size, offset],
      })
    ).sets[0];
  }

  /** The page's parents are those whose first rows come at that place. Then all of their rows are read. */
  async parents(offset: number, size: number): Promise<ResultSet> {
    const list = this.grouping();
    const bounds = ` limit ${this.marker(0)} offset ${this.marker(1)}`;
    const firstSeen =
      this.call.text.dialect === 'mysql'
        ? `select distinct ${list} from tybatis_page`
        : `select ${list} from (select ${list}, row_number() over () as tybatis_n from tybatis_page) numbered group by ${list} order by min(tybatis_n)`;
    const { rows, columns } = await this.query(firstSeen + bounds, true, [size, offset]);
    const keys = rows.map((row) => row.map((value, at) => this.asBound(value, columns[at])));
    const values: Bound[] = [];
    const equals = (key: Row): string =>
      this.keys
        .map((index, at) =>
          key[at] === null
            ? `${this.names[index]} is null`
            : `${this.exact(index)} = ${this.marker(values.push(key[at] as Bound) - 1)}`,
        )
        .join(' and ');
    const simple = this.keys.length === 1 && keys.every(([key]) => key !== null);
    const filter = simple
      ? `${this.exact(this.keys[0])} in (${keys.map(([key]) => this.marker(values.push(key as Bound) - 1)).join(', ')})`
      : keys.map(equals).join(' or ');
    // IS TRUE keeps MySQL from building an index on the subquery, through which it would read rows in another order.
    const condition = keys.length === 0 ? '1 = 0' : this.call.text.dialect === 'mysql' ? `(${filter}) is true` : filter;
    return this.labelled(await this.query(`select * from tybatis_page where ${condition}`, true, values));
  }

  private asBound(key: unknown, column: Column): unknown {
    if (isClockTime(key, column)) return wallClockText(key);
    // Text takes the column's type, and the number 1.1 is not equal to a REAL 1.1.
    return typeof key === 'number' && this.call.text.dialect === 'postgresql' ? String(key) : key;
  }

  /** Keys are told apart by their exact text, as they are when rows become objects. */
  private exact(index: number): string {
    const ignoresCase = this.call.text.dialect === 'mysql' && this.columns[index].kind === 'text';
    return ignoresCase ? `cast(convert(${this.names[index]} using utf8mb4) as binary)` : this.names[index];
  }

  private grouping(): string {
    return this.keys.map((index) => this.exact(index)).join(', ');
  }

  private marker(index: number): string {
    return placeholderAt(this.call.values.length + index, this.call.text.dialect);
  }

  private labelled({ columns, rows }: ResultSet): ResultSet {
    return { rows, columns: columns.map((column, at) => ({ ...column, name: this.columns[at].name })) };
  }

  private async query(select: string, ordered: boolean, more: readonly Bound[] = []): Promise<ResultSet> {
    const { text, values } = this.call;
    const sql = `with tybatis_page (${this.names.join(', ')}) as (${text.sql}${ordered && !text.limited ? NO_LIMIT[text.dialect] : ''}) ${select}`;
    return (
      await execute(this.scope.channel, this.call, { text: sqlText(sql, text.dialect), values: [...values, ...more] })
    ).sets[0];
  }
}
