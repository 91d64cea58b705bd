import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { parseAddress } from '../driver/address';
import { displayName } from '../mapper/files';
import { resolveSettings, type Settings } from '../mapper/settings';
import { type ErrorCode, MapperError, raise, TybatisError } from '../support/errors';
import { suggest } from '../support/suggest';
import { faultOfVariable } from '../template/variables';
import { simpleName } from '../values/registry';
import { elementsOf, placeOfAttribute, type XmlElement } from '../xml/element';
import { checkGrammar } from '../xml/grammar';
import { parseXml } from '../xml/parse';
import { CONFIG_GRAMMAR } from './config-grammar';
import type { FileConfig } from './file-config';
import { interpolate, readProperties, typedValue } from './properties';

const SEPARATOR = 'org.apache.ibatis.parsing.PropertyParser.default-value-separator';
const URL_NAMES = ['url', 'jdbcUrl'];
const SIZE_NAMES = ['poolMaximumActiveConnections', 'maxActive', 'maximumPoolSize', 'maxTotal'];
const DATA_SOURCE_PROPERTIES = [
  ...URL_NAMES,
  ...SIZE_NAMES,
  'username',
  'user',
  'password',
  'poolMaximumCheckoutTime',
  'poolTimeToWait',
  // These have no meaning here.
  'driver',
  'driverClassName',
  'autoCommit',
  'loginTimeout',
  'defaultNetworkTimeout',
  'poolMaximumIdleConnections',
  'poolMaximumLocalBadConnectionTolerance',
  'poolPingQuery',
  'poolPingEnabled',
  'poolPingConnectionsNotUsedFor',
];

function fail(element: XmlElement, reason: string, code: ErrorCode = 'UNSUPPORTED'): never {
  throw new MapperError(code, reason, element.at);
}

/** Gives a fault that knows no place the place of an element. */
function at<T>(element: XmlElement, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof TybatisError && !(error instanceof MapperError)
      ? new MapperError(error.code, error.message, element.at)
      : error;
  }
}

export function readMybatisConfig(
  file: string,
  text: string,
  environment: string | undefined,
  variables: Readonly<Record<string, unknown>>,
): FileConfig {
  const root = parseXml(text, displayName(file), true);
  if (root.name !== 'configuration')
    fail(root, `The root element must be <configuration>, not <${root.name}>.`, 'INVALID_OPTION');
  checkGrammar(root, CONFIG_GRAMMAR, raise);
  return new Reader(file, root, variables).read(environment);
}

class Reader {
  private readonly properties: Record<string, string> = {};

  constructor(
    private readonly file: string,
    private readonly root: XmlElement,
    private readonly given: Readonly<Record<string, unknown>>,
  ) {}

  read(environment: string | undefined): FileConfig {
    this.readProperties();
    for (const element of ['objectFactory', 'objectWrapperFactory', 'reflectorFactory'].flatMap((name) =>
      elementsOf(this.root, name),
    )) {
      const own = this.value(element, 'type')?.startsWith('org.apache.ibatis.reflection.');
      if (!own)
        fail(
          element,
          `<${element.name}> names Java code, which cannot run here. Remove it, and register classes under "types".`,
        );
    }
    const handlers = this.section('typeHandlers', 'typeHandler');
    const named = (element: XmlElement, attribute: string) => ({
      name: this.value(element, attribute) ?? '',
      at: element.at,
    });
    const pairs = (
      elements: XmlElement[],
      key: (element: XmlElement) => string | undefined,
      value: string,
    ): Record<string, string> =>
      Object.fromEntries(
        elements.map((element) => [key(element), this.value(element, value)]).filter(([name]) => name !== undefined),
      ) as Record<string, string>;
    return {
      variables: this.properties,
      settings: this.settings(),
      aliases: pairs(
        this.section('typeAliases', 'typeAlias'),
        (alias) => this.value(alias, 'alias') ?? simpleName(this.value(alias, 'type') ?? ''),
        'type',
      ),
      handlerNames: pairs(handlers, (handler) => this.value(handler, 'javaType'), 'handler'),
      handlers: handlers.map((handler) => named(handler, 'handler')),
      plugins: this.section('plugins', 'plugin').map((plugin) => named(plugin, 'interceptor')),
      connection: () => this.connection(environment),
      mappers: async (callerGaveMappers) =>
        this.section('mappers').flatMap((mapper) => this.mapperPath(mapper, callerGaveMappers) ?? []),
      databaseIdOf: this.databaseIdProvider(),
    };
  }

  private section(name: string, child?: string): XmlElement[] {
    return elementsOf(this.root, name).flatMap((section) => elementsOf(section, child));
  }

  private value(element: XmlElement, attribute: string): string | undefined {
    const text = element.attributes[attribute];
    const known = { ...this.properties, ...this.given };
    const unset = (name: string): never => {
      const reason = `\${${name}} is not set. Define it as a property or an environment variable, or write \${${name}:default}.${suggest(name, Object.keys(known))}`;
      throw new MapperError('UNKNOWN_REFERENCE', reason, placeOfAttribute(element, attribute));
    };
    return text && interpolate(text, known, unset, this.properties[SEPARATOR]);
  }

  private propertiesOf(parent: XmlElement): Map<string, string> {
    return new Map(
      elementsOf(parent, 'property').map((property) => [
        this.value(property, 'name') ?? '',
        this.value(property, 'value') ?? '',
      ]),
    );
  }

  /** As in MyBatis, a file's properties win over those written in the element. */
  private readProperties(): void {
    for (const section of elementsOf(this.root, 'properties')) {
      for (const property of elementsOf(section))
        this.properties[this.value(property, 'name') ?? ''] = this.value(property, 'value') ?? '';
      const path = this.locate(section, this.value(section, 'resource'), this.value(section, 'url'), false);
      for (const [name, value] of Object.entries(path ? readProperties(path) : {})) {
        const fault = faultOfVariable(name, value);
        if (fault) fail(section, `In ${displayName(path as string)}: ${fault}`, 'INVALID_OPTION');
        this.properties[name] = value;
      }
    }
  }

  /** Java's class path becomes the file's folder, each folder above it, and the working directory. */
  private locate(
    element: XmlElement,
    resource: string | undefined,
    url: string | undefined,
    optional: boolean,
  ): string | undefined {
    if (url !== undefined)
      return url.startsWith('file:')
        ? pathOfFileUrl(element, url)
        : fail(element, 'Only file: URLs are read. Nothing is ever fetched.');
    if (resource === undefined) return undefined;
    const roots = [dirname(this.file)];
    while (dirname(roots[roots.length - 1]) !== roots[roots.length - 1]) roots.push(dirname(roots[roots.length - 1]));
    const relative = resource.replace(/^classpath\*?:/, '');
    const found = [
      ...roots.flatMap((root) => [join(root, relative), join(root, 'java', relative)]),
      resolve(relative),
    ].find((path) => existsSync(path));
    if (found || optional) return found;
    return fail(
      element,
      `"${resource}" was not found beside this file, in a folder above it, or in the working directory.`,
      'FILE_UNREADABLE',
    );
  }

  private settings(): Settings {
    const entries = this.section('settings').map((setting) => {
      const entry = [this.value(setting, 'name') ?? '', typedValue(this.value(setting, 'value') ?? '')] as const;
      at(setting, () => resolveSettings(Object.fromEntries([entry])));
      return entry;
    });
    return Object.fromEntries(entries);
  }

  /** A Java interface's XML lies at the path of its name. */
  private mapperPath(element: XmlElement, optional: boolean): string | undefined {
    const [resource, url, type, name] = ['resource', 'url', 'class', 'name'].map((attribute) =>
      this.value(element, attribute),
    );
    if ([resource, url, type, name].filter((given) => given !== undefined).length !== 1)
      fail(element, '<mapper> takes one of resource, url and class.', 'INVALID_OPTION');
    return this.locate(
      element,
      resource ?? name?.replaceAll('.', '/') ?? (type && `${type.replaceAll('.', '/')}.xml`),
      url,
      optional,
    );
  }

  private databaseIdProvider(): FileConfig['databaseIdOf'] {
    const [provider] = elementsOf(this.root, 'databaseIdProvider');
    if (!provider) return undefined;
    const isVendor = /^((db_)?vendor|.*\.VendorDatabaseIdProvider)$/i.test(this.value(provider, 'type') ?? '');
    const names = [...this.propertiesOf(provider)];
    return (product) => {
      if (!isVendor)
        fail(provider, 'Only DB_VENDOR is built in. Pass the "databaseId" option in place of this Java class.');
      return names.length === 0 ? product : names.find(([part]) => product.includes(part))?.[1];
    };
  }

  private connection(wanted: string | undefined): ReturnType<NonNullable<FileConfig['connection']>> {
    const [section] = elementsOf(this.root, 'environments');
    if (!section) return undefined;
    const id = wanted ?? this.value(section, 'default') ?? '';
    const environments = new Map(
      elementsOf(section).map((environment) => [this.value(environment, 'id') ?? '', environment]),
    );
    const environment =
      environments.get(id) ??
      fail(section, `There is no environment "${id}".${suggest(id, environments.keys())}`, 'UNKNOWN_REFERENCE');
    const source =
      elementsOf(environment, 'dataSource')[0] ??
      fail(environment, 'The environment has no <dataSource>.', 'INVALID_OPTION');
    if (/jndi/i.test(this.value(source, 'type') ?? ''))
      fail(source, 'There is no JNDI in Node. Pass the "url" option, or use a POOLED data source.');

    const properties = this.propertiesOf(source);
    for (const [index, name] of [...properties.keys()].entries()) {
      if (name.startsWith('driver.') || DATA_SOURCE_PROPERTIES.includes(name)) continue;
      const hint =
        name === 'defaultTransactionIsolationLevel'
          ? ' Pass { isolation } to transaction() or openSession().'
          : suggest(name, DATA_SOURCE_PROPERTIES);
      fail(elementsOf(source)[index], `The data source property "${name}" is not known here.${hint}`, 'INVALID_OPTION');
    }
    const first = (...names: string[]): string | undefined =>
      names.map((name) => properties.get(name)).find((value) => value !== undefined);
    const number = (...names: string[]): number | undefined =>
      first(...names) === undefined ? undefined : Number(first(...names));
    const url = first(...URL_NAMES) ?? fail(source, 'The data source has no "url" property.', 'INVALID_OPTION');
    const parameters = [...properties]
      .filter(([name]) => name.startsWith('driver.'))
      .map(([name, value]) => ({ name: name.slice('driver.'.length), value }));
    const address = at(source, () => parseAddress(url, { parameters }));
    return {
      address: {
        ...address,
        user: first('username', 'user') || address.user,
        password: first('password') || address.password,
      },
      pool: {
        size: number(...SIZE_NAMES),
        acquireTimeoutMs: number('poolTimeToWait'),
        leakWarningMs: number('poolMaximumCheckoutTime'),
      },
    };
  }
}

/** Java takes `file:conf/db.properties` from the working directory, where a URL parser would take it from the root. */
function pathOfFileUrl(element: XmlElement, url: string): string {
  try {
    const base = pathToFileURL(`${process.cwd()}/`);
    return fileURLToPath(url.startsWith('file:/') ? url : new URL(url.slice('file:'.length), base));
  } catch {
    return fail(element, 'This URL is not a file on this machine. Write file:relative/path or file:///absolute/path.');
  }
}
