import type { Class } from '../support/kinds';
import { object, overlay, type Rule, text } from '../support/options';
import type { EnumType } from '../values/enums';
import type { TypeHandler } from '../values/type-handler';
import type { Settings } from './settings';

export interface MapperOptions {
  /** Picks among statements with a `databaseId`. A factory takes it from its URL. */
  databaseId?: string;
  /** Put into `${name}` when mappers load. */
  variables?: Record<string, string | number | boolean>;
  settings?: Settings;
  /** Classes to instantiate, and enums, by the full or simple name that mappers use. */
  types?: Record<string, Class | EnumType>;
  typeHandlers?: Record<string, TypeHandler>;
  /** What `@pkg.Class@name(…)` may reach: `{ 'pkg.Class': { name } }`. */
  functions?: Record<string, unknown>;
}

/** With what only a configuration file can say. */
export interface CatalogOptions extends MapperOptions {
  aliases?: Record<string, string>;
  handlerNames?: Record<string, string>;
}

export const MAPPER_OPTION_RULES: Readonly<Record<keyof MapperOptions, Rule>> = {
  databaseId: text,
  variables: object,
  settings: object,
  types: object,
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
    typeHandlers: merged('typeHandlers'),
    functions: merged('functions'),
    aliases: merged('aliases'),
    handlerNames: merged('handlerNames'),
  };
}
