import type { Class } from '../support/kinds';
import { object, overlay, type Rule, text } from '../support/options';
import type { EnumType } from '../values/enums';
import type { PropertyType } from '../values/property-type';
import type { TypeHandler } from '../values/type-handler';
import type { Settings } from './settings';

/** How mappers are compiled. A `MapperManager` and `createSessionFactory` both take these options. */
export interface MapperOptions {
  /**
   * Chooses among statements that have a `databaseId` attribute.
   * @defaultValue In a factory, `mysql`, `postgresql` or `sqlite`, or what the `<databaseIdProvider>` of its `config`
   * says.
   */
  databaseId?: string;
  /** Values that replace `${name}` in mappers as they load. */
  variables?: Record<string, string | number | boolean>;
  /** Settings for results, values, expressions and caches. Most of them are MyBatis's. */
  settings?: Settings;
  /** Classes to instantiate, and enums, by the full or simple name that mappers use for them. */
  types?: Record<string, Class | EnumType>;
  /** Other names for types, as a `<typeAlias>` gives them: `{ Row: 'java.util.HashMap' }`. */
  aliases?: Record<string, string>;
  /**
   * The types of properties, by the name of the class or `resultType` that has them. Each converts its property's value
   * in both directions, wherever the mapper names no type: `{ Fruit: { price: 'double', ripe: 'boolean' } }`.
   */
  propertyTypes?: Record<string, Record<string, PropertyType>>;
  /**
   * What each statement takes, by its full id: one type in place of its `parameterType`, or the types of its named
   * arguments in order. It tells which `propertyTypes` apply to a plain object.
   */
  parameterTypes?: Record<string, string | Record<string, PropertyType>>;
  /** Type handlers, by the full or simple name that mappers use for them. */
  typeHandlers?: Record<string, TypeHandler>;
  /** The functions and constants that expressions can use. `{ 'pkg.Class': { name } }` serves `@pkg.Class@name(…)`. */
  functions?: Record<string, unknown>;
}

/** With what only a configuration file can say. */
export interface CatalogOptions extends MapperOptions {
  handlerNames?: Record<string, string>;
}

export const MAPPER_OPTION_RULES: Readonly<Record<keyof MapperOptions, Rule>> = {
  databaseId: text,
  variables: object,
  settings: object,
  types: object,
  aliases: object,
  propertyTypes: object,
  parameterTypes: object,
  typeHandlers: object,
  functions: object,
};

/** Later layers win, name by name. */
export function mergeOptions(...layers: (CatalogOptions | undefined)[]): CatalogOptions {
  const merged = <K extends Exclude<keyof CatalogOptions, 'databaseId'>>(key: K): CatalogOptions[K] =>
    overlay({}, ...layers.map((layer) => layer?.[key]));
  return {
    databaseId: layers.findLast((layer) => layer?.databaseId !== undefined)?.databaseId,
    variables: merged('variables'),
    settings: merged('settings'),
    types: merged('types'),
    propertyTypes: merged('propertyTypes'),
    parameterTypes: merged('parameterTypes'),
    typeHandlers: merged('typeHandlers'),
    functions: merged('functions'),
    aliases: merged('aliases'),
    handlerNames: merged('handlerNames'),
  };
}
