import type { Dialect } from '../../sql/dialect';
import type { Expression } from '../tree/nodes';
import type { Context } from './context';
import { canBeNull, computedFrom, COUNT, DOUBLE, type Fact, INTEGER, isNumeric, isOfKind, type SqlType } from './facts';

const BIGINT: SqlType = { kind: 'bigint' };
const DIVISIONS = ['/', '%', 'div'];

const isWhole = ({ kind }: SqlType): boolean => kind === 'integer' || kind === 'bigint' || kind === 'boolean';
const isSmall = (type: SqlType): boolean => type.kind !== 'bigint' || type.isSmall === true;

/** The type of a calculation with these. Only SQLite has to rely on it: a server is asked. */
export function numberTypes(operands: readonly Fact[], staysSmall: boolean, dialect: Dialect): Fact['types'] {
  const isNumber = (fact: Fact): boolean => isNumeric(fact) || isOfKind(fact, 'boolean') || fact.types?.length === 0;
  // It may be a date, an interval or money there.
  if (dialect !== 'sqlite' && !operands.every(isNumber)) return undefined;
  const all = operands.flatMap(({ types }) => types ?? [BIGINT, DOUBLE]);
  const isAlwaysReal = operands.some((operand) => isOfKind(operand, 'double', 'float32'));
  if (isAlwaysReal) return [DOUBLE];
  if (all.every(isWhole)) return [staysSmall && all.every(isSmall) ? COUNT : BIGINT];
  // SQLite stores a decimal with no fraction as an integer, and reads a number out of any text.
  const isDecimal = all.every((type) => isWhole(type) || type.kind === 'decimal' || type.kind === 'double');
  return isDecimal && all.every(isSmall) ? [{ kind: 'decimal' }] : [BIGINT, DOUBLE];
}

export function inferArithmetic(
  operator: string,
  operands: readonly Expression[],
  facts: readonly Fact[],
  context: Context,
): Fact {
  const { dialect } = context;
  // SQLite's unary plus does nothing, not even to a text.
  if (dialect === 'sqlite' && operator === '+' && facts.length === 1) return facts[0];
  facts.forEach((fact, at) => expectOperand(operator, fact, facts[1 - at], context));
  const hasInterval = operands.some((operand) => operand.kind === 'operation' && operand.operator === 'interval');
  const nullable =
    facts.some(canBeNull) ||
    (DIVISIONS.includes(operator) && dialect !== 'postgresql' && !isSafeDivisor(operands[1])) ||
    // A date that leaves the calendar is null.
    (hasInterval && dialect === 'mysql' && !isNearNow(operands));
  // A sum of two columns can double with each round of a recursion.
  const isStep = /^[+-]$/.test(operator) && (operands.length === 1 || operands.some(({ kind }) => kind === 'literal'));
  const types =
    numberTypes(facts, isStep || DIVISIONS.includes(operator), dialect) ??
    dateTypes(operator, facts, hasInterval, dialect);
  const isIntegral = dialect === 'sqlite' && (operator === '&' || operator === '|');
  return computedFrom(facts, isIntegral ? [BIGINT] : types, nullable);
}

/** SQLite's `%` cuts off a fraction first, so a half is as bad as a zero. */
function isSafeDivisor(divisor: Expression): boolean {
  return divisor.kind === 'literal' && divisor.type !== 'text' && Number(divisor.text) >= 1;
}

/** As in `now() - interval 7 day`. */
function isNearNow([date, interval]: readonly Expression[]): boolean {
  const [amount] = interval?.kind === 'operation' ? interval.operands : [];
  const isNow = date.kind === 'call' && /^(now|curdate|current_date|current_timestamp)$/.test(date.name);
  return isNow && amount?.kind === 'literal' && /^\d{1,3}$/.test(amount.text);
}

function dateTypes(operator: string, facts: readonly Fact[], hasInterval: boolean, dialect: Dialect): Fact['types'] {
  const [left, right] = facts;
  if (!right || !isOfKind(left, 'date', 'datetime')) return undefined;
  if (hasInterval) return [{ kind: 'datetime' }];
  if (dialect !== 'postgresql' || !isOfKind(left, 'date')) return undefined;
  if (isNumeric(right)) return [{ kind: 'date' }];
  return operator === '-' && isOfKind(right, 'date') ? [INTEGER] : undefined;
}

function expectOperand(operator: string, { echoes }: Fact, other: Fact | undefined, context: Context): void {
  const isAdditive = operator === '+' || operator === '-';
  if (other && isNumeric(other)) {
    const [{ kind, isSmall: isCount }] = other.types as SqlType[];
    // On PostgreSQL, `? + 1` may as well be the day after a date.
    const isHint = other.types?.every(({ literal }) => literal !== undefined);
    context.expect(echoes, { type: { kind, isSmall: isCount }, isOperand: true, isHint });
  } else if (other && operator === '+' && isOfKind(other, 'date')) {
    context.expect(echoes, { type: INTEGER });
  } else if (!isAdditive || !other || context.dialect === 'sqlite') {
    context.expect(echoes, { type: DOUBLE, isOperand: true, isHint: true });
  }
}
