import type { BoundCall, Query } from '../bind/call';
import { assign, locate, type PropertyTarget, targetIn } from '../bind/targets';
import type { Connection, Outcome, TableColumn } from '../driver/driver';
import { execute } from '../execute/execute';
import { askForValue, onConnection } from '../execute/send';
import { Entry, MISSING, readMember } from '../expression/members';
import { readCell } from '../hydrate/creator';
import { Labels } from '../hydrate/labels';
import { describeStatement, type KeySpec } from '../mapper/model';
import { quoteName } from '../sql/dialect';
import type { InsertLayout } from '../sql/insert';
import { sqlText } from '../sql/sql-text';
import { MapperError } from '../support/errors';
import { isScalar, listOf } from '../support/kinds';
import { Arguments } from '../template/scope';
import type { Channel } from '../transaction/channel';
import type { ResultSet } from '../values/column';
import { bigintReader, narrowInteger } from '../values/decode';

/** For each row that is written, where each of its keys goes. */
export type KeyTargets = readonly (readonly (PropertyTarget | undefined)[])[];

const fold = (name: string): string =>
  name
    .slice(name.lastIndexOf('.') + 1)
    .replaceAll('_', '')
    .toLowerCase();

export function keyTargetsOf(call: BoundCall, { properties }: KeySpec): KeyTargets {
  const byProperty = properties.map((property) => {
    const written = property.split('.');
    const loopItems = call.rows?.map((item) => (item instanceof Entry ? item.value : item));
    const objects = loopItems?.some((item) => !isScalar(item)) ? loopItems : undefined;
    const { holder, path } =
      objects && call.parameter instanceof Arguments && written.length === 1
        ? { holder: null, path: written }
        : locate(call, written);
    // In keyProperty="users.id" or "list.id", the first name is the list's.
    const named =
      path.length > 1
        ? (listOf(readMember(holder, path[0])) ??
          (/^(list|collection|array)$/.test(path[0]) ? listOf(holder) : undefined))
        : undefined;
    const items = objects ?? named ?? listOf(holder) ?? [holder];
    return items.map((item) => targetIn(call, item, named ? path.slice(1) : path));
  });
  return byProperty[0].map((_, row) => byProperty.map((targets) => targets[row]));
}

/** Runs a write and hands out its generated keys. A key that is not certain is never assigned. */
export async function writeWithKeys(
  channel: Channel,
  call: BoundCall,
  query: Query,
  targets: KeyTargets,
): Promise<number> {
  const { driver, observer } = channel.engine;
  const { statement, catalog } = call;
  const spec = statement.generatedKeys as KeySpec;
  const { text, values } = query;
  const layout = text.insert;
  const unassigned = (outcome: Outcome): number => {
    const lacksKey = targets.some(
      ([target]) => target && [null, MISSING].includes(target.path.reduce<unknown>(readMember, target.holder) as null),
    );
    if (outcome.affected > 0 && lacksKey)
      observer.warnOnce(
        `${describeStatement(statement)}: which key belongs to which row cannot be known here, so none was assigned.`,
      );
    return outcome.affected;
  };
  // With many rows, only a VALUES list tells which row is which object's.
  const matched = targets.length === 1 ? (layout?.rows.length ?? 0) <= 1 : layout?.rows.length === targets.length;
  if (!matched || text.compound || targets.every((row) => row.every((target) => !target)))
    return unassigned(await execute(channel, call, query));

  const fromRows = (outcome: Outcome, indexes: (set: ResultSet) => number[]): number => {
    const [set] = outcome.sets;
    if (set.rows.length !== targets.length) return unassigned(outcome);
    indexes(set).forEach((index, key) => {
      const cell = {
        index,
        column: set.columns[index],
        read: set.columns[index] && catalog.registry.readerFor(set.columns[index], {}),
      };
      if (cell.column) set.rows.forEach((row, at) => assign(targets[at][key], readCell(cell, row)));
    });
    return outcome.affected;
  };
  if (text.returning) return fromRows(await execute(channel, call, query), (set) => returnedIndexes(set, spec));

  const table = layout ? await columnsOfTable(channel, call, query, layout) : [];
  const columns = spec.properties.map((property, at) => keyColumn(table, property, spec.columns[at], at));
  const serial = table.find((column) => column.serial);
  const isMysql = driver.dialect === 'mysql';
  const bySerial =
    isMysql &&
    columns.length === 1 &&
    (!layout ||
      (serial !== undefined && columns[0] === serial && (targets.length === 1 || allNumbered(layout, table, values))));
  if (!bySerial && driver.supportsReturning && (!isMysql || layout?.plain)) {
    const names = columns.map((column, at) =>
      column
        ? quoteName(column.name, text.dialect)
        : (spec.columns[at] ?? (driver.dialect === 'sqlite' && at === 0 ? 'rowid' : undefined)),
    );
    const missing = names.findIndex((name) => name === undefined);
    if (missing !== -1) {
      // With no such table, the statement itself gives the better error.
      if (isMysql || (layout && table.length === 0)) return unassigned(await execute(channel, call, query));
      throw new MapperError(
        'INVALID_MAPPER',
        `${statement.id} needs a keyColumn to say where its key "${spec.properties[missing]}" comes from.`,
        statement.at,
      );
    }
    const returning = { text: sqlText(`${text.sql} returning ${names.join(', ')}`, text.dialect), values };
    return fromRows(await execute(channel, call, returning), () => names.map((_, at) => at));
  }

  const step =
    bySerial && targets.length > 1
      ? BigInt((await askForValue(channel, call, 'select @@auto_increment_increment')) as number)
      : 1n;
  const outcome = await execute(channel, call, query);
  // An upsert that changes its one row counts 2.
  const complete =
    targets.length === 1
      ? outcome.affected === 1 || (layout?.plain === false && layout.rows.length === 1)
      : bySerial && outcome.affected === targets.length;
  const serialAt = layout ? columns.findIndex((column) => column && column === serial) : 0;
  if (!complete || serialAt === -1) return unassigned(outcome);
  const read = serial?.kind === 'bigint' ? bigintReader(catalog.settings.bigint) : narrowInteger;
  const first = BigInt(outcome.insertId ?? 0);
  if (first > 0n) targets.forEach((row, at) => assign(row[serialAt], read(first + BigInt(at) * step)));
  return outcome.affected;
}

async function columnsOfTable(
  channel: Channel,
  call: BoundCall,
  query: Query,
  { table }: InsertLayout,
): Promise<readonly TableColumn[]> {
  const run = (connection: Connection): Promise<TableColumn[]> => connection.tableColumns(table);
  return await channel.engine.schema.columnsOf(table, () => onConnection(channel, { call, query, run }));
}

function keyColumn(
  table: readonly TableColumn[],
  property: string,
  named: string | undefined,
  position: number,
): TableColumn | undefined {
  if (named !== undefined)
    return (
      table.find(({ name }) => name === named) ?? table.find(({ name }) => name.toLowerCase() === named.toLowerCase())
    );
  const alike = table.find(({ name }) => fold(name) === fold(property));
  if (position > 0 || alike?.primary || alike?.serial) return alike;
  const primary = table.filter((column) => column.primary);
  return table.find(({ serial }) => serial) ?? (primary.length === 1 ? primary[0] : alike);
}

function returnedIndexes({ columns }: ResultSet, spec: KeySpec): number[] {
  const labels = new Labels(columns);
  return spec.properties.map((property, at) => {
    const alike = columns.findIndex(({ name }) => fold(name) === fold(property));
    return labels.indexOf(spec.columns[at] ?? '') ?? (alike === -1 ? at : alike);
  });
}

/** Whether MySQL numbers every row itself, which makes the keys a plain series. */
function allNumbered(
  { plain, columns, rows }: InsertLayout,
  table: readonly TableColumn[],
  values: Query['values'],
): boolean {
  const serial = table.find((column) => column.serial)?.name.toLowerCase();
  const position = (columns ?? table.map(({ name }) => name.toLowerCase())).indexOf(serial ?? '');
  const left = (cell = 'default' as InsertLayout['rows'][number][number]): boolean =>
    cell === 'default' || (typeof cell === 'number' && values[cell] === null);
  return plain && serial !== undefined && (position === -1 || rows.every((row) => left(row[position])));
}

/** Whether a statement of many rows would give each its key, as it would get alone. */
export async function keysSurviveMerging(
  channel: Channel,
  call: BoundCall,
  calls: readonly BoundCall[],
): Promise<boolean> {
  const layout = call.text.insert as InsertLayout;
  if (channel.engine.driver.supportsReturning) return true;
  const table = await columnsOfTable(channel, call, call, layout);
  return (
    call.statement.generatedKeys?.properties.length === 1 &&
    calls.every(({ values }) => allNumbered(layout, table, values))
  );
}
