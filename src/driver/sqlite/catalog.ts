import { quoteName } from '../../sql/dialect';
import { SQLITE_UNLISTED_FUNCTIONS } from '../../sql/function-names';
import { BuiltInFunctions } from '../../sql/functions';
import { defaultSyntax, type Syntax } from '../../sql/syntax';
import { splitTableName } from '../table-name';
import { selectRows, type SqliteDatabase } from './database';

const DETERMINISTIC = 0x800;

/** SQLite does not flag its aggregates, whose type is `w` or `a`, as deterministic. Nor `match`, nor the helpers of FTS. */
const FUNCTIONS = `
  select name, min(flags & ${DETERMINISTIC} or type <> 's' or name in ('match', 'bm25', 'highlight', 'snippet'))
  from pragma_function_list group by name`;

export function readSqliteSyntax(database: SqliteDatabase): Syntax {
  const rows = selectRows<[string, bigint]>(database, FUNCTIONS);
  const pure = rows.filter(([, isPure]) => isPure).map(([name]) => name);
  const all = rows.map(([name]) => name);
  return { ...defaultSyntax('sqlite'), functions: new BuiltInFunctions([...pure, ...SQLITE_UNLISTED_FUNCTIONS], all) };
}

export function sqliteInsertsPlainly(database: SqliteDatabase, table: string): boolean {
  const { schema, name } = splitTableName(table, 'sqlite');
  const column = (sql: string, ...values: unknown[]): unknown[] =>
    selectRows(database, sql, ...values).map(([first]) => first);
  const [place, rival] = column(
    "select schema from pragma_table_list(?) where type = 'table' and coalesce(schema = ? collate nocase, true)",
    name,
    schema,
  );
  if (typeof place !== 'string' || rival !== undefined) return false;
  const definitions = [place, 'temp'].flatMap((each) =>
    column(`select sql from ${quoteName(each, 'sqlite')}.sqlite_master where tbl_name = ? collate nocase`, name),
  );
  // With ON CONFLICT in its definition, a row may be skipped or replaced.
  if (definitions.some((sql) => /^create trigger\b|\bconflict\b/i.test(String(sql)))) return false;
  const selfReferences = 'select 1 from pragma_foreign_key_list(?, ?) where "table" = ? collate nocase';
  return column(selfReferences, name, place, name).length === 0;
}
