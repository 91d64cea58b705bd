import { CHANGING_FUNCTIONS, LOCAL_FUNCTIONS, MYSQL_PURE_FUNCTIONS } from '../../sql/function-names';
import { BuiltInFunctions } from '../../sql/functions';
import type { Syntax } from '../../sql/syntax';
import type { Bound, Row } from '../../values/column';
import { splitTableName } from '../table-name';

type Ask = (sql: string, values?: readonly Bound[]) => Promise<readonly Row[]>;

/** Servers differ in which of the two they give for a table that information_schema lacks. */
const UNKNOWN_TABLE = [1109, 1146];

const WRITES_PLAINLY = `
  select count(*) from information_schema.tables t
  join information_schema.engines e on e.engine = t.engine
  where t.table_schema = coalesce(?, database()) and t.table_name = ? and t.table_type = 'BASE TABLE'
    and e.transactions = 'YES'
    and not exists (
      select 1 from information_schema.triggers
      where event_object_schema = coalesce(?, database()) and event_object_table = ? and event_manipulation = ?)`;

export async function readMysqlSyntax(ask: Ask): Promise<Syntax> {
  const [[mode]] = await ask('select @@sql_mode');
  const modes = String(mode).split(',');
  const builtIn = [...CHANGING_FUNCTIONS, ...LOCAL_FUNCTIONS, ...(await listedFunctions(ask))];
  const functions = new BuiltInFunctions(MYSQL_PURE_FUNCTIONS, builtIn);
  // A name that is built into MySQL may be a stored function on MariaDB, and the other way round.
  const stored = await ask(
    "select routine_name from information_schema.routines where routine_schema = database() and routine_type = 'FUNCTION'",
  );
  for (const [name] of stored) functions.forget(String(name).toLowerCase());
  return {
    dialect: 'mysql',
    ansiQuotes: modes.includes('ANSI_QUOTES'),
    backslashEscapes: !modes.includes('NO_BACKSLASH_ESCAPES'),
    functions,
  };
}

/** Only MariaDB lists its built-in functions. */
async function listedFunctions(ask: Ask): Promise<string[]> {
  try {
    const rows = await ask('select `function` from information_schema.sql_functions');
    return rows.map(([name]) => String(name).toLowerCase());
  } catch (error) {
    if (UNKNOWN_TABLE.includes((error as { errno?: number }).errno ?? 0)) return [];
    throw error;
  }
}

/** Without transactions, as in MyISAM, a later row's bad value is stored where the first row's is refused. */
export async function mysqlWritesPlainly(table: string, verb: string, ask: Ask): Promise<boolean> {
  const { schema, name } = splitTableName(table, 'mysql');
  const [[count]] = await ask(WRITES_PLAINLY, [schema, name, schema, name, verb.toUpperCase()]);
  return Number(count) === 1;
}
