import type { BoundCall, Query } from '../bind/call';
import { assign } from '../bind/targets';
import type { TableColumn } from '../driver/driver';
import { execute } from '../execute/execute';
import { askDatabase, onConnection } from '../execute/send';
import { type Cell, readCell } from '../hydrate/creator';
import { describeStatement, type KeySpec } from '../mapper/model';
import { readingResult } from '../read/result-failure';
import { quoteName } from '../sql/dialect';
import type { InsertLayout } from '../sql/insert';
import { sqlText } from '../sql/sql-text';
import { MapperError } from '../support/errors';
import { ensure } from '../support/kinds';
import type { Channel } from '../transaction/channel';
import type { Column, ResultSet, Row } from '../values/column';
import { bigintReader, narrowInteger } from '../values/decode';
import { type DeclaredType, hintsOf } from '../values/property-type';
import { columnsOfTable, keyColumnsOf, leavesAllNumbering, returnedKeyIndexes } from './key-columns';
import { type KeyTargets, keyTargetsOf, lacksKey, rowsFollowTargets } from './key-targets';
import { asDeclared } from './key-types';

/** A write whose rows' keys are wanted. `query` differs from the call's own in a merged batch. */
export interface KeyedWrite {
  readonly call: BoundCall;
  readonly query: Query;
  readonly targets: KeyTargets;
}

/** Runs a write and hands out its generated keys. A key that is not certain is never assigned. */
export async function writeWithKeys(channel: Channel, write: KeyedWrite): Promise<number> {
  const { affected, keys } = await runForKeys(channel, write);
  const { call, targets } = write;
  if (keys) {
    for (const [at, row] of targets.entries()) {
      for (const [property, key] of keys[at].entries()) if (key !== undefined) assign(row[property], key);
    }
  } else if (affected > 0 && targets.some(lacksKey)) {
    channel.engine.observer.warnOnce(
      `${describeStatement(call.statement)}: which key belongs to which row cannot be known here, so none was assigned.`,
    );
  }
  return affected;
}

/** Whether a statement of many rows would give each its key, as it would get alone. */
export async function keysSurviveMerging(channel: Channel, run: readonly BoundCall[]): Promise<boolean> {
  const [call] = run;
  const spec = call.statement.generatedKeys;
  if (!spec) return true;
  if (run.some((item) => keyTargetsOf(item, spec).length !== 1)) return false;
  if (channel.engine.driver.supportsReturning) return true;
  const table = await columnsOfTable(channel, call, call.text.insert as InsertLayout);
  const columns = keyColumnsOf(table, spec);
  return columns.length === 1 && columns[0]?.serial === true && run.every((item) => leavesAllNumbering(item, table));
}

interface Written {
  readonly affected: number;
  /** For each row, the value of each key property. `undefined` when they are not certain. */
  readonly keys?: readonly (readonly unknown[])[];
}

async function runForKeys(channel: Channel, write: KeyedWrite): Promise<Written> {
  const { call, query, targets } = write;
  const { driver } = channel.engine;
  const spec = call.statement.generatedKeys as KeySpec;
  const { text } = query;
  const isWanted = targets.some((row) => row.some((target) => target !== undefined));
  if (!isWanted || text.compound || !rowsFollowTargets(call, query, targets)) return await withoutKeys(channel, write);
  if (text.returning) return await fromReturnedRows(channel, write, (set) => returnedKeyIndexes(set, spec));

  const table = text.insert ? await columnsOfTable(channel, call, text.insert) : [];
  const columns = keyColumnsOf(table, spec);
  if (driver.dialect !== 'mysql') return await byAddedReturning(channel, write, { table, columns });
  const isOneSerial = targets.length === 1 && columns.length === 1 && columns[0]?.serial === true;
  const hasPlainReturning = driver.supportsReturning && text.insert?.plain === true;
  // MySQL's answer has the key of one row anyway, and MariaDB's RETURNING has those of many.
  if (hasPlainReturning && (!isOneSerial || text.insert?.forcedInsertIds.length)) {
    return await byAddedReturning(channel, write, { table, columns });
  }
  return await byInsertId(channel, write, { table, columns });
}

async function withoutKeys(channel: Channel, { call, query }: KeyedWrite): Promise<Written> {
  return { affected: (await execute(channel, call, query)).affected };
}

async function fromReturnedRows(
  channel: Channel,
  { call, query, targets }: KeyedWrite,
  indexesIn: (set: ResultSet) => number[],
): Promise<Written> {
  const { affected, sets } = await execute(channel, call, query);
  const [set] = sets;
  if (set.rows.length !== targets.length) return { affected };
  const readers = indexesIn(set).map((index) => {
    const column = set.columns[index] as Column | undefined;
    const cells = new Map<DeclaredType | undefined, Cell>();
    return (row: Row, type: DeclaredType | undefined): unknown => {
      if (!column) return undefined;
      const cellOfType = (): Cell => ({ index, column, read: call.catalog.registry.readerFor(column, hintsOf(type)) });
      return readCell(ensure(cells, type, cellOfType), row);
    };
  });
  const keysOfRow = (row: Row, at: number): unknown[] =>
    readers.map((read, property) => read(row, targets[at][property]?.type));
  return { affected, keys: readingResult(call, () => set.rows.map(keysOfRow)) };
}

interface KeyColumns {
  readonly table: readonly TableColumn[];
  /** For each key property. */
  readonly columns: readonly (TableColumn | undefined)[];
}

async function byAddedReturning(channel: Channel, write: KeyedWrite, { table, columns }: KeyColumns): Promise<Written> {
  const { statement } = write.call;
  const spec = statement.generatedKeys as KeySpec;
  const { text, values } = write.query;
  const names = columns.map((column, at) => {
    if (column) return quoteName(column.name, text.dialect);
    return spec.columns[at] ?? (text.dialect === 'sqlite' && at === 0 ? 'rowid' : undefined);
  });
  const missing = names.findIndex((name) => name === undefined);
  if (missing === -1) {
    const query = { text: sqlText(`${text.sql} returning ${names.join(', ')}`, text.syntax), values };
    return await fromReturnedRows(channel, { ...write, query }, () => [...names.keys()]);
  }
  // With no such table, the statement itself gives the better error.
  if (text.dialect === 'mysql' || (text.insert && table.length === 0)) return await withoutKeys(channel, write);
  const reason = `${statement.id} needs a keyColumn to say where its key "${spec.properties[missing]}" comes from.`;
  throw new MapperError('INVALID_MAPPER', reason, statement.at);
}

/** MySQL reports one id for a statement: that of its first generated row. */
async function byInsertId(channel: Channel, write: KeyedWrite, { table, columns }: KeyColumns): Promise<Written> {
  const { call, query, targets } = write;
  const layout = query.text.insert;
  const serial = table.find((column) => column.serial);
  // Any other statement can only report what it gave to last_insert_id(…), which is then what its mapper is after.
  const property = layout ? columns.findIndex((column) => column?.serial) : 0;
  const reportsSerial = layout?.forcedInsertIds.every((name) => name === serial?.name.toLowerCase()) ?? true;
  const { affected, insertId = 0 } = await execute(channel, call, query);
  // An upsert that changes its one row counts 2.
  const isUpsertOfOne = layout?.plain === false && layout.rows.length === 1;
  if (property === -1 || !reportsSerial || (affected !== targets.length && !isUpsertOfOne)) return { affected };

  const first = BigInt(insertId);
  // It reports 0 for an upsert that changed nothing, and a negative id as a huge one.
  if (first <= 0n || (first >= 2n ** 63n && serial?.kind !== 'bigint')) return { affected };
  const step = targets.length === 1 ? 0n : await stepOfSeries(channel, write, { table, first });
  if (step === undefined) return { affected };
  const read = serial?.kind === 'bigint' ? bigintReader(call.catalog.settings.bigint) : narrowInteger;
  const keyOfRow = (row: number): unknown =>
    asDeclared(read(first + BigInt(row) * step), targets[row][property], call.catalog.registry);
  const keysOfRow = (row: number): unknown[] => columns.map((_, at) => (at === property ? keyOfRow(row) : undefined));
  return { affected, keys: readingResult(call, () => targets.map((_, row) => keysOfRow(row))) };
}

/** The distance between the ids of the rows just inserted, if they certainly are a series that starts at `first`. */
async function stepOfSeries(
  channel: Channel,
  { call, query }: KeyedWrite,
  { table, first }: { table: readonly TableColumn[]; first: bigint },
): Promise<bigint | undefined> {
  if (!query.text.insert || !leavesAllNumbering(query, table)) return undefined;
  const { table: name } = query.text.insert;
  if (!(await onConnection(channel, { call, query, run: (connection) => connection.insertsPlainly(name) })))
    return undefined;
  const text = sqlText('select @@auto_increment_increment, last_insert_id()', query.text.syntax);
  const [[step, generated]] = (await askDatabase(channel, call, { text, values: [] })).rows;
  // They differ when a trigger that this user may not see chose the ids.
  return BigInt(generated as string) === first ? BigInt(step as number) : undefined;
}
