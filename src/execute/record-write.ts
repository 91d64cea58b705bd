import type { Call, Query } from '../bind/call';
import { describeStatement } from '../mapper/model';
import { words } from '../support/words';
import type { Channel } from '../transaction/channel';
import { tagsClearedBy } from './policy';

export interface SentWrite {
  readonly call: Call;
  readonly query: Query;
  readonly succeeded: boolean;
}

const CHANGES_TYPES = words('create alter drop rename use');
const NO_TAGS: readonly string[] = [];

/** Tells the caches of a write: at once outside a transaction, and otherwise when that commits. */
export function recordWrite(channel: Channel, { call, query, succeeded }: SentWrite): Promise<void> | undefined {
  const { caches, schema, observer, driver } = channel.engine;
  const { transaction } = channel;
  const { effects } = query.text;
  const tags = caches.namespaces ? tagsClearedBy(call.statement, query.text) : NO_TAGS;
  const mayBeDdl = !effects.tables;
  channel.recordWrite();
  if (effects.writes && mayBeDdl) schema.clear();
  if (CHANGES_TYPES.has(effects.verb)) driver.targetTypes.clear();
  for (const name of query.text.createdFunctions) call.catalog.syntax.functions.forget(name);
  if (!transaction) return caches.publishWrite(tags);

  switch (transaction.recordWrite({ tags, succeeded })) {
    case 'open':
      return undefined;
    case 'failed':
      // MySQL commits before DDL, even if that then fails.
      return mayBeDdl ? caches.publishWrite(transaction.writtenTags) : undefined;
    case 'committed-by-ddl':
      observer.warnOnce(
        `${describeStatement(call.statement)} made the database commit the transaction so far. A rollback will not undo that part.`,
      );
      return caches.publishWrite(transaction.writtenTags);
  }
}
