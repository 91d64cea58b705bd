import { RETURNS } from '../mapper/grammar';
import type { Returns } from '../mapper/model';
import type { Page } from '../read/page-request';
import { TybatisError } from '../support/errors';
import { checkOptions, list, oneOf, text } from '../support/options';

/** What a proxy knows about one method, beyond what the XML says. */
export interface MethodSpec {
  readonly returns?: Returns;
  readonly key?: string;
  readonly params?: readonly string[];
}

/** A namespace, with how each method of `T` is called. */
export interface MapperDefinition<T> {
  readonly namespace: string;
  /** @internal */
  readonly methods: Readonly<Record<string, MethodSpec>>;
  /** Never set. It carries the type. */
  readonly type?: T;
}

type Names<Arguments extends readonly unknown[]> = { readonly [At in keyof Arguments]-?: string };
type WithoutLast<Arguments extends readonly unknown[]> =
  Required<Arguments> extends readonly [...infer Rest, unknown] ? Rest : [];
type Declared<Kind, Arguments extends readonly unknown[]> = Kind | { returns: Kind; params?: Names<Arguments> };

/** `undefined` among the choices means that the method may be a write, which needs no declaration. */
type DeclarationOf<Arguments extends readonly unknown[], Result> = unknown extends Result
  ? Declared<'one' | 'many', Arguments> | { params: Names<Arguments> } | undefined
  : [Result] extends [void]
    ? { params: Names<Arguments> } | undefined
    : [Result] extends [number]
      ? Declared<'one', Arguments> | { params: Names<Arguments> } | undefined
      : [Result] extends [readonly unknown[]]
        ? Declared<'many', Arguments>
        : [Result] extends [ReadonlyMap<unknown, infer Item>]
          ? { returns: 'map'; key: unknown extends Item ? string : keyof Item & string; params?: Names<Arguments> }
          : [Result] extends [Page<unknown>]
            ? Declared<'page', WithoutLast<Arguments>>
            : Declared<'one', Arguments>;

type MethodDeclaration<Method> = Method extends (...args: infer Arguments) => infer Result
  ? [Result] extends [AsyncIterable<unknown>]
    ? Declared<'cursor', Arguments>
    : [Result] extends [PromiseLike<infer Value>]
      ? DeclarationOf<Arguments, Value>
      : never
  : never;

/** For each method of `T`, the declarations that fit its signature. */
export type MapperMethods<T> = {
  [Name in keyof T as undefined extends MethodDeclaration<T[Name]> ? never : Name]: MethodDeclaration<T[Name]>;
} & {
  [Name in keyof T as undefined extends MethodDeclaration<T[Name]> ? Name : never]?: MethodDeclaration<T[Name]>;
};

/** Says in TypeScript what each select returns and what its arguments are called, so that the XML can stay pure MyBatis. */
export function defineMapper<T extends object>(namespace: string, methods: MapperMethods<T>): MapperDefinition<T> {
  const specs = Object.entries(methods ?? {})
    .filter(([, given]) => given !== undefined)
    .map(([name, given]) => {
      const spec = (typeof given === 'string' ? { returns: given } : given) as MethodSpec;
      checkOptions(`option of ${namespace}.${name}`, spec, { returns: oneOf(...RETURNS), key: text, params: list });
      if (spec.returns === 'map' && !spec.key)
        throw new TybatisError('INVALID_OPTION', `${namespace}.${name} needs a key: { returns: 'map', key: 'id' }.`);
      return [name, spec] as const;
    });
  return Object.freeze({ namespace, methods: Object.fromEntries(specs) });
}
