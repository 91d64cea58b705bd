import { anything, checkOptions, flag, oneOf, overlay, type Rule, text, whole } from '../support/options';
import { Zone } from '../values/zone';

/** MyBatis's settings that mean something in Node, and ours. `docs/configuration.md` describes each. */
export interface Settings {
  allowFullTable?: boolean;
  autoMappingBehavior?: 'NONE' | 'PARTIAL' | 'FULL';
  autoMappingUnknownColumnBehavior?: 'NONE' | 'WARNING' | 'FAILING';
  bigint?: 'auto' | 'bigint' | 'string';
  cacheEnabled?: boolean;
  callSettersOnNulls?: boolean;
  defaultEnumTypeHandler?: string;
  defaultFetchSize?: number;
  /** In seconds, as in MyBatis. */
  defaultStatementTimeout?: number;
  lazyLoadingEnabled?: boolean;
  localCacheScope?: 'SESSION' | 'STATEMENT';
  mapUnderscoreToCamelCase?: boolean;
  maxRows?: number;
  nullableOnForEach?: boolean;
  returnInstanceForEmptyRow?: boolean;
  safeRowBoundsEnabled?: boolean;
  strictParameters?: boolean;
  /** `UTC`, an offset such as `+08:00`, or a name such as `Europe/Oslo`. */
  timezone?: string;
  useGeneratedKeys?: boolean;
  zeroEqualsEmptyString?: boolean;
}

export type ResolvedSettings = Readonly<Required<Settings>>;

const DEFAULTS: ResolvedSettings = {
  allowFullTable: false,
  autoMappingBehavior: 'PARTIAL',
  autoMappingUnknownColumnBehavior: 'NONE',
  bigint: 'auto',
  cacheEnabled: true,
  callSettersOnNulls: true,
  defaultEnumTypeHandler: 'EnumTypeHandler',
  defaultFetchSize: 1000,
  defaultStatementTimeout: 0,
  lazyLoadingEnabled: false,
  localCacheScope: 'SESSION',
  mapUnderscoreToCamelCase: false,
  maxRows: 0,
  nullableOnForEach: false,
  returnInstanceForEmptyRow: false,
  safeRowBoundsEnabled: false,
  strictParameters: false,
  timezone: 'UTC',
  useGeneratedKeys: false,
  zeroEqualsEmptyString: false,
};

export const XML_LANGUAGE = /^(xml|raw|org\.apache\.ibatis\.scripting\.\w+\.(XML|Raw)LanguageDriver)$/i;

const NO_MEANING =
  `aggressiveLazyLoading argNameBasedConstructorAutoMapping configurationFactory defaultExecutorType defaultResultSetType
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
  return overlay(DEFAULTS, settings);
}
