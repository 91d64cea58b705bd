import type { Call } from '../bind/call';
import type { Connection } from '../driver/driver';
import type { SqlText } from '../sql/sql-text';
import type { Channel } from '../transaction/channel';
import { isUnaccounted } from './policy';

/** Tells the channel and the pool of what a statement may leave on its connection. */
export function recordState(
  channel: Channel,
  { statement }: Call,
  { effects, facts }: SqlText,
  connection: Connection,
): void {
  const { driver, pool } = channel.engine;
  // All of SQLite's sessions share one connection, and with it any state.
  if (driver.singleConnection) return;
  if (facts.stateChange === 'connection') pool.markChanged(connection);
  if (!channel.outlivesCalls && !channel.transaction) return;

  // A procedure or a function of the user's own may set anything, as one that enters a tenant does.
  const runsUnknownCode = effects.verb === 'call' || effects.verb === 'do' || isUnaccounted(statement, effects);
  if (facts.stateChange) channel.state.change(facts.stateChange);
  if (runsUnknownCode) channel.state.change('connection');
  const onlyWritesRows = effects.writes && effects.tables !== undefined;
  if (!onlyWritesRows && !effects.portable) channel.state.tie();
}
