import type { Expression, Operation } from '../tree/nodes';
import { inferArithmetic } from './arithmetic';
import { choiceOf, concatenation } from './calls';
import type { Context } from './context';
import {
  arrayOfItems,
  BOOLEAN,
  canBeNull,
  computedFrom,
  type Fact,
  factOf,
  INTEGER,
  isOfKind,
  TEXT,
  UNKNOWN,
} from './facts';
import type { Scope } from './scope';
import { JSON_MEMBER } from './sqlite';

const isNullLiteral = (expression: Expression): boolean => expression.kind === 'literal' && expression.type === 'null';

export function inferOperation({ operator, operands }: Operation, scope: Scope, context: Context): Fact {
  const infer = (): Fact[] => operands.map((operand) => context.expression(operand, scope));
  switch (operator) {
    case '=':
    case '<>':
      if (operands.some(isNullLiteral)) context.oddities.push({ kind: 'compared with null' });
      return compare(operands, scope, context, { checksLabels: true });
    case 'in':
      return compare(operands, scope, context, { checksLabels: true });
    case '<':
    case '>':
    case '<=':
    case '>=':
    case 'between':
      return compare(operands, scope, context, {});
    case '<=>':
      return compare(operands, scope, context, { isNullSafe: true });
    case 'any':
    case 'all':
      return operands[1].kind === 'subquery'
        ? compare(operands, scope, context, {})
        : compareWithItems(infer(), context);
    case 'like':
      return like(infer(), context);
    case 'and':
    case 'or':
    case 'xor':
    case 'not':
      return factOf(BOOLEAN, operands.map((operand) => inferCondition(operand, scope, context)).some(canBeNull));
    case 'truth':
      context.acceptNull(inferCondition(operands[0], scope, context));
      return factOf(BOOLEAN, false);
    case 'is null':
      context.acceptNull(infer()[0]);
      return factOf(BOOLEAN, false);
    case '+':
    case '-':
    case '*':
    case '/':
    case '%':
    case 'div':
    case '&':
    case '|':
      return inferArithmetic(operator, operands, infer(), context);
    case '||':
      return join(infer(), context);
    case '->>':
    case '#>>':
      infer();
      return context.dialect === 'sqlite' ? JSON_MEMBER : factOf(TEXT, true);
    case '->':
      infer();
      return factOf({ kind: 'json' }, true);
    case 'interval': {
      const [amount] = infer();
      context.expect(amount.echoes, { type: INTEGER });
      return factOf(undefined, canBeNull(amount));
    }
    case 'array':
      return arrayOfItems(choiceOf(infer(), context), false);
    default:
      return computedFrom(infer(), undefined, true);
  }
}

/** An expression that stands where a truth is wanted. */
export function inferCondition(condition: Expression, scope: Scope, context: Context): Fact {
  const fact = context.expression(condition, scope);
  context.expect(fact.echoes, { type: BOOLEAN, isHint: true });
  return fact;
}

/** The values of a row such as `(a, b)` or of a subquery, or else the one value. */
export function inferRow(expression: Expression, scope: Scope, context: Context): readonly Fact[] {
  if (expression.kind === 'operation' && expression.operator === 'row')
    return expression.operands.map((operand) => context.expression(operand, scope));
  if (expression.kind !== 'subquery' || expression.use === 'exists') return [context.expression(expression, scope)];
  const outputs = context.query(expression.query, scope) ?? [UNKNOWN];
  if (expression.use === 'rows') return outputs;
  return outputs.length === 1
    ? [context.expression(expression, scope)]
    : outputs.map((each) => ({ ...each, nullable: true }));
}

function compare(
  operands: readonly Expression[],
  scope: Scope,
  context: Context,
  { checksLabels = false, isNullSafe = false },
): Fact {
  const [first, ...others] = operands.map((operand) => inferRow(operand, scope, context));
  for (const other of others) {
    other.slice(0, first.length).forEach((fact, at) => {
      context.pair(first[at], fact);
      if (!checksLabels) return;
      checkLabel(first[at], fact, false, context);
      checkLabel(fact, first[at], false, context);
    });
  }
  const all = [first, ...others].flat();
  if (isNullSafe) for (const fact of all) context.acceptNull(fact);
  return factOf(BOOLEAN, !isNullSafe && all.some(canBeNull));
}

/** Notes a text that is not among the labels of the enum that it meets. PostgreSQL refuses those by itself. */
export function checkLabel(column: Fact, value: Fact, isStored: boolean, context: Context): void {
  const labels = column.types?.length === 1 ? column.types[0].enumValues : undefined;
  if (!labels || context.dialect !== 'mysql') return;
  for (const { kind, literal: text } of value.types ?? []) {
    // A number is the position of a label, and '' is what a lenient server has stored for a wrong one.
    if (kind !== 'text' || text === undefined || /^\d*$/.test(text)) continue;
    const isLabel = labels.some((label) => label.localeCompare(text.trimEnd(), 'en', { sensitivity: 'base' }) === 0);
    if (!isLabel) context.oddities.push({ kind: 'not a label', text, labels, isStored });
  }
}

/** As in `id = any(ids)`, where the array may hold nulls. */
function compareWithItems([value, array]: readonly Fact[], context: Context): Fact {
  const [item] = value.types ?? [];
  const [list] = array.types ?? [];
  if (item && item.literal === undefined)
    context.expect(array.echoes, { type: { ...item, kind: 'array', itemKind: item.kind } });
  if (list?.itemKind) context.expect(value.echoes, { type: { kind: list.itemKind, enumValues: list.enumValues } });
  return factOf(BOOLEAN, true);
}

function like(facts: readonly Fact[], context: Context): Fact {
  for (const { echoes, carries } of facts) context.expect([...echoes, ...carries], { type: TEXT });
  return factOf(BOOLEAN, facts.some(canBeNull));
}

/** On PostgreSQL, `||` also joins arrays and JSON. */
function join(facts: readonly Fact[], context: Context): Fact {
  const nullable = facts.some(canBeNull);
  const isOther = (fact: Fact): boolean => !fact.types || isOfKind(fact, 'array', 'json', 'binary');
  if (context.dialect === 'postgresql' && facts.some(isOther)) return computedFrom(facts, undefined, nullable);
  return concatenation(facts, nullable, context);
}
