import type { ColumnKind } from '../../values/column';
import type { Call, Case, Expression, Query } from '../tree/nodes';
import { choiceOf, inferCall } from './calls';
import { rowsWhere, rowsWhereNot } from './conditions';
import type { Context } from './context';
import { BOOLEAN, canBeNull, type Fact, factOf, isOfKind, oneOf, type SqlType, UNKNOWN } from './facts';
import { inferCondition, inferOperation } from './operations';
import { resolve, type Scope } from './scope';

const CAST_KINDS: readonly [RegExp, ColumnKind][] = [
  [/^(bigint|int8|signed|unsigned)/, 'bigint'],
  [/^(tiny|small|medium)?int(eger|2|4)?$/, 'integer'],
  [/^(decimal|numeric|dec)$/, 'decimal'],
  [/^(real|float|double)/, 'double'],
  [/^(datetime|timestamp)/, 'datetime'],
  [/^date$/, 'date'],
  [/^time$/, 'time'],
  [/^bool/, 'boolean'],
  [/^jsonb?$/, 'json'],
  [/^(blob|binary|bytea)$/, 'binary'],
  [/^(n?(var)?char|character|text|uuid|clob)/, 'text'],
];
/** SQLite goes by the letters in a type's name, and takes any other for a number. */
const SQLITE_CAST_KINDS: readonly [RegExp, ColumnKind][] = [
  [/int/, 'bigint'],
  [/char|clob|text/, 'text'],
  [/blob/, 'binary'],
  [/real|floa|doub/, 'double'],
  [/./, 'decimal'],
];

export function inferExpression(expression: Expression, scope: Scope, context: Context): Fact {
  switch (expression.kind) {
    case 'column':
      return resolve(expression, scope, context.dialect)?.fact ?? UNKNOWN;
    case 'slot':
      return { ...context.given.valueOf(expression.slot), echoes: [expression.slot], typedBy: [expression.slot] };
    case 'literal':
      return expression.type === 'null' ? factOf([], true) : factOf(literalType(expression), false);
    case 'operation':
      return inferOperation(expression, scope, context);
    case 'call':
      return isIf(expression) ? inferCase(asCase(expression), scope, context) : inferCall(expression, scope, context);
    case 'case':
      return inferCase(expression, scope, context);
    case 'cast':
      return inferCast(context.expression(expression.operand, scope), expression.typeName, context);
    case 'subquery':
      return inferSubquery(expression.query, expression.use, scope, context);
  }
}

function literalType({ type, text }: Extract<Expression, { kind: 'literal' }>): SqlType {
  if (type === 'integer' && text.length > 9) return { kind: text.length > 18 ? 'decimal' : 'bigint', literal: text };
  return { kind: type as ColumnKind, literal: text };
}

/** MySQL's `if(a, b, c)` and SQLite's `iif` are a CASE. */
const isIf = ({ name, args }: Call): boolean => /^i?if$/.test(name) && args.length === 3;

function asCase({ args }: Call): Case {
  return { kind: 'case', branches: [{ when: args[0], result: args[1] }], otherwise: args[2] };
}

/** Each branch knows what its own condition, and the failure of those before it, prove. */
function inferCase(node: Case, scope: Scope, context: Context): Fact {
  const results: Fact[] = [];
  let rest: Scope = { ...scope, everyRow: scope.everyRow ?? scope.relation };
  for (const { when, result } of node.branches) {
    inferCondition(when, rest, context);
    results.push(context.expression(result, { ...rest, relation: rowsWhere(rest.relation, when, context.dialect) }));
    rest = { ...rest, relation: rowsWhereNot(rest.relation, when, context.dialect) };
  }
  results.push(node.otherwise ? context.expression(node.otherwise, rest) : factOf([], true));
  return choiceOf(results, context);
}

function inferCast(operand: Fact, typeName: string, context: Context): Fact {
  const { dialect } = context;
  const kind = (dialect === 'sqlite' ? SQLITE_CAST_KINDS : CAST_KINDS).find(([names]) => names.test(typeName))?.[1];
  // PostgreSQL is asked what its own casts take.
  if (kind && dialect !== 'postgresql') {
    const accepted = kind === 'text' ? { kind, typeName: 'printable' } : { kind };
    context.expect(operand.echoes, { type: accepted, isHint: true });
  }
  const nullable = canBeNull(operand) || mayFailSilently(operand, kind, context);
  return { ...factOf(kind && { kind }, nullable), carries: [...operand.echoes, ...operand.carries] };
}

function mayFailSilently(operand: Fact, kind: ColumnKind | undefined, { dialect }: Context): boolean {
  if (dialect === 'sqlite') return false;
  // JSON's null becomes SQL's in newer versions.
  if (dialect === 'postgresql') return isOfKind(operand, 'json') && kind !== 'json' && kind !== 'text';
  if (kind === 'date' || kind === 'datetime' || kind === 'time') return !isOfKind(operand, 'date', 'datetime');
  if (kind === 'text') return operand.types?.some((type) => type.kind === 'binary') ?? true;
  return kind === undefined;
}

function inferSubquery(query: Query, use: 'value' | 'rows' | 'exists', scope: Scope, context: Context): Fact {
  const [first] = context.query(query, scope) ?? [];
  if (use === 'exists') return factOf(BOOLEAN, false);
  if (!first) return UNKNOWN;
  return oneOf([first], canBeNull(first) || !first.isAlwaysThere);
}
