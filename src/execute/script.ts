import type { Call, Query } from '../bind/call';
import type { Outcome } from '../driver/driver';
import { describeStatement } from '../mapper/model';
import { tokenize } from '../sql/tokens';
import { TybatisError } from '../support/errors';
import { words } from '../support/words';
import type { Channel } from '../transaction/channel';
import type { ResultSet } from '../values/column';
import { send } from './send';

/** MySQL commits around DDL and LOCK TABLES, a procedure may commit, and SQLite ignores some pragmas in a transaction. */
const RUNS_IN_TRANSACTION = words(
  'select values table show insert update delete replace merge set savepoint release notify',
);
const BEGINS = /^(begin|start transaction)\b/;
const BEGINS_WITH_MODE = /^(begin|start) .*\b(read|isolation)\b/;
const COMMITS = /^(commit|end)\b/;
const ROLLS_BACK = /^(rollback|abort)\b(?!.* to\b)/;

/** Statements that the mapper itself separates with semicolons run one by one, and all or none. */
export function sendScript(channel: Channel, call: Call, { text, values }: Query): Promise<Outcome> {
  const queries = text.pieces.map((piece) => ({ text: piece.text, values: piece.slots.map((slot) => values[slot]) }));
  if (queries.some((query) => says(query, BEGINS) || says(query, COMMITS) || says(query, ROLLS_BACK))) {
    return channel.transaction ? sendAsPart(channel, call, queries) : sendWithOwnTransaction(channel, call, queries);
  }
  const sendThem = (): Promise<Outcome> => sendAll(channel, call, queries);
  return queries.every(runsInTransaction) ? channel.atomically(sendThem) : sendThem();
}

function runsInTransaction({ text: { effects, dialect } }: Query): boolean {
  // PostgreSQL's DO runs a block of code, which may commit.
  const onlyHere = dialect === 'mysql' ? 'do' : 'lock';
  return RUNS_IN_TRANSACTION.has(effects.verb) || effects.verb === onlyHere;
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

async function sendAsPart(channel: Channel, call: Call, queries: readonly Query[]): Promise<Outcome> {
  // In a session that waits for commit(), nobody else would store the work if the script's COMMIT were left out.
  const work = channel.transaction?.mode.endedByHand ? withoutBegin(call, queries) : partOfTransaction(call, queries);
  return await channel.atomically(() => sendAll(channel, call, work));
}

/** A BEGIN and a COMMIT would end the transaction around them. Without them, the rest joins it as an inner one does. */
export function partOfTransaction(call: Call, queries: readonly Query[]): Query[] {
  const work = withoutBegin(call, queries);
  if (queries.some((query) => says(query, ROLLS_BACK))) throw refusal(call, 'a ROLLBACK of its own');
  return work.filter((query) => !says(query, COMMITS));
}

function withoutBegin(call: Call, queries: readonly Query[]): Query[] {
  if (queries.some((query) => says(query, BEGINS_WITH_MODE))) throw refusal(call, 'a BEGIN with a mode of its own');
  return queries.filter((query) => !says(query, BEGINS));
}

function refusal({ statement }: Call, what: string): TybatisError {
  return new TybatisError(
    'INVALID_CALL',
    `${describeStatement(statement)} has ${what}, so it cannot run inside a transaction.`,
  );
}

function says({ text }: Query, command: RegExp): boolean {
  if (!/^(begin|start|commit|end|rollback|abort)$/.test(text.effects.verb)) return false;
  const keywords = tokenize(text.sql, text.syntax).map(({ key }) => key);
  // MariaDB's `begin not atomic … end` is a block of code.
  return keywords[1] !== 'not' && command.test(keywords.join(' '));
}
