import { SETTING_RULES } from '../../mapper/settings';
import { positionOf } from '../../support/place';
import { simpleName } from '../../values/name-table';
import { elementsOf, type XmlElement } from '../../xml/element';
import { type Findings, lineAt, type Origin } from '../findings';
import type { JavaSource } from '../java/syntax';
import { Configuration } from './configuration';
import type { ProjectFiles } from './project-files';
import { propertiesIn, type Property, readSpringModules, relaxed } from './spring';

export interface SettingSources {
  readonly files: ProjectFiles;
  /** The roots of the project's MyBatis configuration files and of its Spring XML. */
  readonly documents: readonly XmlElement[];
  readonly sources: readonly JavaSource[];
}

/** Settings of tybatis's own. A Java setter of such a name belongs to something else. */
const NOT_OF_MYBATIS = ['bigint', 'maxRows', 'strict', 'timezone'];
const JAVA_FACTORIES = ['objectFactory', 'objectWrapperFactory', 'reflectorFactory'];
/** What PageHelper does beyond cutting a page. */
const PAGE_HELPER_NOTES = new Map([
  ['reasonable', 'paged() refuses a page below 1, and gives an empty page past the last.'],
  ['supportmethodsarguments', 'No argument turns paging on by its name. Call the method through paged().'],
  ['pagesizezero', 'paged() refuses a size of 0. Call the method itself for every row.'],
]);

export function originOfElement({ at }: XmlElement): Origin {
  const { file, line } = positionOf(at);
  return { file, line };
}

export function readConfiguration({ files, documents, sources }: SettingSources, findings: Findings): Configuration {
  const reader = new SettingsReader(new Configuration(findings), files, findings);
  for (const root of documents) {
    if (root.name === 'configuration') reader.mybatisConfig(root);
    else reader.springBeans(root);
  }
  for (const property of readSpringModules(files, findings).flat()) reader.springProperty(property);
  for (const source of sources) reader.javaConfig(source);
  return reader.config;
}

class SettingsReader {
  constructor(
    readonly config: Configuration,
    private readonly files: ProjectFiles,
    private readonly findings: Findings,
  ) {}

  mybatisConfig(root: XmlElement): void {
    const { config } = this;
    const each = (section: string, name: string, read: (values: Record<string, string>, at: Origin) => void): void => {
      for (const element of elementsOf(root, section).flatMap((parent) => elementsOf(parent, name))) {
        const values = Object.entries(element.attributes).map(([key, value]) => [key, this.#filled(value ?? '')]);
        read(Object.fromEntries(values) as Record<string, string>, originOfElement(element));
      }
    };
    each('properties', 'property', ({ name = '', value = '' }, at) => config.variables.set(name, { value, at }));
    for (const element of elementsOf(root, 'properties')) this.#propertiesResource(element);
    each('settings', 'setting', ({ name = '', value = '' }, at) => config.set(name, value, at));
    each('typeAliases', 'typeAlias', ({ type = '', alias = simpleName(type) }) => config.aliases.set(alias, type));
    each('typeAliases', 'package', ({ name = '' }) => config.aliasPackages.push(name));
    each('typeHandlers', 'package', ({ name = '' }) => config.handlerPackages.push(name));
    each('typeHandlers', 'typeHandler', ({ handler = '', javaType }, at) => {
      config.handlers.push({ name: handler, javaType, at });
    });
    each('mappers', 'mapper', ({ resource = '' }) => config.mapperLocations.push(resource));
    for (const plugin of elementsOf(root, 'plugins').flatMap((parent) => elementsOf(parent))) {
      config.plugins.push({ name: plugin.attributes.interceptor ?? '', at: originOfElement(plugin) });
      for (const property of elementsOf(plugin)) {
        this.#pageHelper(property.attributes.name ?? '', property.attributes.value ?? '', originOfElement(property));
      }
    }
    for (const provider of elementsOf(root, 'databaseIdProvider')) {
      const pairs = elementsOf(provider).map(({ attributes: { name = '', value = '' } }) => [name, value] as const);
      config.databaseIds = { byProduct: new Map(pairs), at: originOfElement(provider) };
    }
    for (const factory of JAVA_FACTORIES.flatMap((name) => elementsOf(root, name))) {
      const message = `The ${factory.name} ${factory.attributes.type} is Java code, and does not run.`;
      this.findings.add('differs', originOfElement(factory), message);
    }
    for (const environments of elementsOf(root, 'environments')) {
      const chosen = elementsOf(environments).filter((it) => it.attributes.id === environments.attributes.default);
      for (const environment of chosen) this.#urlsIn(environment);
    }
  }

  springBeans(parent: XmlElement): void {
    for (const element of elementsOf(parent)) {
      const { class: type = '' } = element.attributes;
      const at = originOfElement(element);
      if (/DataSource$/.test(type)) this.#urlsIn(element);
      if (/SqlSessionFactoryBean$/.test(type)) this.#factoryBean(element);
      if (/Interceptor$/.test(type) && parent.name !== 'beans') this.config.plugins.push({ name: type, at });
      this.springBeans(element);
    }
  }

  springProperty({ key, value, at }: Property): void {
    const [head, ...rest] = key.split('.');
    const prefix = relaxed(head);
    if (/datasource.*\.(jdbc)?url$/.test(relaxed(key))) this.config.readUrl(value, at);
    if (prefix === 'pagehelper') this.#pageHelper(rest.join('.'), value, at);
    if (prefix === 'mybatisplus') this.config.useDefaultsOfMybatisPlus();
    if (prefix !== 'mybatis' && prefix !== 'mybatisplus') return;

    const name = rest.join('.');
    const variable = /^configuration(?:[-_]?properties|\.variables)\.(.+)$/i.exec(name)?.[1];
    if (variable !== undefined) this.config.variables.set(variable, { value, at });
    else if (rest[0] === 'configuration') this.config.set(rest.slice(1).join('.'), value, at);
    else if (!this.config.readFactoryProperty(name, value)) {
      this.findings.add('differs', at, `${key} has no counterpart here, and is left out.`);
    }
  }

  /** Settings that Java code makes, as in `configuration.setMapUnderscoreToCamelCase(true)`. */
  javaConfig({ file, text, imports }: JavaSource): void {
    if (imports.some((name) => name.startsWith('com.baomidou.mybatisplus.'))) this.config.useDefaultsOfMybatisPlus();
    if (
      !/ibatis\.session\.(Configuration|\*)|ConfigurationCustomizer|MybatisConfiguration|SqlSessionFactoryBean|DatabaseIdProvider/.test(
        text,
      )
    )
      return;
    const code = text.replace(/"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[^]*?\*\//g, (found) =>
      found.startsWith('"') ? found : found.replace(/[^\n]/g, ' '),
    );
    for (const { 1: name, 2: argument, index } of code.matchAll(/\.set(\w+)\(\s*([^()]*?)\s*\)/g)) {
      const setting = name[0].toLowerCase() + name.slice(1);
      if (argument.startsWith('"')) this.config.readFactoryProperty(name, argument.slice(1, -1));
      if (!Object.hasOwn(SETTING_RULES, setting) || NOT_OF_MYBATIS.includes(setting)) continue;
      const value = simpleName(argument.replace(/\.class$/, ''));
      this.config.set(setting, value, { file, line: lineAt(code, index) });
    }
    const provider = code.search(/\bnew\s+VendorDatabaseIdProvider\b/);
    if (provider !== -1) {
      const pairs = [...code.matchAll(/\.(?:setProperty|put)\(\s*"([^"]+)"\s*,\s*"([^"]+)"/g)];
      const byProduct = new Map(pairs.map(([, product, id]) => [product, id]));
      const at = { file, line: lineAt(code, provider) };
      if (pairs.length > 0) this.config.databaseIds = { byProduct, at };
      else this.findings.add('differs', at, 'This DatabaseIdProvider is Java code. Set databaseId in options.ts.');
    }
    for (const { 1: name, index } of code.matchAll(/\bnew\s+(\w+Interceptor)\s*\(/g)) {
      const imported = imports.find((each) => each.endsWith(`.${name}`));
      if (imported?.startsWith('com.baomidou.')) {
        this.config.plugins.push({ name: imported, at: { file, line: lineAt(code, index) } });
      }
    }
  }

  #factoryBean(bean: XmlElement): void {
    for (const property of elementsOf(bean, 'property')) {
      const { name = '', value = '' } = property.attributes;
      this.config.readFactoryProperty(name, value);
      if (name !== 'configuration') continue;
      for (const setting of elementsOf(property, 'bean').flatMap((inner) => elementsOf(inner, 'property'))) {
        this.config.set(setting.attributes.name ?? '', setting.attributes.value ?? '', originOfElement(setting));
      }
    }
  }

  #pageHelper(name: string, value: string, at: Origin): void {
    const note = PAGE_HELPER_NOTES.get(relaxed(name));
    if (note && value === 'true') this.findings.add('differs', at, `PageHelper's ${name} is left out. ${note}`);
  }

  #urlsIn(parent: XmlElement): void {
    for (const element of elementsOf(parent)) {
      const { name = '', value = '' } = element.attributes;
      if (/^(jdbc)?url$/i.test(name)) this.config.readUrl(this.#filled(value), originOfElement(element));
      this.#urlsIn(element);
    }
  }

  #propertiesResource(element: XmlElement): void {
    const { resource, url } = element.attributes;
    if (resource === undefined && url === undefined) return;
    const file = this.files.matching(/\.properties$/).find((path) => `/${path}`.endsWith(`/${resource}`));
    if (file === undefined) {
      return this.findings.add(
        'unread',
        originOfElement(element),
        'The file of these <properties> is not in the project.',
      );
    }
    for (const { key, value, at } of propertiesIn(file, this.files)) this.config.variables.set(key, { value, at });
  }

  #filled(text: string): string {
    return text.replace(
      /\$\{([^{}:]*)(?::([^{}]*))?\}/g,
      (whole, name: string, fallback?: string) => this.config.variables.get(name)?.value ?? fallback ?? whole,
    );
  }
}
