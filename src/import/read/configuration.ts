import { typedValue } from '../../config/properties';
import { resolveSettings, SETTING_RULES } from '../../mapper/settings';
import { splitList } from '../../support/kinds';
import { describeOrigin, type Findings, type Origin } from '../findings';
import { relaxed } from './spring';

export type SettingValue = string | number | boolean;

/** A Java class that a configuration names. */
export interface NamedClass {
  readonly name: string;
  readonly at: Origin;
}

/** Where tybatis's defaults differ from what MyBatis does. */
const LIKE_JAVA: Readonly<Record<string, SettingValue>> = {
  allowFullTable: true,
  callSettersOnNulls: false,
  lenientExpressions: true,
  zeroEqualsEmptyString: true,
};
const ZONE_PARAMETER = /[?&;](?:serverTimezone|connectionTimeZone)=([^&;]+)/i;
const PRODUCTS = new Map([
  ['mysql', 'MySQL'],
  ['mariadb', 'MariaDB'],
  ['postgresql', 'PostgreSQL'],
  ['sqlite', 'SQLite'],
]);

/** What a project's configuration files say, whatever their kind. It never holds a URL, a user or a password. */
export class Configuration {
  readonly aliases = new Map<string, string>();
  readonly aliasPackages: string[] = [];
  readonly handlerPackages: string[] = [];
  readonly mapperLocations: string[] = [];
  readonly handlers: (NamedClass & { readonly javaType: string | undefined })[] = [];
  readonly plugins: NamedClass[] = [];
  readonly variables = new Map<string, { readonly value: string; readonly at: Origin }>();
  /** What a `<databaseIdProvider>` says for the names of products. */
  databaseIds: { readonly byProduct: ReadonlyMap<string, string>; readonly at: Origin } | undefined;
  /** The name that JDBC gives the project's database. */
  product: string | undefined;
  readonly #settings = new Map<string, { readonly value: SettingValue; readonly at: Origin }>();
  readonly #defaults = { ...LIKE_JAVA };

  constructor(private readonly findings: Findings) {}

  get settings(): Record<string, SettingValue> {
    const given = [...this.#settings].map(([name, { value }]) => [name, value] as const);
    return { ...this.#defaults, ...Object.fromEntries(given) };
  }

  originOf(setting: string): Origin | undefined {
    return this.#settings.get(setting)?.at;
  }

  useDefaultsOfMybatisPlus(): void {
    this.#defaults.mapUnderscoreToCamelCase = true;
  }

  /** The first value wins, and a module that says otherwise is reported. */
  set(written: string, text: string, at: Origin): void {
    const name = Object.keys(SETTING_RULES).find((each) => relaxed(each) === relaxed(written));
    const spellings = [typedValue(text), text.toUpperCase()];
    const value = name === undefined ? undefined : spellings.find((each) => SETTING_RULES[name].accepts(each));
    if (name === undefined || value === undefined) {
      const problem = name === undefined ? 'is not known here' : `must be ${SETTING_RULES[name].expected}`;
      return this.findings.add('differs', at, `The setting ${written} ${problem}, and is left out.`);
    }
    if (!(name in resolveSettings({}))) {
      return this.findings.add('differs', at, `The setting ${name} has no meaning in Node, and is left out.`);
    }
    const earlier = this.#settings.get(name);
    if (!earlier) this.#settings.set(name, { value, at });
    else if (earlier.value !== value) {
      const message = `The setting ${name} is ${value} here. The ${earlier.value} of ${describeOrigin(earlier.at)} is used.`;
      this.findings.add('differs', at, message);
    }
  }

  /** Keeps only the kind of database and the time zone. */
  readUrl(url: string, at: Origin): void {
    const scheme = /^jdbc:(?:p6spy:|log4jdbc:)?(\w+)/.exec(url)?.[1];
    if (scheme === undefined) return;
    this.product ??= PRODUCTS.get(scheme);
    const written = ZONE_PARAMETER.exec(url)?.[1];
    if (written === undefined) return;
    const zone = written.replace(/%2B/gi, '+').replace(/%2F/gi, '/').replace(/%3A/gi, ':');
    const offset = /^(?:GMT|UTC)([+-])(\d\d?)(?::?(\d\d))?$/.exec(zone);
    this.set('timezone', offset ? `${offset[1]}${offset[2].padStart(2, '0')}:${offset[3] ?? '00'}` : zone, at);
  }

  /** A property of Spring's `SqlSessionFactoryBean`. Gives whether it is one of those that are understood. */
  readFactoryProperty(name: string, value: string): boolean {
    const lists = new Map([
      ['typealiasespackage', this.aliasPackages],
      ['typehandlerspackage', this.handlerPackages],
      ['mapperlocations', this.mapperLocations],
    ]);
    const list = lists.get(relaxed(name).replace(/\[\d+\]$/, ''));
    list?.push(...splitList(value.replace(/[;\s]+/g, ',')));
    // Every MyBatis configuration file is read, wherever it lies.
    return list !== undefined || /^(check)?config(location)?$/.test(relaxed(name));
  }
}

/** Whether a path or a package lies under a pattern of Spring's, in which `*` and `**` are wildcards. */
export function matchesPattern(pattern: string, name: string): boolean {
  const source = pattern
    .replace(/^classpath\*?:\/?/, '')
    .replace(/[^\w*]/g, (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`)
    .replace(/\*{2,}(\\u002[ef])?|\*/g, (stars) => (stars === '*' ? '[^/]*' : '.*'));
  return new RegExp(`(^|/)${source}($|\\.)`).test(name);
}
