import { splitTableName } from '../../driver/table-name';
import { SqlText } from '../../sql/sql-text';
import type { Bound, Row } from '../../values/column';
import type { Database } from '../database';

// What the analysis has to ask a database's catalog, beyond the columns that a driver gives.

const VIEW_DEFINITION = {
  mysql:
    'select view_definition from information_schema.views where table_schema = coalesce(?, database()) and table_name = ?',
  postgresql: "select pg_get_viewdef(oid) from pg_class where oid = to_regclass($1) and relkind in ('v', 'm')",
  sqlite: `select (select sql from sqlite_master m where m.name = t.name and t.schema = 'main') from pragma_table_list t
    where type = 'view' and coalesce(schema = ? collate nocase, true) and name = ? collate nocase`,
};

const INSERT_TRIGGERS = {
  mysql: `select 1 from information_schema.triggers
    where event_object_schema = coalesce(?, database()) and event_object_table = ? and event_manipulation = 'INSERT'`,
  postgresql: `select 1 from pg_class c where oid = to_regclass($1) and (relkind <> 'r' or relhasrules
    or exists (select from pg_trigger where tgrelid = c.oid and not tgisinternal))`,
  sqlite: "select ? from sqlite_master where type = 'trigger' and tbl_name = ? collate nocase",
};

const UNIQUE_INDEXES = `
  select i.indexrelid::text, a.attname from pg_index i
  left join pg_attribute a on a.attrelid = i.indrelid and a.attnum = any (i.indkey[0:i.indnkeyatts - 1])
  where i.indrelid = to_regclass($1) and i.indisunique`;

const DOMAIN_DEFAULTS = `
  select attname from pg_attribute a join pg_type t on t.oid = a.atttypid
  where attrelid = to_regclass($1) and t.typdefault is not null`;

const ENUM_LABELS = `
  select t.typname, e.enumlabel from pg_enum e join pg_type t on t.oid = e.enumtypid order by t.oid, e.enumsortorder`;

export async function ask(
  { connection, syntax }: Pick<Database, 'connection' | 'syntax'>,
  sql: string,
  values: Bound[] = [],
): Promise<readonly Row[]> {
  const { sets } = await connection.execute(new SqlText(sql, syntax), values);
  return sets[0]?.rows ?? [];
}

function askOfTable(database: Database, sql: string, table: string): Promise<readonly Row[]> {
  const { dialect } = database.driver;
  const { schema, name } = splitTableName(table, dialect);
  return ask(database, sql, dialect === 'postgresql' ? [table] : [schema, name]);
}

/** `undefined` for a table. It is empty for a view whose text the user may not see. */
export async function viewDefinition(database: Database, table: string): Promise<string | undefined> {
  const [row] = await askOfTable(database, VIEW_DEFINITION[database.driver.dialect], table);
  return row && String(row[0] ?? '');
}

/** Whether a trigger or rule may fill in what an insert leaves out. */
export async function mayCompleteInserts(database: Database, table: string): Promise<boolean> {
  return (await askOfTable(database, INSERT_TRIGGERS[database.driver.dialect], table)).length > 0;
}

/** The columns that have their default from a PostgreSQL domain. */
export async function columnsWithDomainDefault(database: Database, table: string): Promise<string[]> {
  if (database.driver.dialect !== 'postgresql') return [];
  return (await ask(database, DOMAIN_DEFAULTS, [table])).map(([name]) => String(name));
}

/** The columns of each unique index of a PostgreSQL table. */
export async function uniqueIndexes(database: Database, table: string): Promise<string[][]> {
  return [...groupRows(await ask(database, UNIQUE_INDEXES, [table])).values()];
}

/** PostgreSQL's enums by name. Those that share a name have their labels together. */
export async function enumLabels(database: Database): Promise<Map<string, string[]>> {
  return groupRows(database.driver.dialect === 'postgresql' ? await ask(database, ENUM_LABELS) : []);
}

/** The aggregates that users have added to MariaDB or MySQL, as far as we may read them. */
export async function ownAggregates(database: Database): Promise<Set<string>> {
  if (database.driver.dialect !== 'mysql') return new Set();
  const names = new Set<string>();
  for (const sql of [
    "select name from mysql.proc where aggregate = 'GROUP'",
    "select name from mysql.func where type = 'aggregate'",
  ]) {
    for (const [name] of await ask(database, sql).catch(() => [])) names.add(String(name).toLowerCase());
  }
  return names;
}

function groupRows(rows: readonly Row[]): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const [key, value] of rows) groups.set(String(key), [...(groups.get(String(key)) ?? []), String(value)]);
  return groups;
}

/** Without a strict `sql_mode`, MySQL makes up a value for a column that an insert leaves out. */
export async function isLenient(database: Database): Promise<boolean> {
  if (database.driver.dialect !== 'mysql') return false;
  const [[mode]] = await ask(database, 'select @@sql_mode');
  return !String(mode).includes('STRICT_');
}
