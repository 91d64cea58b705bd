import { fromSupport, type Imports } from './imports';
import { asNumber, compound, isNumeric, notNull, operand, plain, untranslatable, type Value } from './values';

// Java's operators and the commonest methods of its library, where JavaScript can give the same answer.

function widest(left: Value, right: Value): Value['kind'] {
  const kinds = [left.kind, right.kind];
  if (kinds.includes('double')) return 'double';
  return kinds.includes('long') ? 'long' : 'int';
}

export function condition(value: Value, imports: Imports): string {
  return value.kind === 'boolean' ? notNull(value, imports) : untranslatable();
}

export function unary(operator: string, value: Value, imports: Imports): Value {
  if (operator === '!') return plain('boolean', `!${condition(value, imports)}`);
  if (operator !== '-') return untranslatable();
  if (isNumeric(value) && /^[\d.]+n?$/.test(value.code)) return plain(value.kind, `-${value.code}`);
  return compound(value.kind, `0 - ${asNumber(value, imports)}`);
}

/** Only a cast that loses nothing. */
export function cast(type: string, value: Value, imports: Imports): Value {
  if (type === 'double' && isNumeric(value)) return plain('double', asNumber(value, imports));
  if (type === 'float' && value.kind === 'int' && isSmall(value)) return plain('double', value.code);
  if (type === 'long' && value.kind === 'int') return plain('long', asNumber(value, imports));
  return /^(byte|short|int)$/.test(type) && value.kind === 'int' && isSmall(value) ? value : untranslatable();
}

const isSmall = ({ code }: Value): boolean => /^-?\d{1,2}$/.test(code);

export function binary(operator: string, left: Value, right: Value, imports: Imports): Value {
  if (operator === '&&' || operator === '||') {
    return compound('boolean', `${condition(left, imports)} ${operator} ${condition(right, imports)}`);
  }
  if (operator === '==' || operator === '!=') return equality(`${operator}=`, left, right, imports);
  if (operator === '+' && (left.kind === 'string' || right.kind === 'string')) {
    return compound('string', `${asText(left)} + ${asText(right)}`);
  }
  const code = `${asNumber(left, imports)} ${operator} ${asNumber(right, imports)}`;
  if (['<', '<=', '>', '>='].includes(operator)) return compound('boolean', code);
  if (!['+', '-', '*', '/', '%'].includes(operator)) return untranslatable();
  const kind = widest(left, right);
  return operator === '/' && kind !== 'double' ? plain(kind, `Math.trunc(${code})`) : compound(kind, code);
}

/** Java spells a double, a date or an object in its own way. */
function asText(value: Value): string {
  if (value.kind === 'double' || value.kind === 'other') untranslatable();
  return value.kind === 'string' && !value.nullable ? operand(value) : `String(${value.code})`;
}

function equality(operator: string, left: Value, right: Value, imports: Imports): Value {
  if (isNumeric(left) && isNumeric(right)) {
    return compound('boolean', `${asNumber(left, imports)} ${operator} ${asNumber(right, imports)}`);
  }
  const isEnum = left.java?.declaration?.kind === 'enum';
  const isComparable = left.typescript === right.typescript && (left.kind !== 'other' || isEnum);
  if (left.kind !== 'null' && right.kind !== 'null' && !isComparable) untranslatable();
  return compound('boolean', `${operand(left)} ${operator} ${operand(right)}`);
}

export function ternary(test: Value, yes: Value, no: Value, imports: Imports): Value {
  const typed = yes.kind === 'null' ? no : yes;
  const areNumbers = isNumeric(yes) && isNumeric(no);
  const areAlike =
    yes.kind === 'null' || no.kind === 'null' || (yes.kind === no.kind && yes.typescript === no.typescript);
  const mixesLongAndDouble = areNumbers && [yes.kind, no.kind].sort().join() === 'double,long';
  if ((!areNumbers && !areAlike) || mixesLongAndDouble) untranslatable();
  return {
    ...(areNumbers ? plain(widest(yes, no), '') : typed),
    code: `${condition(test, imports)} ? ${operand(yes)} : ${operand(no)}`,
    nullable: yes.nullable || no.nullable,
    isCompound: true,
  };
}

/** A method of a string, a list or an enum. */
export function methodCall(target: Value, name: string, args: readonly Value[], imports: Imports): Value {
  const own = notNull(target, imports);
  const isText = target.kind === 'string';
  const isEnum = target.java?.declaration?.kind === 'enum';
  const hasLength = isText || target.typescript.endsWith('[]');
  if (args.length === 0) {
    if (isText && name === 'trim') return plain('string', `${imports.value(fromSupport('trimText'))}(${own})`);
    if (isText && ['toUpperCase', 'toLowerCase'].includes(name)) return plain('string', `${own}.${name}()`);
    if (hasLength && (name === 'length' || name === 'size')) return plain('int', `${own}.length`);
    if (hasLength && name === 'isEmpty') return compound('boolean', `${own}.length === 0`);
    if (isEnum && name === 'name') return plain('string', own);
  }
  const [other] = args;
  if (isText && args.length === 1 && other.kind === 'string') {
    if (name === 'equals') return compound('boolean', `${own} === ${operand(other)}`);
    const method = { contains: 'includes', startsWith: 'startsWith', endsWith: 'endsWith' }[name];
    if (typeof method === 'string') return plain('boolean', `${own}.${method}(${notNull(other, imports)})`);
  }
  return untranslatable();
}

/** A static method of Java's own library. `name` has its class in front. */
export function libraryCall(name: string, args: readonly Value[], imports: Imports): Value {
  const [first, second] = args;
  if (/^Math\.(min|max)$/.test(name) && args.length === 2) {
    return plain(widest(first, second), `${name}(${asNumber(first, imports)}, ${asNumber(second, imports)})`);
  }
  if (/^(LocalDateTime|Instant|OffsetDateTime|ZonedDateTime)\.now$/.test(name) && !first) return NOW;
  if (/^StringUtils\.is(Not)?Empty$/.test(name) && args.length === 1 && first.kind === 'string') {
    return plain('boolean', `${name.includes('Not') ? '!!' : '!'}${operand(first)}`);
  }
  if (name === 'System.currentTimeMillis') return plain('long', 'Date.now()');
  if (name === 'BigDecimal.valueOf' && args.length === 1) return decimalOf(first);
  if (/^(Integer|Long|Double|Boolean)\.valueOf$/.test(name) && args.length === 1 && first.kind !== 'string')
    return first;
  return untranslatable();
}

export const NOW: Value = { kind: 'other', typescript: 'Date', nullable: false, code: 'new Date()' };

const decimal = (digits: string): Value => ({
  kind: 'other',
  typescript: 'string',
  nullable: false,
  code: `'${digits}'`,
});

export function decimalOf({ code }: Value): Value {
  return decimal(/^'?(-?\d+(?:\.\d+)?)'?$/.exec(code)?.[1] ?? untranslatable());
}

export const LIBRARY_CONSTANTS = new Map<string, Value>([
  ['BigDecimal.ZERO', decimal('0')],
  ['BigDecimal.ONE', decimal('1')],
  ['BigDecimal.TEN', decimal('10')],
  ['Boolean.TRUE', plain('boolean', 'true')],
  ['Boolean.FALSE', plain('boolean', 'false')],
  ['Integer.MAX_VALUE', plain('int', String(2 ** 31 - 1))],
  ['Integer.MIN_VALUE', plain('int', String(-(2 ** 31)))],
  ['Long.MAX_VALUE', plain('long', `${2n ** 63n - 1n}n`)],
]);
