import { RETURNS } from '../mapper/grammar';
import type { Returns } from '../mapper/model';
import type { Page } from '../read/page-request';
import type { Slice } from '../read/slice-request';
import { TybatisError } from '../support/errors';
import { checkOptions, flag, list, oneOf, text } from '../support/options';

/** What a proxy knows about one method, beyond what the XML says. */
export interface MethodSpec {
  readonly returns?: Returns;
  readonly key?: string;
  readonly params?: readonly string[];
  readonly statement?: string;
  readonly required?: boolean;
  /** A write gives whether it changed any row, and not how many. */
  readonly givesBoolean?: boolean;
  /** The method is this function, and has no statement. */
  readonly code?: (...args: unknown[]) => unknown;
}

/** What `defineMapper` gives and `getMapper` takes: a namespace, and how each method of `T` is called. */
export interface MapperDefinition<T> {
  /** The namespace of the XML mapper that holds the statements. */
  readonly namespace: string;
  /** @internal */
  readonly methods: Readonly<Record<string, MethodSpec>>;
  /** Carries the type `T` for the compiler. It is never set. */
  readonly type?: T;
}

/**
 * One name for each argument.
 * @inline
 */
type Names<Arguments extends readonly unknown[]> = { readonly [At in keyof Arguments]-?: string };
/**
 * The arguments before the last, which is a page request.
 * @inline
 */
type WithoutLast<Arguments extends readonly unknown[]> =
  Required<Arguments> extends readonly [...infer Rest, unknown] ? Rest : [];
/**
 * The declaration of a select, in its short or its long form.
 * @inline
 */
type Declared<Kind, Arguments extends readonly unknown[]> =
  | Kind
  | {
      /** What the method gives: `one` object, `many` in an array, a `page`, a `slice` or a `cursor`. A write gives whether it `changed` any row. */
      returns: Kind;
      /** The names by which the SQL refers to the method's arguments, in order. */
      params?: Names<Arguments>;
      /** The full id of its statement, if that is not the method's name in the mapper's namespace. */
      statement?: string;
      /** With `one`, makes it an error that there is no row or that the value is NULL. */
      required?: boolean;
    };
/**
 * The declaration of a method that only has to name its arguments.
 * @inline
 */
type OnlyParams<Arguments extends readonly unknown[]> = {
  /** The names by which the SQL refers to the method's arguments, in order. */
  params: Names<Arguments>;
  /** The full id of its statement, if that is not the method's name in the mapper's namespace. */
  statement?: string;
};

/**
 * The declarations that fit a result. `undefined` among them means that the method may be a write, which needs none.
 * @inline
 */
type DeclarationOf<Arguments extends readonly unknown[], Result> = unknown extends Result
  ? Declared<'one' | 'many', Arguments> | OnlyParams<Arguments> | undefined
  : [Result] extends [void]
    ? OnlyParams<Arguments> | undefined
    : [Result] extends [number]
      ? Declared<'one', Arguments> | OnlyParams<Arguments> | undefined
      : [Result] extends [readonly unknown[]]
        ? Declared<'many', Arguments>
        : [Result] extends [ReadonlyMap<unknown, infer Item>]
          ? {
              /** The method gives a Map of its objects. */
              returns: 'map';
              /** The property whose values become the keys of the Map. */
              key: unknown extends Item ? string : keyof Item & string;
              /** The names by which the SQL refers to the method's arguments, in order. */
              params?: Names<Arguments>;
              /** The full id of its statement, if that is not the method's name in the mapper's namespace. */
              statement?: string;
            }
          : [Result] extends [Page<unknown>]
            ? Declared<'page', WithoutLast<Arguments>>
            : [Result] extends [Slice<unknown>]
              ? Declared<'slice', WithoutLast<Arguments>> | Declared<'one', Arguments>
              : Declared<[Result] extends [boolean] ? 'one' | 'changed' : 'one', Arguments>;

/**
 * The declarations that fit the signature of one method.
 * @inline
 */
type MethodDeclaration<Method> = Method extends (...args: infer Arguments) => infer Result
  ? [Result] extends [AsyncIterable<unknown>]
    ? Declared<'cursor', Arguments>
    : [Result] extends [PromiseLike<infer Value>]
      ? DeclarationOf<Arguments, Value>
      : never
  : never;

/**
 * A function of your own in place of a statement. It gets the mapper as `this`.
 * @inline
 */
type Code<T, Method> = Method extends (...args: infer Arguments) => infer Result
  ? (this: T, ...args: Arguments) => Result
  : never;

/**
 * The second argument of `defineMapper`: for each method of `T`, a declaration that fits its signature. A write needs
 * one only to name its arguments. A function in place of a declaration is the method itself.
 */
export type MapperMethods<T> = {
  [Name in keyof T as undefined extends MethodDeclaration<T[Name]> ? never : Name]:
    MethodDeclaration<T[Name]> | Code<T, T[Name]>;
} & {
  [Name in keyof T as undefined extends MethodDeclaration<T[Name]> ? Name : never]?:
    MethodDeclaration<T[Name]> | Code<T, T[Name]>;
};

/**
 * Declares what each method of a mapper interface returns and what its arguments are called, so that the XML can stay
 * pure MyBatis. Pass the result to `getMapper`.
 *
 * @throws `INVALID_OPTION` if a declaration is wrong, such as a `map` with no `key`.
 * @example
 * ```ts
 * const Fruits = defineMapper<FruitMapper>('fruits', {
 *   byId: 'one',
 *   search: 'many',
 *   rename: { params: ['id', 'name'] },
 * });
 * const pear = await factory.getMapper(Fruits).byId(1);
 * ```
 */
export function defineMapper<T extends object>(namespace: string, methods: MapperMethods<T>): MapperDefinition<T> {
  const specs = Object.entries(methods ?? {})
    .filter(([, given]) => given !== undefined)
    .map(([name, given]) => [name, specOf(`${namespace}.${name}`, given)] as const);
  return Object.freeze({ namespace, methods: Object.fromEntries(specs) });
}

const RULES = { returns: oneOf(...RETURNS, 'changed'), key: text, params: list, statement: text, required: flag };

function specOf(id: string, given: unknown): MethodSpec {
  if (typeof given === 'function') return { code: given as MethodSpec['code'] };
  const spec = (typeof given === 'string' ? { returns: given } : given) as MethodSpec;
  checkOptions(`option of ${id}`, spec, RULES);
  if (spec.returns === 'map' && !spec.key)
    throw new TybatisError('INVALID_OPTION', `${id} needs a key: { returns: 'map', key: 'id' }.`);
  if (spec.required && spec.returns !== 'one')
    throw new TybatisError('INVALID_OPTION', `${id} can only be "required" with returns: 'one'.`);
  return (spec.returns as string) === 'changed' ? { ...spec, returns: undefined, givesBoolean: true } : spec;
}
