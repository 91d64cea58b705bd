import type { Expression, Item, Select } from '../tree/nodes';
import { rowsWhere } from './conditions';
import type { Context } from './context';
import { inferCondition } from './operations';
import {
  columnsNamed,
  type Grouping,
  innerScope,
  isSameName,
  NO_RELATION,
  type Output,
  type Relation,
  type Scope,
  withAllNullable,
} from './scope';
import { inferSource } from './sources';

/** `orderBy` is that of the query around it, which can read its tables. */
export function inferSelect(
  select: Select,
  orderBy: readonly Expression[],
  outer: Scope,
  context: Context,
): Output[] | undefined {
  const { dialect } = context;
  const from = select.from ? inferSource(select.from, outer, context) : NO_RELATION;
  const rows = context.given.hasOpenText ? from : rowsWhere(from, select.where, dialect);
  const isGrouped = select.groupBy.length > 0 || select.hasTotals;
  // PostgreSQL gives the row of totals even when there is nothing to total.
  const mayBeEmpty = !isGrouped || (select.hasTotals && dialect === 'postgresql');
  const grouping: Grouping = { rows, mayBeEmpty, hasAggregate: false };

  const project = (relation: Relation): Output[] | undefined => {
    const scope = { ...innerScope(outer, relation), grouping };
    const outputs = inferItems(select.items, scope, context);
    const labelled = { ...scope, outputs };
    if (select.having) inferCondition(select.having, labelled, context);
    for (const clause of [...select.groupBy, ...select.clauses, ...orderBy]) context.expression(clause, labelled);
    return outputs;
  };
  // In a row of totals, the keys are null.
  let outputs = project(select.hasTotals ? withAllNullable(rows) : keptGroups(rows, select, context));
  if (select.where) inferCondition(select.where, { ...innerScope(outer, from), outputs }, context);

  // With no GROUP BY, an aggregate gives a row even from no rows, and any bare column in it is null.
  const isOneGroup = !isGrouped && grouping.hasAggregate;
  if (isOneGroup && select.from && dialect !== 'postgresql') outputs = project(withAllNullable(rows));
  if (select.hasTotals && !groupsByColumns(select, rows, context)) outputs = outputs && withNullTotals(outputs, select);

  const hasOneRow = !select.having && (isOneGroup || (!select.from && !select.where && !isGrouped));
  return outputs?.map((output) => ({ ...output, isAlwaysThere: hasOneRow }));
}

/** What HAVING proves of the keys. A label of the select list may hide a column there, and then it proves nothing. */
function keptGroups(rows: Relation, { having, items }: Select, { dialect, given }: Context): Relation {
  const hidesColumn = (item: Item): boolean =>
    item.kind === 'expression' && rows.columns.some(({ name }) => isSameName(name, item.alias, dialect));
  return given.hasOpenText || items.some(hidesColumn) ? rows : rowsWhere(rows, having, dialect);
}

/** The columns of a select list or of RETURNING. */
export function inferItems(items: readonly Item[], scope: Scope, context: Context): Output[] | undefined {
  const lists = items.map((item) => {
    if (item.kind === 'star') return starOf(item.qualifier, scope.relation, context);
    const name = item.alias ?? labelOf(item.expression, context);
    return [{ ...context.expression(item.expression, scope), name }];
  });
  return lists.includes(undefined) ? undefined : (lists.flat() as Output[]);
}

function starOf(
  qualifier: string | undefined,
  { columns, opaque }: Relation,
  { dialect }: Context,
): Output[] | undefined {
  if (qualifier === undefined) return opaque.length > 0 ? undefined : columns.filter(({ isMerged }) => !isMerged);
  const own = columns.filter((column) => isSameName(column.qualifier, qualifier, dialect));
  return own.length > 0 ? own : undefined;
}

function labelOf(expression: Expression, context: Context): string | undefined {
  if (expression.kind === 'column') return expression.name;
  if (context.dialect !== 'postgresql') return undefined;
  if (expression.kind === 'cast') return labelOf(expression.operand, context);
  return expression.kind === 'call' ? expression.name : undefined;
}

/** Whether each key is a column of a table, as opposed to an expression, a position or the label of something else. */
function groupsByColumns({ groupBy, items }: Select, rows: Relation, { dialect }: Context): boolean {
  const isLabel = (name: string): boolean =>
    items.some((item) => item.kind === 'expression' && isSameName(item.alias, name, dialect));
  return groupBy.every(
    (key) =>
      key.kind === 'column' &&
      columnsNamed(rows, key, dialect).length === 1 &&
      (key.qualifier !== undefined || dialect === 'postgresql' || !isLabel(key.name)),
  );
}

/** A key that is an expression is null in a row of totals, whatever it is made of. So may be any item that holds it. */
function withNullTotals(outputs: readonly Output[], { items }: Select): Output[] {
  const isCount = (item: Item): boolean =>
    item.kind === 'expression' && item.expression.kind === 'call' && /^(count|grouping)$/.test(item.expression.name);
  const hasStar = items.some(({ kind }) => kind === 'star');
  return outputs.map((output, at) =>
    !hasStar && isCount(items[at]) ? output : { ...output, nullable: true, sides: [] },
  );
}
