import { TybatisError } from '../support/errors';
import { describeKind, isBytes, isDate, isObject } from '../support/kinds';
import { type Scalar, scalarNamed } from '../values/scalars';
import { TypedValue } from '../values/typed-value';

/** One column that an `Example` can filter and order by. */
export interface ExampleColumn {
  /** The column as it is written in SQL. It is trusted, so it must never come from a user. */
  column: string;
  /** The type of its values, such as `Long` or the name of an enum. A value of another type is refused. */
  javaType?: string;
  /** `DATE` or `TIME` compares only that part of a Date. */
  jdbcType?: string;
  /**
   * The list of a group that its conditions with values go in. MyBatis Generator gives a column with a type handler its
   * own, such as `tagsCriteria`.
   * @defaultValue `'criteria'`
   */
  list?: string;
}

/** One condition, with the properties that MyBatis Generator's XML reads. */
export interface Criterion {
  readonly condition: string;
  readonly value: unknown;
  readonly secondValue: unknown;
  readonly noValue: boolean;
  readonly singleValue: boolean;
  readonly betweenValue: boolean;
  readonly listValue: boolean;
}

type Operands = 'none' | 'single' | 'between' | 'list';

const OPERATORS = new Map<string, Operands>([
  ...['=', '<>', '<', '<=', '>', '>=', 'like', 'not like'].map((operator) => [operator, 'single'] as const),
  ['in', 'list'],
  ['not in', 'list'],
  ['between', 'between'],
  ['not between', 'between'],
  ['is null', 'none'],
  ['is not null', 'none'],
]);
const OPERAND_COUNTS: Record<Operands, number> = { none: 0, single: 1, between: 2, list: 1 };

const isText = (value: unknown): boolean => typeof value === 'string';
const isWhole = (value: unknown): boolean => typeof value === 'bigint' || Number.isSafeInteger(value);
const isDecimal = (value: unknown): boolean =>
  typeof value === 'string' ? /^[+-]?\d+(\.\d+)?$/.test(value) : Number.isFinite(value) || isWhole(value);

const FITS: Partial<Record<Scalar, (value: unknown) => boolean>> = {
  string: isText,
  int: isWhole,
  long: (value) => isWhole(value) || (typeof value === 'string' && /^-?\d+$/.test(value)),
  biginteger: isWhole,
  double: Number.isFinite,
  decimal: isDecimal,
  boolean: (value) => typeof value === 'boolean',
  datetime: isDate,
  date: (value) => isText(value) || isDate(value),
  time: (value) => isText(value) || isDate(value),
  bytes: isBytes,
};

function refuse(reason: string): never {
  throw new TybatisError('INVALID_PARAMETER', reason);
}

/** Only the declared column and one of the known operators become SQL text. */
export function criterionOf(
  property: string,
  column: ExampleColumn,
  { operator, values }: { operator: string; values: readonly unknown[] },
): Criterion {
  const operands =
    OPERATORS.get(operator) ?? refuse(`The operator must be one of ${[...OPERATORS.keys()].join(', ')}.`);
  const what = `"${property}" ${operator}`;
  const count = OPERAND_COUNTS[operands];
  if (values.length !== count) refuse(`${what} takes ${count} values, and was given ${values.length}.`);
  const operand = (value: unknown): unknown => operandOf(value, column, what);
  const operandList = (list: unknown): unknown[] =>
    Array.isArray(list) && list.length > 0 ? Array.from(list, operand) : refuse(`${what} needs a list with values.`);
  const [value = null, secondValue = null] = values.map(operands === 'list' ? operandList : operand);
  return Object.freeze({
    condition: `${column.column} ${operator}`,
    value,
    secondValue,
    noValue: operands === 'none',
    singleValue: operands === 'single',
    betweenValue: operands === 'between',
    listValue: operands === 'list',
  });
}

function operandOf(value: unknown, { javaType, jdbcType, list }: ExampleColumn, what: string): unknown {
  if (value == null) refuse(`${what} cannot take ${String(value)}. To find NULLs, use 'is null'.`);
  // The XML names the type handler of such a list.
  if (list !== undefined) return value;
  const scalar = javaType === undefined ? undefined : scalarNamed(javaType);
  const fits = scalar && FITS[scalar];
  if (fits && !fits(value))
    refuse(`${what} takes a ${javaType}, and was given ${describeKind(value)} that is not one.`);
  if (javaType === undefined && isObject(value) && !isDate(value) && !isBytes(value)) {
    refuse(`${what} takes a plain value, and was given ${describeKind(value)}.`);
  }
  const bindsAsItIs = jdbcType === undefined && scalar !== undefined && scalar !== 'date' && scalar !== 'time';
  return bindsAsItIs ? value : new TypedValue(value, { javaType, jdbcType });
}
