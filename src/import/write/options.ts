import type { Settings } from '../../mapper/settings';
import type { TypeDeclaration } from '../java/syntax';
import { isSecret } from '../read/spring';
import type { Context, PropertyTypes } from './context';
import { fromSupport, fromTybatis, Imports, type ModuleStyle } from './imports';
import { doc, literal, objectOf, quote } from './text';

/** The generated options, as far as they are plain data. */
export interface PlainOptions {
  readonly settings: Settings;
  readonly databaseId: string | undefined;
  readonly variables: Readonly<Record<string, string>>;
  readonly aliases: Readonly<Record<string, string>>;
  readonly types: ReadonlyMap<string, TypeDeclaration>;
  readonly propertyTypes: Readonly<Record<string, PropertyTypes>>;
  readonly parameterTypes: Readonly<Record<string, string | PropertyTypes>>;
}

/** Where the output lies, for finding its XML at run time. */
export interface Layout {
  readonly style: ModuleStyle;
  /** The path of the output from the root of its package. */
  readonly pathInPackage: string;
}

export const XML_FOLDER = 'xml';
const PARSER_OPTION = 'org.apache.ibatis.parsing.';

/** Only those that a mapper uses. The others are mostly the database's address and login. */
export function variablesOf({ config, usage }: Context): Record<string, string> {
  const used = [...config.variables].filter(([name]) => usage.substituted.has(name) || name.startsWith(PARSER_OPTION));
  return Object.fromEntries(used.map(([name, { value }]) => [name, value]));
}

export function databaseIdOf({ config, findings }: Context): string | undefined {
  const { databaseIds, product = 'MySQL' } = config;
  if (!databaseIds) return undefined;
  const { byProduct, at } = databaseIds;
  const id = byProduct.size === 0 ? product : [...byProduct].find(([part]) => product.includes(part))?.[1];
  findings.add(
    'differs',
    at,
    `The databaseId is fixed as that of ${product}. Change it in options.ts for another database.`,
  );
  return id;
}

/** Every wanted class and enum under its full name, and under each other name that mappers have for it. */
export function typesOf({ types, usage }: Context): Map<string, TypeDeclaration> {
  const registered = [...types.wanted].filter((declaration) => types.roleOf(declaration) !== 'example');
  const byName = new Map(registered.map((declaration) => [declaration.fullName, declaration]));
  for (const written of usage.types.keys()) {
    const declaration = types.namedInXml(written);
    if (!declaration || !byName.has(declaration.fullName)) continue;
    if (written.toLowerCase() !== types.keyOf(declaration).toLowerCase()) byName.set(written, declaration);
  }
  return new Map([...byName].sort(([left], [right]) => (left < right ? -1 : 1)));
}

/** The aliases of what is not under `types`. A class that extends a map is read as one. */
export function aliasesOf({ types, usage }: Context): Record<string, string> {
  const entries = [...usage.types.keys(), ...usage.handlers.keys()].flatMap((written) => {
    const declaration = types.namedInXml(written);
    if (declaration) return types.roleOf(declaration) === 'map' && !written.includes('.') ? [[written, 'map']] : [];
    return types.unalias(written) === written ? [] : [[written, types.unalias(written)]];
  });
  return Object.fromEntries(entries) as Record<string, string>;
}

/** The text of `declared-types.ts`. */
export function declaredTypesText({ propertyTypes, parameterTypes }: PlainOptions, style: ModuleStyle): string {
  const imports = new Imports();
  const option = (name: string, text: string, value: object): string => {
    const entries = Object.entries(value).sort(([left], [right]) => (left < right ? -1 : 1));
    const code = objectOf(
      entries.map(([each, types]) => [each, literal(types)]),
      0,
    );
    return `${doc(text)}export const ${name}: ${imports.type(fromTybatis('FactoryOptions'))}['${name}'] = ${code};`;
  };
  const body = [
    option(
      'propertyTypes',
      'The Java type of each property, which converts its value. `_int` is a primitive.',
      propertyTypes,
    ),
    option('parameterTypes', 'What each statement takes, where its XML does not say.', parameterTypes),
  ];
  return imports.moduleText('/declared-types', body.join('\n\n'), style);
}

/** The text of `options.ts`. */
export function optionsText(options: PlainOptions, layout: Layout, context: Context & { hasXml: boolean }): string {
  const imports = new Imports();
  const fromModule = (from: string, ...names: string[]): [string, string][] =>
    names.map((name) => [name, imports.value({ name, from })]);
  const types = [...options.types].map(([name, type]) => [name, imports.value(context.types.exportOf(type))] as const);
  const variables = Object.entries(options.variables).map(([name, value]) => {
    if (!isSecret(name, value) || name.startsWith(PARSER_OPTION)) return [name, quote(value)] as const;
    const variable = name.replace(/\W/g, '_').toUpperCase();
    const at = context.config.variables.get(name)?.at ?? { file: '', line: 1 };
    context.findings.add(
      'differs',
      at,
      `${name} may be a secret, and is not copied. Set the environment variable ${variable}.`,
    );
    return [name, `${imports.value(fromSupport('fromEnvironment'))}(${quote(variable)})`] as const;
  });
  const entries: (readonly [string, string])[] = [
    ['mappers', context.hasXml ? 'findXml()' : '[]'],
    ['settings', literal(options.settings)],
    ['databaseId', options.databaseId === undefined ? '{}' : quote(options.databaseId)],
    ['variables', objectOf(variables)],
    ['aliases', literal(options.aliases)],
    ['types', objectOf(types, 0)],
    ...fromModule('/declared-types', 'propertyTypes', 'parameterTypes'),
    ...fromModule('/java-code', 'typeHandlers', 'functions', 'plugins'),
  ];
  const given = objectOf(
    entries.filter(([, code]) => code !== '{}'),
    0,
  );
  const body = [
    ...(context.hasXml ? [finderText(layout, imports)] : []),
    `${doc('For `createSessionFactory({ ...options, url })`.')}export const options: ${imports.type(fromTybatis('FactoryOptions'))} = ${given};`,
  ];
  return `/// <reference types="node" />\n${imports.moduleText('/options', body.join('\n\n'), layout.style)}`;
}

function finderText({ style, pathInPackage }: Layout, imports: Imports): string {
  imports.value({ name: 'existsSync', from: 'node:fs' });
  for (const name of ['dirname', 'join']) imports.value({ name, from: 'node:path' });
  const fromUrl = (): string =>
    `dirname(${imports.value({ name: 'fileURLToPath', from: 'node:url' })}(import.meta.url))`;
  return `/** The XML lies beside this file. A compiler does not copy it, so compiled code also looks among the sources. */
function findXml(): string {
  const here = ${style === 'esm' ? fromUrl() : '__dirname'};
  const beside = join(here, '${XML_FOLDER}');
  if (existsSync(beside)) return beside;
  for (let folder = dirname(here); folder !== dirname(folder); folder = dirname(folder)) {
    const inSources = join(folder, ${quote(pathInPackage)}, '${XML_FOLDER}');
    if (existsSync(inSources)) return inSources;
  }
  return beside;
}`;
}
