import type { Assignment, Change, Insert } from '../tree/nodes';
import type { Context } from './context';
import { canBeNull, type Fact } from './facts';
import { checkLabel, inferCondition, inferRow } from './operations';
import {
  columnsNamed,
  innerScope,
  isSameName,
  NO_RELATION,
  type Output,
  type Relation,
  type Scope,
  withAllNullable,
} from './scope';
import { inferItems } from './select';
import { columnsOfTable, inferSource, relationOf, sideBySide } from './sources';

export function inferInsert(insert: Insert, outer: Scope, context: Context): Output[] | undefined {
  const table = context.schema.table(insert.table);
  if (table) context.inserts.set(insert, table);
  const all = table && columnsOfTable(table, context);
  const own = relationOf(all, { name: insert.alias ?? insert.table.name, columns: [] });
  const isNamed = (name: string) => (column: { name: string | undefined }) =>
    isSameName(column.name, name, context.dialect);
  const targets = insert.columns?.map((name) => all?.find(isNamed(name))) ?? all ?? [];

  for (const row of insertedRows(insert, outer, context)) {
    row.forEach((value, at) => {
      const target = targets[at];
      if (!target) return;
      store(target, value, context);
      // A null there asks for the next number, or a <selectKey> fills it first.
      if (table?.columns.find(isNamed(target.name as string))?.serial) context.acceptNull(value);
      else checkNull(target, value, context);
    });
  }

  const proposed = relationOf(all, { name: 'excluded', columns: [] });
  const hidden = { ...proposed, columns: proposed.columns.map((column) => ({ ...column, isMerged: true })) };
  const onConflict = innerScope(outer, sideBySide(own, hidden));
  assign(insert.updates, own, onConflict, context);
  if (insert.updateWhere) inferCondition(insert.updateWhere, onConflict, context);
  // A trigger decides what a write to a view returns.
  return inferItems(insert.returning, innerScope(outer, table?.view ? withAllNullable(own) : own), context);
}

/** Each row of VALUES by itself, since a placeholder there meets its column and not the other rows. */
function insertedRows({ rows }: Insert, outer: Scope, context: Context): (readonly Fact[])[] {
  if (rows?.body.kind !== 'values' || rows.commonTables.length > 0) return [(rows && context.query(rows, outer)) ?? []];
  return rows.body.rows.map((row) => row.map((cell) => context.expression(cell, outer)));
}

export function inferChange(change: Change, outer: Scope, context: Context): Output[] | undefined {
  // A CTE never hides the table that is written.
  const isPlainTable = change.target.kind === 'table';
  const target = inferSource(change.target, isPlainTable ? { ...outer, commonTables: new Map() } : outer, context);
  const all = sideBySide(target, change.from ? inferSource(change.from, outer, context) : NO_RELATION);
  const scope = innerScope(outer, all);
  assign(change.assignments, target, scope, context);
  if (change.where) inferCondition(change.where, scope, context);
  const isView = change.target.kind === 'table' && context.schema.table(change.target.table)?.view;
  const returned = context.dialect === 'postgresql' ? all : target;
  return inferItems(change.returning, innerScope(outer, isView ? withAllNullable(returned) : returned), context);
}

function assign(assignments: readonly Assignment[], table: Relation, scope: Scope, context: Context): void {
  for (const { targets, value } of assignments) {
    const values = inferRow(value, scope, context);
    targets.forEach((target, at) => {
      const [column, rival] = columnsNamed(table, target, context.dialect);
      // Whether a joined row was found has no bearing on what its column can hold.
      if (!column || rival || !values[at]) return;
      store({ ...column, sides: [] }, values[at], context);
      checkNull(column, values[at], context);
    });
  }
}

/** Notes a NULL that is written out for a NOT NULL column. MySQL may take that for now in a TIMESTAMP. */
function checkNull({ name = '', nullable, types }: Output, value: Fact, context: Context): void {
  const isNull = value.types?.length === 0 && value.nullable && value.typedBy.length === 0;
  const meansNow = context.dialect === 'mysql' && types?.[0]?.typeName === 'timestamp';
  if (isNull && !nullable && !meansNow) context.oddities.push({ kind: 'null stored', column: name });
}

function store(column: Fact, value: Fact, context: Context): void {
  context.pair({ ...value, types: [] }, column);
  if (canBeNull(column)) context.acceptNull(value);
  checkLabel(column, value, true, context);
}
