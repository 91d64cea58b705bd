import type { Database } from '../analysis/database';
import { driverContextOf, driverOf } from '../config/create-factory';
import type { Setup } from '../config/resolve';
import { Pool } from '../driver/pool';
import { resolveSettings } from '../mapper/settings';

const warned = new Set<string>();

function warnOnce(message: string): void {
  if (!warned.has(message)) process.emitWarning(message, 'TybatisWarning');
  warned.add(message);
}

/** One connection to the database of a set-up. */
export async function connect(setup: Setup): Promise<Database> {
  const context = driverContextOf(resolveSettings(setup.catalog.settings), warnOnce);
  for (const complaint of setup.complaints) context.complain(complaint);
  const driver = driverOf(setup, context);
  const pool = new Pool(driver, { size: 1 });
  const connection = await pool.acquire().catch(async (error: unknown) => {
    await pool.close();
    throw error;
  });
  const close = (): Promise<void> => {
    pool.release(connection);
    return pool.close();
  };
  return { driver, connection, syntax: await connection.readSyntax(), close };
}
