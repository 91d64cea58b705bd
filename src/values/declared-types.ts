import { TybatisError } from '../support/errors';
import { type Class, ensure, isObject } from '../support/kinds';
import { NameTable } from './name-table';
import { type DeclaredType, type PropertyType, readPropertyType } from './property-type';

export type Properties = ReadonlyMap<string, DeclaredType>;

/** A path through declared properties. */
export interface DeclaredPath {
  /** Its names, as they were declared. */
  readonly path: readonly string[];
  /** The type of each name, as far as they are declared. */
  readonly types: readonly (DeclaredType | undefined)[];
}

export interface TypeNames {
  classOf(name: string): Class | undefined;
  unalias(name: string): string;
}

const NONE: Properties = new Map();

/** Reads one entry of `propertyTypes` or `parameterTypes`. */
export function readProperties(given: Readonly<Record<string, PropertyType>>, where: string): Properties {
  if (!isObject(given) || Array.isArray(given)) {
    throw new TybatisError('INVALID_OPTION', `${where} must be an object of types, such as { id: 'long' }.`);
  }
  return new Map(Object.entries(given).map(([name, type]) => [name, readPropertyType(type, `${where}.${name}`)]));
}

/** The `propertyTypes` option: what Java would tell MyBatis by reflection. */
export class DeclaredTypes {
  /** By the names under which they were given. */
  readonly given = new Map<string, Properties>();
  readonly #byName = new NameTable<Properties>({});
  readonly #byPrototype = new Map<unknown, Properties>();
  readonly #withInherited = new WeakMap<object, Properties>();
  readonly #namesInClasses = new Set<string>();
  readonly #names: TypeNames;

  constructor(propertyTypes: Readonly<Record<string, Readonly<Record<string, PropertyType>>>>, names: TypeNames) {
    this.#names = names;
    for (const [type, given] of Object.entries(propertyTypes)) {
      const properties = readProperties(given, `propertyTypes["${type}"]`);
      this.given.set(type, properties);
      this.#byName.add(names.unalias(type), properties);
      const registered = names.classOf(type);
      if (!registered) continue;
      this.#byPrototype.set(registered.prototype, properties);
      for (const name of properties.keys()) this.#namesInClasses.add(name);
    }
  }

  /** The declared properties of a type that a mapper names, with those that its class inherits. */
  propertiesOf(type: string | undefined): Properties {
    if (type === undefined || this.given.size === 0) return NONE;
    const registered = this.#names.classOf(type);
    if (registered) return this.#ofPrototype(registered.prototype as object);
    if (type.startsWith('java.')) return NONE;
    return this.#byName.get(this.#names.unalias(type)) ?? NONE;
  }

  /** Follows a dotted property. Letter case only counts where two properties differ in nothing else. */
  follow(type: string | undefined, written: readonly string[]): DeclaredPath {
    const path: string[] = [];
    const types: (DeclaredType | undefined)[] = [];
    let holder = type;
    for (const name of written) {
      const properties = this.propertiesOf(holder);
      const own = properties.has(name)
        ? name
        : [...properties.keys()].find((each) => each.toLowerCase() === name.toLowerCase());
      const declared = own === undefined ? undefined : properties.get(own);
      path.push(own ?? name);
      types.push(declared);
      holder = declared?.many ? undefined : declared?.javaType;
    }
    return { path, types };
  }

  /** The type of a property, which may be dotted. */
  typeOf(type: string | undefined, property: string): DeclaredType | undefined {
    return this.follow(type, property.split('.')).types.at(-1);
  }

  /** Whether any registered class declares a property of this name. */
  isDeclaredInClass(name: string): boolean {
    return this.#namesInClasses.has(name);
  }

  ofInstance(instance: object): Properties {
    return this.#ofPrototype(Object.getPrototypeOf(instance) as object | null);
  }

  #ofPrototype(prototype: object | null): Properties {
    if (prototype === null) return NONE;
    return ensure(this.#withInherited, prototype, () => {
      const inherited = this.#ofPrototype(Object.getPrototypeOf(prototype) as object | null);
      return new Map([...inherited, ...(this.#byPrototype.get(prototype) ?? NONE)]);
    });
  }
}
