import type { SqlText } from '../../sql/sql-text';
import type { Violation } from '../../support/errors';
import type { Bound, Row } from '../../values/column';
import { splitTableName } from '../table-name';

type Ask = (sql: string, values: readonly Bound[]) => Promise<readonly Row[]>;

const NAME = '`((?:[^`]|``)+)`';
const FOREIGN_KEY = new RegExp(`\\((?:\`[^]+?\`\\.)?${NAME}, CONSTRAINT ${NAME} FOREIGN KEY \\(([^]+?)\\) REFERENCES`);
const MARIADB_CHECK = new RegExp(`^CONSTRAINT ${NAME} failed for ${NAME}\\.${NAME}$`);
const DUPLICATE_KEY = [1062, 1586];

/** A trigger may have written to any table, and a view has no keys of its own. */
const KEY_COLUMNS = `
  select t.table_name, s.index_name, s.column_name from information_schema.tables t
  left join (
    select index_name, column_name, seq_in_index from information_schema.statistics
    where table_schema = coalesce(?, database()) and table_name = ? and non_unique = 0) s on true
  where t.table_schema = coalesce(?, database()) and t.table_name = ? and t.table_type <> 'VIEW' and not exists (
    select 1 from information_schema.triggers
    where event_object_schema = coalesce(?, database()) and event_object_table = ?)
  order by s.seq_in_index`;

const lookedUp = new WeakMap<object, Violation>();

export function violationOf(error: unknown): Violation {
  return lookedUp.get(error as object) ?? statedIn(error);
}

/** The server does not name the table of a duplicate or a NULL, nor the columns of a key. So it is asked. */
export async function lookUpViolation(error: unknown, text: SqlText, ask: Ask): Promise<void> {
  const stated = statedIn(error);
  const written = text.insert?.table ?? text.plainChange?.table;
  if (stated.table || !(stated.constraint || stated.columns) || !written || text.effects.opaque) return;
  const { schema, name } = splitTableName(written, 'mysql');
  const rows = await ask(KEY_COLUMNS, [schema, name, schema, name, schema, name]);
  if (rows.length === 0) return;
  const table = String(rows[0][0]);
  if (!DUPLICATE_KEY.includes((error as { errno: number }).errno))
    return void lookedUp.set(error as object, { ...stated, table });

  // MySQL puts the table before the key's name, and MariaDB does not.
  const parts = rows.filter(([, key]) => [key, `${table}.${key}`].includes(stated.constraint));
  if (parts.length === 0) return;
  const hasExpression = parts.some(([, , column]) => column === null);
  const columns = hasExpression ? undefined : parts.map(([, , column]) => String(column));
  lookedUp.set(error as object, { table, constraint: String(parts[0][1]), columns });
}

/** These are the English messages. In another language, nothing is found. */
function statedIn(error: unknown): Violation {
  const { errno = 0, sqlMessage = '' } = error as { errno?: number; sqlMessage?: string };
  if (DUPLICATE_KEY.includes(errno)) return { constraint: /^[^]*' for key '([^]+)'$/.exec(sqlMessage)?.[1] };
  switch (errno) {
    case 1048:
    case 1364: {
      const column = /^(?:Column|Field) '([^]+)' (?:cannot be null|doesn't have)/.exec(sqlMessage)?.[1];
      return { columns: column === undefined ? undefined : [column] };
    }
    case 1451:
    case 1452: {
      const [, table, constraint, list] = FOREIGN_KEY.exec(sqlMessage) ?? [];
      if (list === undefined) return {};
      const columns = [...list.matchAll(new RegExp(NAME, 'g'))].map(([, column]) => unquoted(column));
      return { table: unquoted(table), constraint: unquoted(constraint), columns };
    }
    case 3819:
      return { constraint: /^Check constraint '([^]+)' is violated/.exec(sqlMessage)?.[1] };
    case 4025: {
      const [, constraint, , table] = MARIADB_CHECK.exec(sqlMessage) ?? [];
      return table === undefined ? {} : { constraint: unquoted(constraint), table: unquoted(table) };
    }
    default:
      return {};
  }
}

function unquoted(name: string): string {
  return name.replaceAll('``', '`');
}
