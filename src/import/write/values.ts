import { isPrimitive, scalarOf } from '../java/kinds';
import type { JavaType } from '../java/project';
import { fromSupport, type Imports } from './imports';

/** Java code that has no certain counterpart. */
export class Untranslatable extends Error {}

export function untranslatable(): never {
  throw new Untranslatable();
}

/** `undefined` if the code cannot be translated. */
export function attempt<T>(translate: () => T): T | undefined {
  try {
    return translate();
  } catch (error) {
    if (error instanceof Untranslatable) return undefined;
    throw error;
  }
}

/** What can be done with a value. With an `other` one, nothing but passing it on and testing it for null. */
export type ValueKind = 'int' | 'long' | 'double' | 'string' | 'boolean' | 'null' | 'other';

/** What a variable can hold. */
export interface Shape {
  readonly kind: ValueKind;
  /** Its TypeScript type, without `null`. */
  readonly typescript: string;
  readonly nullable: boolean;
  readonly java?: JavaType;
}

/** A translated expression. */
export interface Value extends Shape {
  readonly code: string;
  /** It needs brackets to be part of another. */
  readonly isCompound?: boolean;
}

const KINDS: Record<string, ValueKind | undefined> = {
  _int: 'int',
  Integer: 'int',
  _long: 'long',
  Long: 'long',
  _double: 'double',
  Double: 'double',
  _boolean: 'boolean',
  Boolean: 'boolean',
};
const TYPESCRIPT: Record<ValueKind, string> = {
  int: 'number',
  long: 'Long',
  double: 'number',
  string: 'string',
  boolean: 'boolean',
  null: 'null',
  other: 'unknown',
};

export function shapeOf(java: JavaType, typescript: string): Shape {
  const scalar = scalarOf(java);
  const kind = scalar && (java.simpleName === 'String' ? 'string' : KINDS[scalar.declared]);
  return { kind: kind ?? 'other', typescript, nullable: !isPrimitive(java), java };
}

export function plain(kind: ValueKind, code: string): Value {
  return { kind, code, typescript: TYPESCRIPT[kind], nullable: kind === 'null' };
}

export const compound = (kind: ValueKind, code: string): Value => ({ ...plain(kind, code), isCompound: true });

export const operand = ({ code, isCompound }: Value): string => (isCompound ? `(${code})` : code);

export const isNumeric = ({ kind }: Shape): boolean => kind === 'int' || kind === 'long' || kind === 'double';

/** Its code where Java would throw for a null. */
export function notNull(value: Value, imports: Imports): string {
  return value.nullable ? `${imports.value(fromSupport('present'))}(${value.code})` : operand(value);
}

/** Its code in arithmetic, which JavaScript cannot do with a mix of numbers and bigints. */
export function asNumber(value: Value, imports: Imports): string {
  if (!isNumeric(value)) untranslatable();
  const mayBeBig = value.kind === 'long' && !/^-?\d+$/.test(value.code);
  return mayBeBig ? `${imports.value(fromSupport('exact'))}(${value.code})` : notNull(value, imports);
}

/** Its code where it is assigned to a variable, or returned. */
export function assigned(value: Value, target: Shape, imports: Imports): string {
  if (value.kind === 'null') return target.nullable ? value.code : untranslatable();
  if (value.kind === 'long' && target.kind === 'double') return asNumber(value, imports);
  const widens = value.kind === 'int' && isNumeric(target);
  const isSame = value.typescript === target.typescript && value.kind === target.kind;
  if (!widens && !isSame && target.typescript !== 'unknown') untranslatable();
  return value.nullable && !target.nullable ? notNull(value, imports) : value.code;
}
