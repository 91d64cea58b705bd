import { Fault } from '../support/errors';
import { isBytes } from '../support/kinds';
import type { Column, Convert } from './column';
import {
  bigintReader,
  dateReader,
  type DecodeOptions,
  decoderFor,
  isClockTime,
  narrowInteger,
  toBoolean,
} from './decode';
import { parseJson } from './json';
import { wallClockText } from './zone';

export type Scalar =
  | 'string'
  | 'int'
  | 'long'
  | 'biginteger'
  | 'double'
  | 'decimal'
  | 'boolean'
  | 'datetime'
  | 'date'
  | 'time'
  | 'bytes'
  | 'json'
  | 'object';

const NAMES: Record<Scalar, string> = {
  string: 'string char character uuid yearmonth nstring clob nclob sqlxml',
  int: 'int integer short byte year month',
  long: 'long',
  biginteger: 'biginteger bigint',
  double: 'double float number',
  decimal: 'decimal bigdecimal',
  boolean: 'boolean',
  datetime: 'date timestamp sqltimestamp instant localdatetime offsetdatetime zoneddatetime',
  date: 'localdate sqldate dateonly',
  time: 'localtime offsettime time sqltime timeonly',
  bytes: 'byte[] [b buffer blob bytearray byteobjectarray blobbyteobjectarray',
  json: 'json jackson fastjson fastjson2 gson',
  object:
    'object unknown array string[] int[] integer[] long[] short[] double[] float[] boolean[] date[] decimal[] bigdecimal[] biginteger[] object[] char[] character[]',
};
const BY_NAME = new Map(
  Object.entries(NAMES).flatMap(([scalar, names]) => names.split(' ').map((name) => [name, scalar as Scalar] as const)),
);

/** Java's scalar classes and MyBatis's aliases for them. `com.acme.Character` is not one. */
export function scalarNamed(name: string): Scalar | undefined {
  if (name === 'java.sql.Date') return 'date';
  const simple = name.toLowerCase().replace(/^(_|java\.(lang|util|math|sql|time)\.)/, '');
  return /^(month|year|time|array|unknown)$/.test(simple) && !name.includes('.') ? undefined : BY_NAME.get(simple);
}

/** MyBatis's own handlers, such as `BooleanTypeHandler`, and the usual JSON ones. */
export function scalarOfHandler(name: string): Scalar | undefined {
  const builtIn =
    /^(?:org\.apache\.ibatis\.type\.|com\.baomidou\.mybatisplus\.extension\.handlers\.)?(\w+?)(?:TypeHandler)?$/i.exec(
      name,
    );
  return builtIn ? BY_NAME.get(builtIn[1].toLowerCase()) : undefined;
}

const text = (value: unknown): string => (isBytes(value) ? Buffer.from(value).toString() : String(value));

/** A fraction is cut off, as JDBC does. */
function toInteger(value: unknown): number | bigint {
  if (typeof value === 'bigint') return narrowInteger(value);
  if (isBytes(value)) return narrowInteger(`0x0${Buffer.from(value).toString('hex')}`);
  const digits = typeof value === 'string' ? /^\s*([+-]?\d+)(?:\.\d*)?\s*$/.exec(value)?.[1] : undefined;
  const integer = digits === undefined ? Math.trunc(toDouble(value)) : narrowInteger(digits);
  if (typeof integer === 'number' && !Number.isFinite(integer)) throw new Fault('it does not hold a whole number');
  return integer || 0;
}

function toDouble(value: unknown): number {
  const number = value === '' ? NaN : Number(value);
  if (Number.isNaN(number) && value !== 'NaN' && typeof value !== 'number')
    throw new Fault('it does not hold a number');
  return number;
}

/** Reads a column as the scalar that a mapper names. */
export function scalarReader(scalar: Scalar, column: Column, options: DecodeOptions): Convert | undefined {
  const read = readerOf(scalar, column, options);
  if (!read || column.kind !== 'datetime' || scalar === 'datetime' || scalar === 'object') return read;
  return (value) => read(isClockTime(value, column) ? wallClockText(value) : value);
}

function readerOf(scalar: Scalar, column: Column, options: DecodeOptions): Convert | undefined {
  const natural = decoderFor(column, options);
  const decoded: Convert =
    natural && (column.computedBits || ['float32', 'decimal', 'boolean', 'date'].includes(column.kind))
      ? natural
      : (value) => value;
  const unlessNull =
    (convert: Convert): Convert =>
    (value) => {
      const plain = decoded(value);
      return plain === null ? null : convert(plain);
    };
  switch (scalar) {
    case 'object':
      return natural;
    case 'string':
      if (column.kind === 'array') return natural;
      return column.kind === 'text' && !column.loose ? undefined : unlessNull(text);
    case 'int':
      return column.kind === 'integer' && !column.loose ? undefined : unlessNull(toInteger);
    case 'long':
    case 'biginteger': {
      const widen = bigintReader(scalar === 'long' ? options.bigint : 'bigint');
      return unlessNull((value) => widen(toInteger(value)));
    }
    case 'double':
      return unlessNull(toDouble);
    case 'decimal':
      return unlessNull(decoderFor({ ...column, loose: true }, options, 'decimal') as Convert);
    case 'boolean':
      return column.computedBits ? unlessNull(toBoolean) : toBoolean;
    case 'datetime':
      return dateReader(options.zone, column);
    case 'date':
      return (value) => (text(value).startsWith('0000-00-00') ? null : text(value).replace(/[ T].*/, ''));
    case 'time':
      return (value) => text(value).replace(/^\d{4}-\d\d-\d\d[ T]/, '');
    case 'bytes':
      if (column.computedBits && column.kind === 'binary') return natural;
      return (value) => Buffer.from(isBytes(value) ? value : String(value));
    case 'json':
      return (value) => parseJson(text(value));
  }
}
