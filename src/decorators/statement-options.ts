import { type Class, isObject } from '../support/kinds';
import { anything, checkOptions, flag, list, object, oneOf, type Rule, text, whole } from '../support/options';
import type { Place } from '../support/place';
import { makeElement, type XmlElement } from '../xml/element';

interface CommonOptions {
  /** The names of the method's arguments. */
  params?: readonly string[];
  /** In seconds. */
  timeout?: number;
  flushCache?: boolean;
  /** Tables that it touches and its SQL does not show. */
  tables?: readonly string[];
}

/** How one property is filled. A string is its column. */
export interface ResultMapping {
  column?: string;
  /** It identifies the object among joined rows. */
  id?: boolean;
  javaType?: string;
  typeHandler?: string;
  /** It is a list. */
  many?: boolean;
  /** Nested objects, from the same rows. */
  results?: Readonly<Record<string, string | ResultMapping>>;
  resultMap?: string;
  columnPrefix?: string;
  /** Nested objects, from another select. */
  select?: string;
  lazy?: boolean;
  /** Calls `select` once for all parents. It names the column of the child rows that holds the parent's key. */
  batchBy?: string;
}

export interface SelectOptions extends CommonOptions {
  /** A class to instantiate, or a name as in XML. */
  resultType?: string | Class;
  /** The id of a result map from XML, or of an entity. */
  resultMap?: string;
  results?: Readonly<Record<string, string | ResultMapping>>;
  /** Gives each row as an array of its values. */
  rowsAsArrays?: boolean;
  useCache?: boolean;
}

export interface SelectManyOptions extends SelectOptions {
  /** Gives a Map, keyed by this property. */
  mapKey?: string;
  returns?: 'page' | 'cursor';
  resultOrdered?: boolean;
}

export interface WriteOptions extends CommonOptions {
  /** The property that takes the generated key. */
  keyProperty?: string;
  keyColumn?: string;
}

export type StatementOptions = SelectManyOptions & WriteOptions;

const COMMON = { params: list, timeout: whole(0), flushCache: flag, tables: list };
const SELECT = {
  ...COMMON,
  resultType: anything,
  resultMap: text,
  results: object,
  rowsAsArrays: flag,
  useCache: flag,
};
const WRITE = { ...COMMON, keyProperty: text, keyColumn: text };
const MAPPING = {
  column: text,
  id: flag,
  javaType: text,
  typeHandler: text,
  many: flag,
  results: object,
  resultMap: text,
  columnPrefix: text,
  select: text,
  lazy: flag,
  batchBy: text,
};

export type Verb = 'one' | 'many' | 'insert' | 'batch' | 'update' | 'delete';

export const OPTION_RULES: Record<Verb, Record<string, Rule>> = {
  one: SELECT,
  many: { ...SELECT, mapKey: text, returns: oneOf('page', 'cursor'), resultOrdered: flag },
  insert: WRITE,
  batch: { timeout: whole(0), flushCache: flag, tables: list, keyProperty: text, keyColumn: text },
  update: WRITE,
  delete: COMMON,
};

export function mappingElements(results: NonNullable<SelectOptions['results']>, at: Place): XmlElement[] {
  return Object.entries(results).map(([property, given]) => {
    const mapping: ResultMapping = isObject(given) ? given : { column: given as string };
    checkOptions(`option of the result "${property}" of ${at.source.name}`, mapping, MAPPING);
    const {
      column,
      id,
      javaType,
      typeHandler,
      many,
      results: nested,
      resultMap,
      columnPrefix,
      select,
      lazy,
      batchBy,
    } = mapping;
    if (!nested && !resultMap && !select)
      return makeElement(at, id ? 'id' : 'result', { property, column: column ?? property, javaType, typeHandler });
    const fetchType = lazy === undefined ? undefined : lazy ? 'lazy' : 'eager';
    const attributes = {
      property,
      column,
      [many ? 'ofType' : 'javaType']: javaType,
      resultMap,
      columnPrefix,
      select,
      fetchType,
      batch: batchBy && true,
      foreignColumn: batchBy,
    };
    return makeElement(at, many ? 'collection' : 'association', attributes, mappingElements(nested ?? {}, at));
  });
}
