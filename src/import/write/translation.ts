import { scalarNamed } from '../../values/scalars';
import type { MapperInterface } from '../java/mapper-interfaces';
import type { TypeDeclaration } from '../java/syntax';
import { type Context, type GeneratedModule, type PropertyTypes, TRIMMED } from './context';
import { writeEnum } from './enums';
import { writeExample } from './examples';
import { specifierOf } from './imports';
import { type GeneratedMapper, MapperWriter, type Statements } from './mappers';
import { ModelWriter } from './models';
import {
  aliasesOf,
  databaseIdOf,
  declaredTypesText,
  type Layout,
  optionsText,
  type PlainOptions,
  typesOf,
  variablesOf,
} from './options';
import { parameterTypesOf } from './parameter-types';
import { StandIns } from './stand-ins';
import { SUPPORT } from './support';

export interface Counts {
  readonly mappers: number;
  readonly methods: number;
  /** The methods that only throw. */
  readonly throwing: number;
  readonly models: number;
  readonly examples: number;
}

/** The TypeScript for a project. */
export interface Translation {
  /** By their paths in the output. */
  readonly files: ReadonlyMap<string, string>;
  readonly options: PlainOptions;
  readonly handlerNames: readonly string[];
  readonly counts: Counts;
}

export interface TranslationInput {
  readonly interfaces: readonly MapperInterface[];
  readonly statements: Statements;
  readonly layout: Layout;
  readonly hasXml: boolean;
  /** False when a mapper's `<cache>` is a Java class. */
  readonly canCache: boolean;
}

export function translate(input: TranslationInput, context: Context): Translation {
  const { interfaces, statements, layout, hasXml, canCache } = input;
  const { types, config } = context;
  // Mappers have the first claim to their names.
  for (const { declaration } of interfaces) types.names.of(declaration);
  const standIns = new StandIns(context);
  const models = new ModelWriter(context);
  const mappers = interfaces.map((mapper) => new MapperWriter(mapper, statements, { context, models }).write());
  wantTypesOfXml(context);

  const modules: GeneratedModule[] = [...mappers];
  const propertyTypes: [string, PropertyTypes][] = [];
  for (const declaration of types.wanted) {
    const role = types.roleOf(declaration);
    if (role === 'model') {
      const model = models.write(declaration);
      propertyTypes.push([types.keyOf(declaration), model.propertyTypes]);
      modules.push(model);
    } else modules.push(role === 'enum' ? writeEnum(declaration, context) : writeExample(declaration, context));
    standIns.serve(declaration);
  }
  reportTwins([...interfaces.map(({ declaration }) => declaration), ...types.wanted], context);
  const declared = propertyTypes.flatMap(([, properties]) => Object.values(properties));
  if (declared.some((type) => typeof type === 'object' && type.typeHandler === TRIMMED)) standIns.trimStrings();

  const options: PlainOptions = {
    settings: { ...settingsOf(config.settings), ...(canCache ? {} : { cacheEnabled: false }) },
    databaseId: databaseIdOf(context),
    variables: variablesOf(context),
    aliases: aliasesOf(context),
    types: typesOf(context),
    propertyTypes: Object.fromEntries(propertyTypes),
    parameterTypes: parameterTypesOf(
      mappers.flatMap(({ uses }) => uses),
      context.findings,
    ),
  };
  const files = new Map([
    ['index.ts', indexText(modules, layout)],
    ['options.ts', optionsText(options, layout, { ...context, hasXml })],
    ['declared-types.ts', declaredTypesText(options, layout.style)],
    ['java-code.ts', standIns.imports.moduleText('/java-code', standIns.body(), layout.style)],
    ['support.ts', SUPPORT],
  ]);
  for (const { exported, imports, body } of modules) {
    files.set(`${exported.from.slice(1)}.ts`, imports.moduleText(exported.from, body, layout.style));
  }
  return { files, options, handlerNames: [...standIns.handlers.keys()], counts: countsOf(mappers, modules) };
}

/** MyBatis-Plus's enum handler is MyBatis's own, but for the enums that `StandIns` serves one by one. */
function settingsOf(settings: Readonly<Record<string, unknown>>): Record<string, unknown> {
  const isOfMybatisPlus = ([name, value]: [string, unknown]): boolean =>
    name === 'defaultEnumTypeHandler' && String(value).startsWith('com.baomidou.');
  return Object.fromEntries(Object.entries(settings).filter((entry) => !isOfMybatisPlus(entry)));
}

function wantTypesOfXml({ types, usage, findings }: Context): void {
  for (const [written, at] of usage.types) {
    const declaration = types.namedInXml(written);
    if (declaration && types.isGenerated(declaration)) types.exportOf(declaration);
    const name = types.unalias(written);
    const isJavasOwn = scalarNamed(name) || /^(java\.|(hash)?map$|(array)?list$|collection$|\w+\[\]$)/i.test(name);
    if (!declaration && !isJavasOwn) {
      const message = `The type ${name} is not in the project's sources. Its objects are plain, and their values are not converted.`;
      findings.add('differs', at, message);
    }
  }
}

function reportTwins(used: readonly TypeDeclaration[], { types, findings }: Context): void {
  for (const declaration of used) {
    const message = `${declaration.fullName} is also declared in ${declaration.at.file}, which is the one that is read.`;
    for (const twin of types.project.twinsOf(declaration)) findings.add('unread', twin.at, message);
  }
}

function indexText(modules: readonly GeneratedModule[], { style }: Layout): string {
  const exports = modules.map(({ exported }) => exported).sort((left, right) => (left.from < right.from ? -1 : 1));
  const from = (path: string): string => specifierOf(path, '/index', style);
  const lines = [
    `export { options } from ${from('/options')};`,
    `export type { Long } from ${from('/support')};`,
    ...exports.map((each) => `export { ${each.name} } from ${from(each.from)};`),
  ];
  return `${lines.join('\n')}\n`;
}

function countsOf(mappers: readonly GeneratedMapper[], modules: readonly GeneratedModule[]): Counts {
  const inFolder = (folder: string): number =>
    modules.filter(({ exported }) => exported.from.startsWith(folder)).length;
  return {
    mappers: mappers.length,
    methods: mappers.reduce((sum, { methodCount }) => sum + methodCount, 0),
    throwing: mappers.reduce((sum, { throwingCount }) => sum + throwingCount, 0),
    models: inFolder('/models/'),
    examples: inFolder('/examples/'),
  };
}
