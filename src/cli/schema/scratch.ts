import { randomBytes } from 'node:crypto';
import type { Database } from '../../analysis/database';
import { ask } from '../../analysis/schema/catalog-queries';
import type { Setup } from '../../config/resolve';
import { messageOf } from '../../support/errors';
import { connect } from '../connect';
import { Misuse, tell } from '../terminal';
import { applySchema, type SchemaSource } from './apply';

/** A database on the user's server that holds the schema, and lasts for one command. */
export interface Scratch extends AsyncDisposable {
  readonly name: string;
  readonly setup: Setup;
  drop(): Promise<void>;
}

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

export async function makeScratch(named: Setup, schema: SchemaSource): Promise<Scratch> {
  const name = `tybatis_scratch_${randomBytes(6).toString('hex')}`;
  const server = await connectToServer(named);
  const isPostgres = server.driver.dialect === 'postgresql';
  const created = server.connection.control(`create database ${name}`);
  let dropped: Promise<void> | undefined;
  const dropOnce = async (): Promise<void> => {
    await created
      .then(
        () => server.connection.control(`drop database ${name}${isPostgres ? ' with (force)' : ''}`),
        () => {},
      )
      .catch((error: unknown) => tell(`The scratch database ${name} could not be dropped: ${messageOf(error)}`));
    await server.close();
    for (const signal of SIGNALS) process.off(signal, stop);
  };
  const drop = (): Promise<void> => (dropped ??= dropOnce());
  const stop = (signal: NodeJS.Signals): void => void drop().finally(() => process.kill(process.pid, signal));
  for (const signal of SIGNALS) process.once(signal, stop);

  try {
    await created.catch((error: unknown) => {
      throw new Misuse(`--schema with --url needs the right to create a database: ${messageOf(error)}`);
    });
    const setup = inDatabase(named, name);
    await fill(setup, name, schema);
    return { name, setup, drop, [Symbol.asyncDispose]: drop };
  } catch (error) {
    await drop();
    throw error;
  }
}

/** On a connection of its own, since a dump changes the settings of its session. */
async function fill(setup: Setup, name: string, schema: SchemaSource): Promise<void> {
  const database = await connect(setup);
  try {
    const isPostgres = database.driver.dialect === 'postgresql';
    // A pooler may lead every name to one database.
    const [[current]] = await ask(database, isPostgres ? 'select current_database()' : 'select database()');
    if (current !== name)
      throw new Misuse(`The connection to ${name} led to ${String(current)}, so --schema was not run.`);
    await applySchema(database, schema);
  } finally {
    await database.close();
  }
}

/** The database that the URL names need not exist. PostgreSQL always wants one, so that is the last resort. */
async function connectToServer(setup: Setup): Promise<Database> {
  if (setup.address?.dialect === 'mysql') return connect(inDatabase(setup, undefined));
  return connect(inDatabase(setup, 'postgres')).catch(() => connect(setup));
}

function inDatabase(setup: Setup, database: string | undefined): Setup {
  const { address } = setup;
  return { ...setup, replicas: [], address: address && { ...address, options: { ...address.options, database } } };
}
