import { anything, checkOptions, flag, oneOf, overlay, type Rule, text, whole } from '../support/options';
import { Zone } from '../values/zone';

/** The `settings` option: those of MyBatis's settings that mean something in Node, and a few of tybatis's own. */
export interface Settings {
  /**
   * Lets every update and delete run although its WHERE came out empty.
   * @defaultValue `false`
   */
  allowFullTable?: boolean;
  /**
   * Makes a class's constructor take columns only by the names of its parameters, and never by their order.
   * @defaultValue `false`
   */
  argNameBasedConstructorAutoMapping?: boolean;
  /**
   * Whether columns that a result map does not name fill properties: `NONE` never, `PARTIAL` except in joined results,
   * `FULL` always.
   * @defaultValue `'PARTIAL'`
   */
  autoMappingBehavior?: 'NONE' | 'PARTIAL' | 'FULL';
  /**
   * What happens if a class has no property for an automatically mapped column: nothing, a warning or an error.
   * @defaultValue `'NONE'`
   */
  autoMappingUnknownColumnBehavior?: 'NONE' | 'WARNING' | 'FAILING';
  /**
   * The type that a BIGINT is read as. `auto` gives a number, or a bigint past 2^53.
   * @defaultValue `'auto'`
   */
  bigint?: 'auto' | 'bigint' | 'string';
  /**
   * Whether namespace caches are used. `false` ignores every `<cache>`, and leaves the session's cache on.
   * @defaultValue `true`
   */
  cacheEnabled?: boolean;
  /**
   * Whether a NULL sets its property to `null`. With `false`, the property is left as it was.
   * @defaultValue `true`
   */
  callSettersOnNulls?: boolean;
  /**
   * The type handler of an enum for which the mapper names none. `EnumTypeHandler` stores the name, and
   * `EnumOrdinalTypeHandler` the position.
   * @defaultValue `'EnumTypeHandler'`
   */
  defaultEnumTypeHandler?: string;
  /**
   * How many rows a cursor reads at a time, if its select has no `fetchSize`.
   * @defaultValue `1000`
   */
  defaultFetchSize?: number;
  /**
   * The time limit, in seconds, of a statement that has no `timeout`. 0 means none.
   * @defaultValue `0`
   */
  defaultStatementTimeout?: number;
  /**
   * Makes nested selects that have no `fetchType` lazy, so that each runs when its property is first awaited.
   * @defaultValue `false`
   */
  lazyLoadingEnabled?: boolean;
  /**
   * Loads a statement that has a faulty expression, with a warning. Only a call that reaches the expression then
   * fails, as in MyBatis. Otherwise the factory does not start.
   * @defaultValue `false`
   */
  lenientExpressions?: boolean;
  /**
   * How long a session keeps select results. `STATEMENT` turns the session's cache off.
   * @defaultValue `'SESSION'`
   */
  localCacheScope?: 'SESSION' | 'STATEMENT';
  /**
   * Lets a column such as `author_id` fill the property `authorId`.
   * @defaultValue `false`
   */
  mapUnderscoreToCamelCase?: boolean;
  /**
   * The most rows that a select may give before it fails with `LIMIT_EXCEEDED`. Cursors are exempt. 0 means no limit.
   * @defaultValue `0`
   */
  maxRows?: number;
  /**
   * Lets PostgreSQL keep statements parsed and planned. With `false`, it plans each call for its own values.
   * @defaultValue `true`
   */
  namedStatements?: boolean;
  /**
   * Makes `<foreach>` take a null collection as an empty one, instead of failing.
   * @defaultValue `false`
   */
  nullableOnForEach?: boolean;
  /**
   * Makes a row whose columns are all NULL give an object instead of `null`.
   * @defaultValue `false`
   */
  returnInstanceForEmptyRow?: boolean;
  /**
   * Refuses `offset` and `limit` on a select with a joined result map, where they would read every row.
   * @defaultValue `false`
   */
  safeRowBoundsEnabled?: boolean;
  /**
   * Makes errors of the mistakes that MyBatis lets through, such as a write that is left with only `where 1 = 1`.
   * Otherwise each warns once. It also turns `strictParameters` on.
   * @defaultValue `false`
   */
  strict?: boolean;
  /**
   * Makes it an error to use a property that the parameter lacks. Otherwise it counts as null.
   * @defaultValue the value of `strict`
   */
  strictParameters?: boolean;
  /**
   * The zone in which dates and times are read and written: `UTC`, an offset such as `+08:00`, or a name such as
   * `Europe/Oslo`.
   * @defaultValue `'UTC'`
   */
  timezone?: string;
  /**
   * Turns generated keys on for every insert that has a `keyProperty`.
   * @defaultValue `false`
   */
  useGeneratedKeys?: boolean;
  /**
   * Makes `0 == ''` true in expressions, as it is in MyBatis.
   * @defaultValue `false`
   */
  zeroEqualsEmptyString?: boolean;
}

export type ResolvedSettings = Readonly<Required<Settings>>;

const DEFAULTS: ResolvedSettings = {
  allowFullTable: false,
  argNameBasedConstructorAutoMapping: false,
  autoMappingBehavior: 'PARTIAL',
  autoMappingUnknownColumnBehavior: 'NONE',
  bigint: 'auto',
  cacheEnabled: true,
  callSettersOnNulls: true,
  defaultEnumTypeHandler: 'EnumTypeHandler',
  defaultFetchSize: 1000,
  defaultStatementTimeout: 0,
  lazyLoadingEnabled: false,
  lenientExpressions: false,
  localCacheScope: 'SESSION',
  mapUnderscoreToCamelCase: false,
  maxRows: 0,
  namedStatements: true,
  nullableOnForEach: false,
  returnInstanceForEmptyRow: false,
  safeRowBoundsEnabled: false,
  strict: false,
  strictParameters: false,
  timezone: 'UTC',
  useGeneratedKeys: false,
  zeroEqualsEmptyString: false,
};

export const XML_LANGUAGE = /^(xml|raw|org\.apache\.ibatis\.scripting\.\w+\.(XML|Raw)LanguageDriver)$/i;

const NO_MEANING = `aggressiveLazyLoading configurationFactory defaultExecutorType defaultResultSetType
  defaultSqlProviderType jdbcTypeForNull lazyLoadTriggerMethods logImpl logPrefix multipleResultSetsEnabled proxyFactory
  safeResultHandlerEnabled shrinkWhitespacesInSql useActualParamName vfsImpl`.split(/\s+/);

const timezone: Rule = {
  expected: 'UTC, an offset such as +08:00, or a name such as Europe/Oslo',
  accepts(value) {
    try {
      return typeof value === 'string' && new Zone(value).name !== '';
    } catch {
      return false;
    }
  },
};

export const SETTING_RULES: Readonly<Record<string, Rule>> = {
  ...Object.fromEntries(NO_MEANING.map((name) => [name, anything])),
  ...Object.fromEntries(
    Object.entries(DEFAULTS).map(([name, value]) => [name, typeof value === 'boolean' ? flag : text]),
  ),
  autoMappingBehavior: oneOf('NONE', 'PARTIAL', 'FULL'),
  autoMappingUnknownColumnBehavior: oneOf('NONE', 'WARNING', 'FAILING'),
  bigint: oneOf('auto', 'bigint', 'string'),
  defaultFetchSize: whole(-(2 ** 31)),
  defaultStatementTimeout: whole(0, 2_000_000),
  localCacheScope: oneOf('SESSION', 'STATEMENT'),
  maxRows: whole(0),
  timezone,
  defaultScriptingLanguage: {
    expected: 'XML; rewrite statements in other languages as XML',
    accepts: (value) => XML_LANGUAGE.test(String(value)),
  },
  useColumnLabel: { expected: 'true; columns are always read by their labels', accepts: (value) => value === true },
};

export function resolveSettings(settings: Settings | undefined): ResolvedSettings {
  checkOptions('setting', settings, SETTING_RULES);
  return overlay(DEFAULTS, { strictParameters: settings?.strict }, settings);
}
