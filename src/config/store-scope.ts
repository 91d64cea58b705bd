import { basename } from 'node:path';
import type { StoreScope } from '../cache/shared-backend';
import type { Connection } from '../driver/driver';
import type { Engine } from '../engine/engine';
import { sqlText } from '../sql/sql-text';
import { defaultSyntax } from '../sql/syntax';

const NAME_SQL = {
  mysql: 'select database()',
  postgresql: 'select current_database()',
  sqlite: "select file from pragma_database_list where name = 'main'",
};

/** A store may serve several databases, so its entries are kept under what this one calls itself. */
export async function storeScopeOf({ driver, pool, settings }: Engine, connection: Connection): Promise<StoreScope> {
  const ask = async (sql: string): Promise<string> => {
    const { sets } = await connection.execute(sqlText(sql, defaultSyntax(driver.dialect)), []);
    return String(sets[0].rows[0][0] ?? '');
  };
  // Two factories of one user may differ in no more than this, and see other rows for it.
  const setUp = [driver.startupOptions, pool.options.setupSql].flat().filter(Boolean);
  const identity = [await ask(driver.identitySql), settings.timezone, ...setUp].join(' ');
  const inUrl = basename(driver.target.database ?? '');
  const database = basename(await ask(NAME_SQL[driver.dialect])) || inUrl;
  return { identity, database, alias: inUrl === database ? undefined : inUrl };
}
