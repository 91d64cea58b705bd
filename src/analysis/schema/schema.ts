import type { TableColumn } from '../../driver/driver';
import { splitTableName } from '../../driver/table-name';
import { quoteQualifiedName } from '../../sql/dialect';
import { SqlText } from '../../sql/sql-text';
import { TybatisError } from '../../support/errors';
import { suggest } from '../../support/suggest';
import type { Column } from '../../values/column';
import type { Database } from '../database';
import type { TableName } from '../tree/nodes';
import { parseStatement, type Tree } from '../tree/parse';
import { enumLabels, ownAggregates, viewDefinition } from './catalog-queries';
import type { ColumnOverrides, Override } from './overrides';

export interface Table {
  /** As SQL spells it. */
  readonly written: string;
  readonly name: string;
  readonly columns: readonly TableColumn[];
  /** Set for a view. A database's own word on whether its columns can be null is not to be trusted. */
  readonly view?: { readonly tree: Tree | undefined };
}

/** The tables, views and types of a database. It is loaded first, so that inference need not wait for it. */
export class Schema {
  readonly #database: Database;
  readonly #overrides: ColumnOverrides;
  readonly #tables = new Map<string, Table | undefined>();
  #enums: ReadonlyMap<string, string[]> | undefined;
  #aggregates: ReadonlySet<string> = new Set();

  constructor(database: Database, overrides: ColumnOverrides = new Map()) {
    this.#database = database;
    this.#overrides = overrides;
  }

  get dialect(): Database['driver']['dialect'] {
    return this.#database.driver.dialect;
  }

  /** Loads the tables that a statement names, and those of the views among them. */
  async loadFor(tree: Tree | undefined): Promise<void> {
    if (!this.#enums) {
      this.#enums = await enumLabels(this.#database);
      this.#aggregates = await ownAggregates(this.#database);
    }
    for (const { written } of tree?.tables ?? []) await this.load(written);
  }

  /** `undefined` if there is no such table, or we may not read it. */
  async load(written: string): Promise<Table | undefined> {
    if (this.#tables.has(written)) return this.#tables.get(written);
    const columns = await this.#columnsOf(written);
    const definition = columns.length > 0 ? await viewDefinition(this.#database, written) : undefined;
    const view =
      definition === undefined ? undefined : { tree: await parseStatement(definition, this.#database.syntax) };
    const { name } = splitTableName(written, this.dialect);
    const table = columns.length > 0 ? { written, name, columns, view } : undefined;
    this.#tables.set(written, table);
    await this.loadFor(view?.tree);
    return table;
  }

  table({ written }: TableName): Table | undefined {
    return this.#tables.get(written);
  }

  overrideOf(table: Table, column: string): Override | undefined {
    const { schema } = splitTableName(table.written, this.dialect);
    const key = `${table.name}.${column}`.toLowerCase();
    const named = (wanted: string): Override | undefined =>
      [...this.#overrides].find(([name]) => name.toLowerCase() === wanted)?.[1];
    return named(`${schema?.toLowerCase()}.${key}`) ?? named(key);
  }

  /** An override of a column that does not exist would silently do nothing. */
  async checkOverrides(): Promise<void> {
    for (const key of this.#overrides.keys()) {
      const dot = key.lastIndexOf('.');
      const [tableName, column] = [key.slice(0, dot), key.slice(dot + 1)];
      const names = (await this.load(quoteQualifiedName(tableName, this.dialect)))?.columns.map(({ name }) => name);
      if (names?.some((name) => name.toLowerCase() === column.toLowerCase())) continue;
      const problem = names ? `column "${column}" there.${suggest(column, names)}` : `table "${tableName}".`;
      throw new TybatisError('INVALID_OPTION', `columnTypes names "${key}", but the database has no ${problem}`);
    }
  }

  /** The labels of a PostgreSQL enum, or of the items of an array of one. */
  enumValuesOf({ kind, typeName }: Pick<Column, 'kind' | 'typeName'>): readonly string[] | undefined {
    return this.#enums?.get(kind === 'array' ? typeName.slice(1) : typeName);
  }

  isOwnAggregate(name: string): boolean {
    return this.#aggregates.has(name.slice(name.lastIndexOf('.') + 1));
  }

  async #columnsOf(written: string): Promise<TableColumn[]> {
    const { connection, syntax } = this.#database;
    const columns = await connection.tableColumns(written).catch(() => []);
    if (columns.length === 0 || this.dialect !== 'mysql') return columns;
    // MariaDB lists a JSON column as LONGTEXT, and only tells the truth of it in a result.
    const described = await connection.describe(new SqlText(`select * from ${written}`, syntax), []).catch(() => []);
    const isJson = ({ name }: Column): boolean => described.some((each) => each.name === name && each.kind === 'json');
    return columns.map((column) => (isJson(column) ? { ...column, kind: 'json', typeName: 'json' } : column));
  }
}
