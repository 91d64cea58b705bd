import type { BoundCall, Query } from '../bind/call';
import type { Connection, TableColumn } from '../driver/driver';
import { onConnection } from '../execute/send';
import { looseName } from '../expression/members';
import { Labels } from '../hydrate/labels';
import type { KeySpec } from '../mapper/model';
import type { InsertCell, InsertLayout } from '../sql/insert';
import type { Channel } from '../transaction/channel';
import type { ResultSet } from '../values/column';

/** The columns of an insert's table, or none if there is no such table. */
export function columnsOfTable(
  channel: Channel,
  call: BoundCall,
  { table }: InsertLayout,
): Promise<readonly TableColumn[]> {
  const run = (connection: Connection): Promise<TableColumn[]> => connection.tableColumns(table);
  return channel.engine.schema.columnsOf(table, () => onConnection(channel, { call, query: call, run }));
}

/** For each key property, the column that `keyColumn` names or that the table's own key suggests. */
export function keyColumnsOf(table: readonly TableColumn[], spec: KeySpec): (TableColumn | undefined)[] {
  return spec.properties.map((property, position) => {
    const named = spec.columns[position] as string | undefined;
    if (named !== undefined) {
      return (
        table.find(({ name }) => name === named) ?? table.find(({ name }) => name.toLowerCase() === named.toLowerCase())
      );
    }
    const alike = table.find(({ name }) => isNamedLike(name, property));
    if (position > 0 || alike?.primary || alike?.serial) return alike;
    const primary = table.filter((column) => column.primary);
    return table.find(({ serial }) => serial) ?? (primary.length === 1 ? primary[0] : alike);
  });
}

/** For each key property, its column in a RETURNING that the mapper wrote. */
export function returnedKeyIndexes({ columns }: ResultSet, spec: KeySpec): number[] {
  const labels = new Labels(columns);
  return spec.properties.map((property, position) => {
    const alike = columns.findIndex(({ name }) => isNamedLike(name, property));
    return labels.indexOf(spec.columns[position] ?? '') ?? (alike === -1 ? position : alike);
  });
}

function isNamedLike(column: string, property: string): boolean {
  const lastPart = (name: string): string => name.slice(name.lastIndexOf('.') + 1);
  return looseName(lastPart(column)) === looseName(lastPart(property));
}

/** Whether an insert leaves the serial column of every row to MySQL, which then numbers them in a series. */
export function leavesAllNumbering({ text, values }: Query, table: readonly TableColumn[]): boolean {
  const serial = table.find((column) => column.serial)?.name.toLowerCase();
  if (!text.insert?.plain || serial === undefined) return false;
  const { columns = table.map(({ name }) => name.toLowerCase()), rows } = text.insert;
  const position = columns.indexOf(serial);
  const isLeft = (cell: InsertCell = 'default'): boolean =>
    cell === 'default' || (typeof cell === 'number' && values[cell] === null);
  return position === -1 || rows.every(({ cells }) => isLeft(cells[position]));
}
