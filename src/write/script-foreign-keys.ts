import type { Call } from '../bind/call';
import { askDatabase } from '../execute/send';
import { type SqlText, sqlText } from '../sql/sql-text';
import { TybatisError } from '../support/errors';
import { describePlace } from '../support/place';
import type { Channel } from '../transaction/channel';

const SETS_FOREIGN_KEYS = /^pragma\s+(?:\w+\.)?foreign_keys\s*[=(]\s*['"]?(\w+)/i;
const IS_ON = /^(on|yes|true|0*[1-9]\d*)$/i;
const MAY_CHANGE_ROWS = /^(drop\s+table|delete|update|replace|with|insert\s+or\s+replace)\b/i;
const TABLES_WITH_ACTIONS = `
  select distinct k."table" from sqlite_master t, pragma_foreign_key_list(t.name) k, pragma_foreign_keys f
  where t.type = 'table' and f.foreign_keys
    and (k.on_delete not in ('NO ACTION', 'RESTRICT') or k.on_update not in ('NO ACTION', 'RESTRICT'))`;

/**
 * In a transaction, SQLite ignores `pragma foreign_keys = off`. A script that rebuilds a table counts on it, and its
 * DROP TABLE would delete the rows that refer to that table. A dump has the pragma too, and comes to no harm.
 */
export class IgnoredForeignKeys {
  #shouldBeOff = false;

  async refuseCascade(channel: Channel, call: Call, { sql, dialect, syntax }: SqlText): Promise<void> {
    if (dialect !== 'sqlite') return;
    const setting = SETS_FOREIGN_KEYS.exec(sql)?.[1];
    if (setting !== undefined) this.#shouldBeOff = !IS_ON.test(setting);
    if (!this.#shouldBeOff || !MAY_CHANGE_ROWS.test(sql)) return;
    const { rows } = await askDatabase(channel, call, { text: sqlText(TABLES_WITH_ACTIONS, syntax), values: [] });
    const table = rows.map(([name]) => String(name)).find((name) => mentions(sql, name));
    if (table === undefined) return;
    throw new TybatisError(
      'INVALID_CALL',
      `${describePlace(call.statement.at)} may change the rows that refer to ${table}, since SQLite cannot turn foreign keys off in a transaction. Run the script, and its pragma, outside one.`,
    );
  }
}

function mentions(sql: string, name: string): boolean {
  return new RegExp(`(?<!\\w)${name.replace(/\W/g, '\\W{1,2}')}(?!\\w)`, 'i').test(sql);
}
