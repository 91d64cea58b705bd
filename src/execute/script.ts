import type { Call, Query } from '../bind/call';
import type { Outcome } from '../driver/driver';
import { describeStatement } from '../mapper/model';
import { tokenize } from '../sql/tokens';
import { TybatisError } from '../support/errors';
import { words } from '../support/words';
import type { Channel } from '../transaction/channel';
import type { ResultSet } from '../values/column';
import { send } from './send';

const CAN_ROLL_BACK = words('select insert update delete replace merge set');
const BEGINS = /^(begin|start\s+transaction)\b/i;
const COMMITS = /^(commit|end)\b/i;
const ROLLS_BACK = /^(rollback|abort)\b(?![^]*\bto\b)/i;

/** Statements that the mapper itself separates with semicolons run one by one, and all or none. */
export function sendScript(channel: Channel, call: Call, { text, values }: Query): Promise<Outcome> {
  const queries = text.pieces.map((piece) => ({ text: piece.text, values: piece.slots.map((slot) => values[slot]) }));
  if (queries.some((query) => says(query, BEGINS))) {
    return channel.transaction ? sendAsPart(channel, call, queries) : sendWithOwnTransaction(channel, call, queries);
  }
  // MySQL cannot roll DDL back.
  const canRollBack = queries.every((query) => CAN_ROLL_BACK.has(query.text.effects.verb));
  return canRollBack ? channel.atomically(() => sendAll(channel, call, queries)) : sendAll(channel, call, queries);
}

async function sendAll(channel: Channel, call: Call, queries: readonly Query[]): Promise<Outcome> {
  const sets: ResultSet[] = [];
  let affected = 0;
  for (const query of queries) {
    const outcome = await send(channel, call, query);
    sets.push(...outcome.sets);
    if (query.text.effects.writes) affected += outcome.affected;
  }
  return { sets, affected };
}

/** A failure must not leave the script's transaction open, for a later COMMIT to store half of it. */
async function sendWithOwnTransaction(channel: Channel, call: Call, queries: readonly Query[]): Promise<Outcome> {
  try {
    return await sendAll(channel, call, queries);
  } catch (error) {
    const connection = channel.hasForeignTransaction ? channel.connectNow() : undefined;
    await connection?.control('rollback').catch(() => connection.destroy());
    throw error;
  }
}

/** Its BEGIN and COMMIT would end the transaction around it, so it joins that, as an inner transaction does. */
async function sendAsPart(channel: Channel, call: Call, queries: readonly Query[]): Promise<Outcome> {
  if (queries.some((query) => says(query, ROLLS_BACK))) {
    throw new TybatisError(
      'INVALID_CALL',
      `${describeStatement(call.statement)} has a ROLLBACK of its own, so it cannot run inside a transaction.`,
    );
  }
  const work = queries.filter((query) => !says(query, BEGINS) && !says(query, COMMITS));
  return await channel.atomically(() => sendAll(channel, call, work));
}

function says({ text }: Query, command: RegExp): boolean {
  if (!/^(begin|start|commit|end|rollback|abort)$/.test(text.effects.verb)) return false;
  const keywords = tokenize(text.sql, text.syntax).map(({ key }) => key);
  // MariaDB's `begin not atomic … end` is a block of code.
  return keywords[1] !== 'not' && command.test(keywords.join(' '));
}
