import type { Call, Query } from '../bind/call';
import type { Connection, Outcome } from '../driver/driver';
import { connectionOrTrip, notePace, Trip } from '../driver/trip';
import type { Channel } from '../transaction/channel';
import { limitsOf } from '../transaction/time-limits';
import { onConnection, send } from './send';
import { statementFailure } from './statement-failure';

/** Whether a plain read has to wait for a connection, and needs none to itself. One that may be stopped does. */
export function mayShare(channel: Channel, call: Call, { text }: Query): boolean {
  const { pool, driver } = channel.engine;
  if (pool.hasSpare || driver.singleConnection || channel.keepsConnection) return false;
  const { signal, timeoutMs } = limitsOf(call);
  return !signal && !timeoutMs && !text.effects.opaque && call.statement.statementType !== 'STATEMENT';
}

/** Sends a plain read on the next free connection, perhaps together with others that are waiting. */
export async function readSharing(channel: Channel, call: Call, query: Query): Promise<Outcome> {
  const { pool, driver } = channel.engine;
  const run = (connection: Connection): Promise<Outcome> => connection.execute(query.text, query.values);
  let turn: Connection | Trip | Outcome;
  try {
    turn = await connectionOrTrip(pool, query.text);
    if (turn instanceof Trip) {
      turn = await turn.carry((connection) => onConnection(channel, { call, query, run, connection }));
    }
  } catch (thrown) {
    const error = statementFailure(thrown, { driver, call, query });
    // The error was made in a timer or on a trip, far from the caller.
    Error.captureStackTrace(error);
    throw error;
  }
  if ('sets' in turn) return turn;

  channel.lease.takeBack(turn);
  const started = performance.now();
  const outcome = await send(channel, call, query);
  notePace(query.text, performance.now() - started);
  return outcome;
}
