import { type Class, isObject } from '../support/kinds';
import { anything, checkOptions, flag, list, object, oneOf, type Rule, text, whole } from '../support/options';
import type { Place } from '../support/place';
import { makeElement, type XmlElement } from '../xml/element';

/**
 * The options that every statement decorator takes.
 * @inline
 */
type CommonOptions = {
  /** The names by which the SQL refers to the method's arguments, in order. */
  params?: readonly string[];
  /**
   * The time limit of the statement, in seconds. 0 means none.
   * @defaultValue `settings.defaultStatementTimeout`
   */
  timeout?: number;
  /**
   * Whether running the statement clears cached results.
   * @defaultValue `true` for a write, and `false` for a select.
   */
  flushCache?: boolean;
  /**
   * Tables that the statement touches although its SQL does not name them, as behind a view or trigger. The caches need
   * to know.
   */
  tables?: readonly string[];
};

/** How one property of `results` is filled. A plain string in its place is the name of a column. */
export interface ResultMapping {
  /**
   * The column that fills the property. With `select`, the column whose value is passed to that select.
   * @defaultValue The property's name, unless it holds nested objects.
   */
  column?: string;
  /**
   * Marks the property as one that tells objects apart among joined rows, like `<id>` in XML.
   * @defaultValue `false`
   */
  id?: boolean;
  /** The type to read the column as, such as `double`, or the type of the nested objects, by its name as in XML. */
  javaType?: string;
  /** The name of the type handler that converts the column. */
  typeHandler?: string;
  /**
   * Makes the property an array of nested objects instead of one.
   * @defaultValue `false`
   */
  many?: boolean;
  /** Fills the property with nested objects from the same rows, and says how each of their properties is filled. */
  results?: Readonly<Record<string, string | ResultMapping>>;
  /** Fills the property with nested objects from the same rows, by the id of their result map. */
  resultMap?: string;
  /** The text that starts the name of each column of the nested objects, such as `post_`. */
  columnPrefix?: string;
  /** Fills the property with the result of another select, by its id. */
  select?: string;
  /**
   * Makes the property a promise, which runs `select` when it is first awaited.
   * @defaultValue `settings.lazyLoadingEnabled`
   */
  lazy?: boolean;
  /** Runs `select` for many parents at once. It names the column of the child rows that holds the parent's key. */
  batchBy?: string;
}

/** The options of `@SelectOne`, which `@SelectMany` takes too. */
export interface SelectOptions extends CommonOptions {
  /**
   * What each row becomes: a class to instantiate, or the name of a type as in XML.
   * @defaultValue A plain object.
   */
  resultType?: string | Class;
  /** The id of the result map to use, from XML or of an entity, such as `entity.Post`. */
  resultMap?: string;
  /** A result map written in place: for each property, the name of its column or how it is filled. */
  results?: Readonly<Record<string, string | ResultMapping>>;
  /**
   * Gives each row as an array of its values.
   * @defaultValue `false`
   */
  rowsAsArrays?: boolean;
  /**
   * Whether the result may be cached. `false` always asks the database.
   * @defaultValue `true`
   */
  useCache?: boolean;
}

/** The options of `@SelectMany`. */
export interface SelectManyOptions extends SelectOptions {
  /** Makes the method give a Map of its objects, keyed by this property. */
  mapKey?: string;
  /**
   * Makes the method give a `page` or `slice`, for which its last argument is the request, or stream as a `cursor`.
   * @defaultValue An array, or a Map with `mapKey`.
   */
  returns?: 'page' | 'slice' | 'cursor';
  /**
   * Promises that the rows of each parent come together, which a cursor over a joined collection needs.
   * @defaultValue `false`
   */
  resultOrdered?: boolean;
}

/** The options of `@Insert` and `@Update`. `@BatchInsert` and `@Delete` take some of them. */
export interface WriteOptions extends CommonOptions {
  /** The property of the parameter that is set to the generated key. */
  keyProperty?: string;
  /**
   * The column that `keyProperty` is read from.
   * @defaultValue The table's own key column.
   */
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
  many: { ...SELECT, mapKey: text, returns: oneOf('page', 'slice', 'cursor'), resultOrdered: flag },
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
