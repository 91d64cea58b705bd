import { TybatisError } from '../support/errors';
import { type Class, ensure, isObject } from '../support/kinds';

export interface Member<T> {
  readonly name: string;
  readonly declaration: T;
}

/** A decorator for fields and methods of type `V`, as a standard decorator or under `experimentalDecorators`. */
export interface MemberDecorator<V> {
  /** Decorates a field, as a standard decorator. */
  <This, Value extends V>(value: undefined, context: ClassFieldDecoratorContext<This, Value>): void;
  /** Decorates a method, as a standard decorator. */
  <This, Value extends V & ((this: This, ...args: never[]) => unknown)>(
    value: Value,
    context: {
      /** Only a method can be decorated this way. */
      readonly kind: 'method';
    },
  ): void;
  /** Decorates a field or method under `experimentalDecorators`. */
  <Name extends string>(prototype: { [Key in Name]?: V }, name: Name, descriptor?: PropertyDescriptor): void;
}

/** A decorator for classes, as a standard decorator or under `experimentalDecorators`. */
export type AnyClassDecorator = (target: Class, context?: ClassDecoratorContext) => void;

/**
 * Remembers what was declared on the members of classes. A standard decorator is not told its class, and Node has no
 * `Symbol.metadata`, so those members make themselves known while one instance is constructed.
 */
export class Members<T> {
  private readonly byPrototype = new WeakMap<object, Member<T>[]>();
  private listening: Member<T>[] | undefined;

  decorator<V>(declaration: T): MemberDecorator<V> {
    return ((target: object, second: string | symbol | DecoratorContext): unknown => {
      const context = typeof second === 'object' ? (second as ClassMemberDecoratorContext) : undefined;
      const name = context ? context.name : second;
      if (typeof name !== 'string' || (context ? context.static || context.private : typeof target === 'function')) {
        throw new TybatisError(
          'INVALID_MAPPER',
          `${String(name)} must be a public member of an instance to be decorated.`,
        );
      }
      const member = { name, declaration };
      if (!context) return void ensure(this.byPrototype, target, () => []).push(member);
      const announce = (): void => void this.listening?.push(member);
      if (context.kind !== 'field') return context.addInitializer(announce);
      return (initial: unknown) => (announce(), initial);
    }) as MemberDecorator<V>;
  }

  /** With the inherited ones, which come first. */
  of(type: Class): Member<T>[] {
    const legacy: Member<T>[] = [];
    for (let holder: unknown = type.prototype; isObject(holder); holder = Object.getPrototypeOf(holder))
      legacy.unshift(...(this.byPrototype.get(holder) ?? []));
    const heard: Member<T>[] = (this.listening = []);
    try {
      Reflect.construct(type, []);
    } catch (cause) {
      throw new TybatisError('INVALID_MAPPER', `${type.name} must be constructible with no arguments.`, { cause });
    } finally {
      this.listening = undefined;
    }
    return [...legacy, ...heard];
  }
}
