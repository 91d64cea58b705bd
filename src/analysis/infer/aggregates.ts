import type { Call, Expression } from '../tree/nodes';
import { numberTypes } from './arithmetic';
import { rowsWhere } from './conditions';
import type { Context } from './context';
import {
  arrayOfItems,
  BOOLEAN,
  canBeNull,
  computedFrom,
  COUNT,
  DOUBLE,
  type Fact,
  factOf,
  INTEGER,
  isNumeric,
  isOfKind,
  oneOf,
  TEXT,
  UNKNOWN,
} from './facts';
import { AGGREGATES } from './functions';
import { resolve, type Scope } from './scope';

export function isAggregate({ name, args, frame }: Call, { schema }: Context): boolean {
  // SQLite's max(a, b) is a plain function.
  if (frame || (/^(min|max)$/.test(name) && args.length > 1)) return false;
  return AGGREGATES.has(name) || schema.isOwnAggregate(name);
}

export function inferAggregate(call: Call, scope: Scope, context: Context): Fact {
  const owner = ownerOf(call, scope, context);
  if (owner.grouping) owner.grouping.hasAggregate = true;
  const rows = owner === scope && scope.grouping ? { ...scope, relation: scope.grouping.rows } : scope;
  for (const clause of call.clauses) context.expression(clause, rows);
  const kept = { ...rows, relation: rowsWhere(rows.relation, call.filter, context.dialect) };
  const args = call.args.map((arg) => context.expression(arg, kept));
  const mayBeEmpty = owner !== scope || (scope.grouping?.mayBeEmpty ?? true);
  return overRows(call, args, mayBeEmpty || call.filter !== undefined, context);
}

/** An aggregate that only reads the columns of an outer select belongs to that one. */
function ownerOf({ args }: Call, scope: Scope, { dialect }: Context): Scope {
  const owners = args.flatMap(columnsIn).map((column) => resolve(column, scope, dialect)?.owner ?? scope);
  for (let each: Scope | undefined = scope; each; each = each.parent) if (owners.includes(each)) return each;
  return scope;
}

function columnsIn(expression: Expression): Extract<Expression, { kind: 'column' }>[] {
  switch (expression.kind) {
    case 'column':
      return [expression];
    case 'operation':
      return expression.operands.flatMap(columnsIn);
    case 'call':
      return expression.args.flatMap(columnsIn);
    case 'cast':
      return columnsIn(expression.operand);
    case 'case': {
      const parts = expression.branches.flatMap(({ when, result }) => [when, result]);
      return [...parts, ...(expression.otherwise ? [expression.otherwise] : [])].flatMap(columnsIn);
    }
    default:
      return [];
  }
}

export function inferWindow(call: Call, args: readonly Fact[], context: Context): Fact {
  const [value = UNKNOWN, offset, fallback] = args;
  const mayBeEmpty = call.frame === 'may be empty' || call.filter !== undefined;
  switch (call.name) {
    case 'row_number':
    case 'rank':
    case 'dense_rank':
      return factOf(COUNT, false);
    case 'percent_rank':
    case 'cume_dist':
      return factOf(DOUBLE, false);
    case 'ntile':
      context.expect(value.echoes, { type: INTEGER });
      return factOf(COUNT, canBeNull(value));
    case 'first_value':
    case 'last_value':
      return oneOf([value], mayBeEmpty || canBeNull(value));
    case 'lag':
    case 'lead':
    case 'nth_value':
      if (offset) context.expect(offset.echoes, { type: INTEGER });
      if (!fallback) return oneOf([value], true);
      context.pair(value, fallback);
      return oneOf([value, fallback], args.some(canBeNull));
    default:
      return overRows(call, args, mayBeEmpty, context);
  }
}

/** What an aggregate gives for a group or a frame. Most skip nulls, and give null when no value is left. */
function overRows({ name }: Call, args: readonly Fact[], mayBeEmpty: boolean, { dialect }: Context): Fact {
  const [value = UNKNOWN] = args;
  const nullable = mayBeEmpty || canBeNull(value);
  const jsonArray = { kind: 'json', json: { kind: 'array', item: value } } as const;
  switch (name) {
    case 'count':
      return factOf(COUNT, false);
    case 'min':
    case 'max':
      return oneOf([value], nullable);
    case 'sum':
      return computedFrom(args, numberTypes([value], isTally(value), dialect), nullable);
    case 'avg':
      return computedFrom(args, dialect === 'sqlite' || isNumeric(value) ? [DOUBLE] : undefined, nullable);
    case 'total':
      return factOf(DOUBLE, dialect !== 'sqlite');
    case 'group_concat':
      return factOf(TEXT, mayBeEmpty || args.some(canBeNull));
    case 'string_agg':
      return factOf(TEXT, nullable);
    case 'bool_and':
    case 'bool_or':
    case 'every':
      return factOf(BOOLEAN, nullable);
    case 'array_agg':
      return arrayOfItems(value, mayBeEmpty);
    case 'json_agg':
    case 'jsonb_agg':
    case 'json_arrayagg':
      return factOf(jsonArray, name === 'json_arrayagg' ? nullable : mayBeEmpty);
    case 'json_group_array':
    case 'json_group_object':
      return factOf({ kind: 'json' }, false);
    default:
      return computedFrom(args, undefined, true);
  }
}

/** A sum of truths, or of short literals as in `case … then 1 else 0 end`, is no larger than a count. */
function isTally(value: Fact): boolean {
  return isOfKind(value, 'boolean') || (value.types?.every(({ literal }) => /^\d{1,2}$/.test(literal ?? '')) ?? false);
}
