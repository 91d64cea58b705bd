import type { Call, Query, Repeats } from '../bind/call';
import type { Connection, Driver, Outcome } from '../driver/driver';
import { refusesWrites } from '../driver/read-only';
import { describeStatement } from '../mapper/model';
import { sqlText } from '../sql/sql-text';
import { TybatisError } from '../support/errors';
import { runCancellable } from '../transaction/cancellation';
import type { Channel } from '../transaction/channel';
import { cutIfSilent } from '../transaction/patience';
import { Interruption, limitsOf, underLimits } from '../transaction/time-limits';
import type { Bound, ResultSet } from '../values/column';
import { mayWrite } from './policy';
import { recordState } from './record-state';
import { recordWrite } from './record-write';
import { statementFailure } from './statement-failure';

/** Something to do on a connection for a call. */
export interface Errand<T> {
  readonly call: Call;
  /** What an error shows, and what the caches are told of after a write. */
  readonly query: Query;
  readonly writes?: boolean;
  /** It sends one statement, with which a transaction's BEGIN may travel. */
  readonly carriesBegin?: boolean;
  /** A replica's or a cursor's connection, in place of the channel's. */
  readonly connection?: Connection;
  run(connection: Connection): Promise<T>;
}

/** Sends one statement to the primary. */
export function send(channel: Channel, call: Call, query: Query): Promise<Outcome> {
  channel.vet?.(query.text);
  const unprepared = call.statement.statementType === 'STATEMENT';
  return onConnection(channel, {
    call,
    query,
    writes: mayWrite(call.statement, query.text),
    carriesBegin: true,
    run(connection) {
      if (!query.text.effects.portable || query.text.effects.opaque) recordState(channel, query.text, connection);
      if (query.repeats) return executeRepeats(connection, query, query.repeats);
      return connection.execute(query.text, query.values, { unprepared });
    },
  });
}

async function executeRepeats(connection: Connection, query: Query, { kind, text, rows }: Repeats): Promise<Outcome> {
  const affected = await (kind === 'runs'
    ? connection.executeEach?.(text, rows)
    : connection.insertInBulk?.(text, rows));
  return affected === undefined ? await connection.execute(query.text, query.values) : { sets: [], affected };
}

/** Sends SQL of our own that a call needs the answer to. Caches and observers do not see it. */
export async function askDatabase(channel: Channel, call: Call, query: Query): Promise<ResultSet> {
  const run = (connection: Connection): Promise<Outcome> => connection.execute(query.text, query.values);
  return (await onConnection(channel, { call, query, run })).sets[0];
}

/** The one value that such SQL gives. */
export async function askForValue(channel: Channel, call: Call, sql: string, values: Bound[] = []): Promise<unknown> {
  const { rows } = await askDatabase(channel, call, { text: sqlText(sql, call.catalog.syntax), values });
  return rows[0][0];
}

/** Runs an errand under its call's limits. Every use of a connection for a call passes through here. */
export async function onConnection<T>(channel: Channel, errand: Errand<T>): Promise<T> {
  const { call, query, writes = false } = errand;
  channel.transaction?.check();
  checkPlaceholderCount(errand, channel.engine.driver);
  const limits = limitsOf(call);
  const hasLimits = Boolean(limits.signal || limits.timeoutMs);
  // Under a limit, BEGIN goes alone, so that a silent server is cut off at once.
  const carriesBegin = errand.carriesBegin === true && !hasLimits;
  let sentOn: Connection | undefined;
  let succeeded = true;
  const start = (connection: Connection): Promise<T> => {
    sentOn = connection;
    return errand.run(connection);
  };
  try {
    if (!hasLimits) {
      return await start(errand.connection ?? channel.connectNow() ?? (await channel.connect({ carriesBegin })));
    }
    channel.transaction?.noteLimit(limits.timeoutMs);
    return await underLimits(limits, async (stop) => {
      const connection = errand.connection ?? (await channel.connect({ stop }));
      return runCancellable({ connection, stop, writes }, () => start(connection));
    });
  } catch (thrown) {
    if (carriesBegin && channel.transaction?.forgetLostBegin()) {
      sentOn = undefined;
      return await onConnection(channel, { ...errand, carriesBegin: false });
    }
    succeeded = false;
    throw await afterFailure(channel, errand, { thrown, sentOn });
  } finally {
    // A write that failed may have changed something all the same.
    const published = writes && sentOn ? recordWrite(channel, { call, query, succeeded }) : undefined;
    if (published) await published;
  }
}

function checkPlaceholderCount({ call, query }: Errand<unknown>, { maxPlaceholders }: Driver): void {
  if (query.values.length <= maxPlaceholders) return;
  const problem = `has ${query.values.length} placeholders, and the database's limit is ${maxPlaceholders}`;
  throw new TybatisError(
    'LIMIT_EXCEEDED',
    `${describeStatement(call.statement)} ${problem}. Split the list, or write a statement for one row and run it with batch().`,
  );
}

/** Tells the transaction and the lease of a failure, and gives the error to throw. */
async function afterFailure(
  channel: Channel,
  { call, query, writes = false }: Errand<unknown>,
  { thrown, sentOn }: { thrown: unknown; sentOn: Connection | undefined },
): Promise<TybatisError> {
  const { engine, transaction, lease } = channel;
  const sent = sentOn !== undefined;
  const mayBeStored = writes && sent && !transaction;
  if (writes && sentOn?.lookInto) {
    // The error stands, whether or not more can be learnt of it.
    await cutIfSilent(sentOn, limitsOf(call).timeoutMs, sentOn.lookInto(thrown, query.text)).catch(() => {});
  }
  const error = statementFailure(thrown, { driver: engine.driver, call, query, mayBeStored });
  const driverError = thrown instanceof Interruption ? (thrown.cause ?? thrown) : thrown;
  if (sent) await transaction?.statementFailed(error, driverError);
  if (error.code === 'CONNECTION_LOST') lease.discardIfLost();
  else lease.releaseIfLost();
  if (refusesWrites(thrown, engine.driver.dialect)) channel.metReadOnlyServer();
  // An error from the pool was made in a timer, far from the caller.
  if (error === thrown) Error.captureStackTrace(error);
  return error;
}
