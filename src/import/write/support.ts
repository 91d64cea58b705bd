/** The text of `support.ts`, which is the same in every output. */
export const SUPPORT = `import { type Plugin, TybatisError, type TypeHandler } from 'tybatis';

/** A Java \`long\`: a number, or a bigint past 2^53. */
export type Long = number | bigint;

export const notCarriedOver = (message: string): TybatisError => new TybatisError('UNSUPPORTED', message);

/** In place of a mapper's method. A function of your own can stand there instead, and gets the mapper as \`this\`. */
export const rejecting = (message: string) => (): Promise<never> => Promise.reject(notCarriedOver(message));

export const throwing = (message: string) => (): never => {
  throw notCarriedOver(message);
};

export function throwingHandler(message: string): TypeHandler {
  return { toDatabase: throwing(message), fromDatabase: throwing(message) };
}

/** Fails the statements that a Java plugin would have changed. */
export function throwingPlugin(meets: 'selects' | 'writes' | 'all', message: string): Plugin {
  return (statement, next) => {
    const kind = statement.kind === 'select' ? 'selects' : 'writes';
    return meets === 'all' || meets === kind ? Promise.reject(notCarriedOver(message)) : next();
  };
}

/** Takes off what Java's \`trim()\` does. */
export const trimText = (value: unknown): string => String(value).replace(/^[\\0- ]+|(?<![\\0- ])[\\0- ]+$/g, '');
/** In place of a setter that trims. */
export const trimmed: TypeHandler = { toDatabase: trimText, fromDatabase: trimText };

/** The fields of a model, where each that hides behind accessors as \`_name\` is given as \`name\`. */
export function visibleFields(model: object): object {
  const names = Object.keys(model).map((name) => (name.startsWith('_') && name.slice(1) in model ? name.slice(1) : name));
  return Object.fromEntries(names.map((name) => [name, Reflect.get(model, name)]));
}

/** What a Java \`Set\` keeps of some values: the first of each. */
export function distinct<T>(values: readonly T[]): T[] {
  return [...new Map(values.map((value) => [value instanceof Date ? value.getTime() : value, value])).values()];
}

/** The same for a \`SortedSet\`. */
export function distinctInOrder<T extends string | Long | Date>(values: readonly T[]): T[] {
  return distinct(values).sort((left, right) => (left < right ? -1 : 1));
}

/** Gives a field of an enum's member. */
export function lookUp(field: string, values: Record<string, unknown>): (member: unknown) => unknown {
  return (member) => {
    if (member === null) return null;
    if (Object.hasOwn(values, String(member))) return values[String(member)];
    throw new Error(\`it is not one of the members that have \${field}\`);
  };
}

/** Stores the members of an enum as one of their fields. */
export function storedAs(field: string, values: Record<string, unknown>): TypeHandler {
  return {
    toDatabase: lookUp(field, values),
    fromDatabase(stored) {
      const member = Object.keys(values).find((name) => String(values[name]) === String(stored));
      if (member === undefined) throw new Error(\`no member has it as its \${field}\`);
      return member;
    },
  };
}

/** Throws where Java throws a NullPointerException. */
export function present<T>(value: T | null | undefined): T {
  if (value === null || value === undefined) throw new TypeError('A value that is needed here is null.');
  return value;
}

/** A long, for arithmetic. */
export function exact(value: Long | null | undefined): number {
  const number = Number(present(value));
  if (!Number.isSafeInteger(number)) throw new RangeError('A long is past 2^53, and would be rounded.');
  return number;
}

/** For a value that the import does not copy, since it may be a secret. */
export function fromEnvironment(name: string): string {
  const value = process.env[name];
  if (value === undefined) throw new TybatisError('INVALID_OPTION', \`Set the environment variable \${name}.\`);
  return value;
}
`;
