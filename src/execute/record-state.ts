import type { Connection } from '../driver/driver';
import type { SqlText } from '../sql/sql-text';
import type { Channel } from '../transaction/channel';

/** Whether what a statement leaves on the connection is there for the channel's next statement alone. */
export function keepsState({ engine, outlivesCalls, transaction }: Channel): boolean {
  return !engine.driver.singleConnection && (outlivesCalls || transaction !== undefined);
}

/** Tells the channel and the pool of what a statement may leave on its connection. */
export function recordState(channel: Channel, { effects, facts }: SqlText, connection: Connection): void {
  const { driver, pool } = channel.engine;
  // All of SQLite's sessions share one connection, and with it any state.
  if (driver.singleConnection) return;
  if (facts.stateChange === 'connection') pool.markChanged(connection);
  if (!keepsState(channel)) return;

  // A procedure or a function of the user's own may set anything, as one that enters a tenant does.
  // `affectData` and `tables` only vouch for rows.
  const runsUnknownCode = effects.verb === 'call' || effects.verb === 'do' || effects.opaque;
  if (facts.stateChange) channel.state.change(facts.stateChange);
  if (runsUnknownCode) channel.state.change('connection');
  const onlyWritesRows = effects.writes && effects.tables !== undefined;
  if (!onlyWritesRows && !effects.portable) channel.state.tie();
}
