import type { Body, CommonTable, Expression, Query, SetOperation } from '../tree/nodes';
import { choiceOf } from './calls';
import type { Context } from './context';
import { canBeNull, INTEGER, keyOfTypes, oneOf, UNKNOWN } from './facts';
import { foldName, type Output, type Scope } from './scope';
import { inferSelect } from './select';
import { inferChange, inferInsert } from './writes';

type Outputs = readonly Output[] | undefined;

/** Each round can only add a type or a null, so few are ever needed. */
const RECURSION_ROUNDS = 12;

export function inferQuery(query: Query, outer: Scope, context: Context): Outputs {
  const scope = withCommonTables(query, outer, context);
  for (const key of query.orderBy)
    if (key.kind === 'slot') context.oddities.push({ kind: 'ordered by value', slot: key.slot });
  for (const limit of query.limits) context.expect(context.expression(limit, scope).echoes, { type: INTEGER });
  const outputs = inferBody(query.body, query.orderBy, scope, context);
  const keepsFirstRow = query.limits.length === 0;
  return keepsFirstRow ? outputs : outputs?.map((output) => ({ ...output, isAlwaysThere: false }));
}

function inferBody(body: Body, orderBy: readonly Expression[], scope: Scope, context: Context): Outputs {
  switch (body.kind) {
    case 'select':
      return inferSelect(body, orderBy, scope, context);
    case 'query':
      return inferQuery(body, scope, context);
    case 'insert':
      return inferInsert(body, scope, context);
    case 'change':
      return inferChange(body, scope, context);
    case 'values': {
      const rows = body.rows.map((row) => row.map((cell) => context.expression(cell, scope)));
      const nameAt = (at: number): string | undefined => (context.dialect === 'mysql' ? undefined : `column${at + 1}`);
      const columnAt = (at: number): Output[] => rows.map((row) => ({ ...(row[at] ?? UNKNOWN), name: undefined }));
      return rows[0].map((_, at) => ({ ...choiceOf(columnAt(at), context), name: nameAt(at) }));
    }
    default:
      return inferSetOperation(body, scope, context);
  }
}

function inferSetOperation(operation: SetOperation, scope: Scope, context: Context): Outputs {
  const { kind } = operation;
  const left = inferBody(operation.left, [], scope, context);
  const right = inferBody(operation.right, [], scope, context);
  return left?.map((one, at) => {
    const other = right?.length === left.length ? right[at] : UNKNOWN;
    let nullable = canBeNull(one) || canBeNull(other);
    if (kind === 'intersect') nullable = canBeNull(one) && canBeNull(other);
    if (kind === 'except') nullable = canBeNull(one);
    return { ...choiceOf([one, other], context, nullable), name: one.name };
  });
}

function withCommonTables({ commonTables, isRecursive }: Query, outer: Scope, context: Context): Scope {
  let scope = outer;
  const define = ({ alias }: CommonTable, outputs: () => Outputs, within = scope): Scope => ({
    ...within,
    commonTables: new Map([...within.commonTables, [foldName(alias.name, context.dialect), outputs]]),
  });
  // Under RECURSIVE, one may name a later one. That must not be taken for a table.
  if (isRecursive) for (const table of commonTables) scope = define(table, () => undefined);
  for (const table of commonTables) {
    const inferWith = (own: () => Outputs): Outputs =>
      named(table, inferQuery(table.query, isRecursive ? define(table, own) : scope, context));
    const outputs = settle(inferWith, () => named(table, inferQuery(anchorOf(table.query), scope, context)));
    scope = define(table, () => outputs);
  }
  return scope;
}

function named({ alias }: CommonTable, outputs: Outputs): Outputs {
  return outputs?.map((output, at) => ({ ...output, name: alias.columns[at] ?? output.name }));
}

/** The first select of a union, which gives the rows that a recursion starts with. */
function anchorOf(query: Query): Query {
  let { body } = query;
  while (body.kind === 'union') body = body.left;
  return { ...query, body, orderBy: [] };
}

/** Feeds a CTE's columns back into it until they stay the same. One that never reads itself takes one round. */
function settle(inferWith: (own: () => Outputs) => Outputs, anchor: () => Outputs): Outputs {
  const keyOf = (outputs: Outputs): string | undefined =>
    outputs?.map((output) => [canBeNull(output), keyOfTypes(output.types), output.typedBy.length]).join();
  let assumed: { readonly outputs: Outputs } | undefined;
  for (let round = 0; round < RECURSION_ROUNDS; round++) {
    const outputs = inferWith(() => (assumed ??= { outputs: withoutSides(anchor()) }).outputs);
    if (!assumed?.outputs || !outputs) return outputs;
    const before = assumed.outputs;
    const widened = outputs.map((output, at) => ({ ...oneOf([before[at] ?? UNKNOWN, output]), name: output.name }));
    if (keyOf(widened) === keyOf(before)) return widened;
    assumed = { outputs: widened };
  }
  return assumed?.outputs?.map(({ name, typedBy }) => ({ ...UNKNOWN, name, typedBy }));
}

function withoutSides(outputs: Outputs): Outputs {
  return outputs?.map((output) => ({ ...oneOf([output]), name: output.name }));
}
