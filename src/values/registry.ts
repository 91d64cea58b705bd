import { explain, Fault, TybatisError } from '../support/errors';
import { type Class, isObject } from '../support/kinds';
import { anything, checkOptions } from '../support/options';
import { suggest } from '../support/suggest';
import type { Column, Convert } from './column';
import { type DecodeOptions, decoderFor } from './decode';
import { DeclaredTypes, type Properties } from './declared-types';
import { enumHandler, type EnumType } from './enums';
import { NameTable, simpleName } from './name-table';
import type { PropertyType } from './property-type';
import { type Scalar, scalarNamed, scalarOfHandler, scalarReader } from './scalars';
import type { TypeHandler } from './type-handler';

/** What a mapper says about one value. */
export interface TypeHints {
  readonly javaType?: string;
  readonly jdbcType?: string;
  readonly typeHandler?: string;
}

/** What the name in `resultType`, `type` or `ofType` stands for. */
export type ResultKind =
  | { readonly kind: 'value' }
  /** A Java map keeps its labels as they are. */
  | { readonly kind: 'map' }
  | { readonly kind: 'plain' }
  /** Each row as an array of its values. */
  | { readonly kind: 'array' }
  | { readonly kind: 'class'; readonly class: Class };

export interface RegistryOptions extends DecodeOptions {
  readonly types: Readonly<Record<string, Class | EnumType>>;
  readonly typeHandlers: Readonly<Record<string, TypeHandler>>;
  /** Other names for types, and the handlers of Java types, from a configuration file. */
  readonly aliases: Readonly<Record<string, string>>;
  readonly handlerNames: Readonly<Record<string, string>>;
  readonly defaultEnumTypeHandler: string;
  readonly propertyTypes?: Readonly<Record<string, Readonly<Record<string, PropertyType>>>>;
}

const JAVA_MAP = /^(java\.util\.(concurrent\.)?)?(hash|linkedhash|tree|sorted|concurrenthash)?map$/i;
const ENUM_HANDLER = /^(?:org\.apache\.ibatis\.type\.)?enum(ordinal)?(?:typehandler)?$/i;
const JDBC_SCALARS: Record<string, Scalar> = {
  TIMESTAMP: 'datetime',
  DATE: 'date',
  DECIMAL: 'decimal',
  NUMERIC: 'decimal',
};
const COMMON_TYPES = ['String', 'Integer', 'Long', 'Double', 'Boolean', 'BigDecimal', 'Date', 'LocalDate'];
const COLUMN_TYPE_SPELLINGS: Record<string, string> = {
  numeric: 'decimal',
  timestamp: 'datetime',
  int: 'integer',
  blob: 'binary',
};

export { simpleName };

/** What to register a type as. Java's own go by their full names, so that a class called `Date` is not taken for one. */
const keyForType = (name: string): string => (name.startsWith('java.') ? `'${name}'` : simpleName(name));

/** Resolves the type names and handlers that mappers use. */
export class TypeRegistry {
  readonly declared: DeclaredTypes;
  private readonly types: NameTable<Class | EnumType>;
  private readonly handlers: NameTable<TypeHandler>;
  private readonly aliases: NameTable<string>;
  private readonly handlerNames: NameTable<string>;
  private readonly byClass = new Map<unknown, TypeHandler>();
  private readonly byColumnType = new Map<string, TypeHandler>();

  constructor(readonly options: RegistryOptions) {
    this.types = new NameTable(options.types);
    this.handlers = new NameTable(options.typeHandlers);
    this.aliases = new NameTable(options.aliases);
    this.handlerNames = new NameTable(options.handlerNames);
    for (const [name, type] of Object.entries(options.types)) {
      if (typeof type !== 'function' && !isObject(type))
        throw new TybatisError('INVALID_OPTION', `types["${name}"] must be a class or an enum.`);
    }
    for (const [name, handler] of Object.entries(options.typeHandlers)) {
      if (!handler?.toDatabase && !handler?.fromDatabase) {
        checkOptions(`member of the type handler ${name}`, handler, {
          toDatabase: anything,
          fromDatabase: anything,
          type: anything,
          columnTypes: anything,
        });
        throw new TybatisError(
          'INVALID_OPTION',
          `The type handler ${name} needs a toDatabase or a fromDatabase method.`,
        );
      }
      if (handler.type) this.byClass.set(handler.type.prototype, handler);
      for (const type of handler.columnTypes ?? [])
        this.byColumnType.set(COLUMN_TYPE_SPELLINGS[type.toLowerCase()] ?? type.toLowerCase(), handler);
    }
    this.declared = new DeclaredTypes(options.propertyTypes ?? {}, this);
    for (const [type, properties] of this.declared.given) this.checkDeclared(properties, `propertyTypes["${type}"]`);
  }

  /** Refuses a name that stands for nothing, since a misspelt type would convert nothing. */
  checkDeclared(properties: Properties, where: string): void {
    for (const [name, declared] of properties) {
      const { javaType } = declared;
      try {
        if (this.conversionOf(declared) || javaType === undefined || this.holdsProperties(javaType)) continue;
        const known = [...Object.keys(this.options.types), ...this.declared.given.keys(), ...COMMON_TYPES];
        throw new Fault(
          `"${javaType}" is not a Java scalar, nor a name in "types" or "propertyTypes".${suggest(javaType, known)}`,
        );
      } catch (error) {
        throw new TybatisError('INVALID_OPTION', `${where}.${name}: ${explain(error)[0]}`);
      }
    }
  }

  private holdsProperties(name: string): boolean {
    return this.resultKind(name).kind !== 'plain' || this.declared.propertiesOf(name).size > 0;
  }

  classOf(name: string): Class | undefined {
    const type = this.typeOf(name);
    return typeof type === 'function' ? type : undefined;
  }

  /** The handler of an object's class or of a class that it extends. */
  handlerOfValue(value: object): TypeHandler | undefined {
    if (this.byClass.size === 0) return undefined;
    for (let holder: unknown = Object.getPrototypeOf(value); holder; holder = Object.getPrototypeOf(holder)) {
      const handler = this.byClass.get(holder);
      if (handler) return handler;
    }
    return undefined;
  }

  enumOf(name: string): EnumType | undefined {
    const type = this.typeOf(name);
    return typeof type === 'function' ? undefined : type;
  }

  resultKind(name: string | undefined): ResultKind {
    if (name === undefined) return { kind: 'plain' };
    const type = this.typeOf(name);
    if (typeof type === 'function' && !this.handlerOfType(name)) return { kind: 'class', class: type };
    if (this.conversionOf({ javaType: name })) return { kind: 'value' };
    if (name === 'array') return { kind: 'array' };
    return { kind: JAVA_MAP.test(this.unalias(name)) ? 'map' : 'plain' };
  }

  /** What the hints name. Throws a Fault for a handler that nobody registered. */
  conversionOf({ typeHandler, javaType }: TypeHints): TypeHandler | Scalar | undefined {
    if (typeHandler !== undefined) return this.handlerNamed(typeHandler, javaType);
    if (javaType === undefined) return undefined;
    const handler = this.handlerOfType(javaType);
    if (handler) return handler;
    if (this.enumOf(javaType)) return this.handlerNamed(this.options.defaultEnumTypeHandler, javaType);
    return this.typeOf(javaType) ? undefined : scalarNamed(this.unalias(javaType));
  }

  /** What a column is read as. */
  readingOf(column: Column, hints: TypeHints): TypeHandler | Scalar | undefined {
    const named = this.conversionOf(hints);
    if (named && named !== 'object') return named;
    const { jdbcType = '' } = hints;
    if (jdbcType === 'BOOLEAN' || (jdbcType === 'BIT' && column.kind !== 'binary')) return 'boolean';
    const byColumn = this.byColumnType.get(column.typeName) ?? this.byColumnType.get(column.kind);
    return byColumn ?? (column.loose && ['unknown', 'text'].includes(column.kind) ? JDBC_SCALARS[jdbcType] : undefined);
  }

  readerFor(column: Column, hints: TypeHints): Convert | undefined {
    const reading = this.readingOf(column, hints);
    if (typeof reading === 'string') return scalarReader(reading, column, this.options);
    const decode = decoderFor(column, this.options);
    if (!reading?.fromDatabase) return decode;
    return (raw) => {
      const value = decode ? decode(raw) : raw;
      return value === null ? null : (reading.fromDatabase?.(value) ?? null);
    };
  }

  unalias(name: string): string {
    return (name.includes('.') ? undefined : this.aliases.get(name)) ?? name;
  }

  private typeOf(name: string): Class | EnumType | undefined {
    if (name.startsWith('java.')) return Object.hasOwn(this.options.types, name) ? this.options.types[name] : undefined;
    const alias = Object.keys(this.options.aliases).find((key) => this.options.aliases[key] === name);
    return (
      this.types.get(name) ??
      this.types.get(this.unalias(name)) ??
      (alias === undefined ? undefined : this.types.get(alias))
    );
  }

  private handlerOfType(name: string): TypeHandler | Scalar | undefined {
    const full = this.unalias(name);
    const configured = this.handlerNames.get(full);
    if (configured !== undefined) return this.handlerNamed(configured, name);
    const type = this.typeOf(name);
    if (typeof type === 'function' && this.byClass.has(type.prototype)) return this.byClass.get(type.prototype);
    const simple = simpleName(full).toLowerCase();
    return (
      this.handlers.get(full) ??
      [...this.byClass.values()].find((handler) => handler.type?.name.toLowerCase() === simple)
    );
  }

  private handlerNamed(name: string, javaType: string | undefined): TypeHandler | Scalar {
    const full = this.unalias(name);
    const found = this.handlers.get(name) ?? this.handlers.get(full) ?? scalarOfHandler(full);
    if (found) return found;
    const forEnums = ENUM_HANDLER.exec(full);
    const type = javaType === undefined ? undefined : this.enumOf(javaType);
    if (forEnums && type) return enumHandler(javaType ?? '', type, forEnums[1] !== undefined);
    if (forEnums && !forEnums[1]) return 'string';
    if (forEnums)
      throw new Fault(
        `${simpleName(name)} needs a javaType that is registered with its members in order, as in types: { ${keyForType(javaType ?? 'Color')}: ['RED', 'GREEN'] }`,
      );
    const advice = `Pass it as typeHandlers: { ${simpleName(name)}: { toDatabase, fromDatabase } }.`;
    throw new Fault(
      `The type handler "${name}" is not registered. ${advice}${suggest(name, Object.keys(this.options.typeHandlers))}`,
    );
  }
}
