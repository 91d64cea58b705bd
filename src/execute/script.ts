import type { Call, Query } from '../bind/call';
import type { Outcome } from '../driver/driver';
import { words } from '../sql/tokens';
import type { Channel } from '../transaction/channel';
import type { ResultSet } from '../values/column';
import { send } from './send';

const CAN_ROLL_BACK = words('select insert update delete replace merge set');

/** Statements that the mapper itself separates with semicolons run one by one, and all or none. */
export function sendScript(channel: Channel, call: Call, { text, values }: Query): Promise<Outcome> {
  async function sendAll(): Promise<Outcome> {
    const sets: ResultSet[] = [];
    let affected = 0;
    for (const piece of text.pieces) {
      const outcome = await send(channel, call, { text: piece.text, values: piece.slots.map((slot) => values[slot]) });
      sets.push(...outcome.sets);
      if (piece.text.effects.writes) affected += outcome.affected;
    }
    return { sets, affected };
  }
  // MySQL cannot roll DDL back, and a script may bring its own BEGIN and COMMIT.
  const canRollBack = text.pieces.every((piece) => CAN_ROLL_BACK.has(piece.text.effects.verb));
  return canRollBack ? channel.atomically(sendAll) : sendAll();
}
