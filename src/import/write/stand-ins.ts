import { commonFunction } from '../../expression/common-functions';
import { ensure } from '../../support/kinds';
import { simpleName } from '../../values/name-table';
import { scalarOfHandler } from '../../values/scalars';
import type { Origin } from '../findings';
import { findHandlerClasses, findPluginClasses, type HandlerClass, registrationOf } from '../java/extensions';
import { scalarOf } from '../java/kinds';
import { type JavaType, typeOfDeclaration } from '../java/project';
import { annotationOf, type TypeDeclaration } from '../java/syntax';
import { matchesPattern } from '../read/configuration';
import { CodeWriter } from './code';
import { type Context, TRIMMED } from './context';
import { propertiesOfEnum, tableOfEnum } from './enums';
import { fromSupport, fromTybatis, Imports } from './imports';
import { bracketed, doc, identifier, objectOf, quote } from './text';
import { attempt } from './values';

const ENUM_HANDLER = /^(org\.apache\.ibatis\.type\.)?Enum(Ordinal)?TypeHandler$/i;
const PAGING_PLUGIN = /^com\.github\.pagehelper\.|^com\.baomidou\..*\.(MybatisPlus|Pagination(Inner)?)Interceptor$/;
const OF_MYBATIS_PLUS = /^com\.baomidou\..*EnumTypeHandler$/;

/** What stands in for the Java code that mappers call on: type handlers, static members and plugins. */
export class StandIns {
  /** Code, by the name that mappers use. */
  readonly handlers = new Map<string, string>();
  readonly imports = new Imports();
  readonly #functions = new Map<string, Map<string, string>>();
  /** The throwing handlers, each as a constant that the team can fill in. */
  readonly #constants = new Map<string, { name: string; code: string }>();
  readonly #plugins: string[] = [];
  /** The handlers that are registered for the project's own types. */
  readonly #ofOwnTypes = new Map<TypeDeclaration, { handler: string; at: Origin }>();

  /** This has to run before any model is written, since a registered handler changes the types of properties. */
  constructor(private readonly context: Context) {
    const { types, usage, config } = context;
    const classes = findHandlerClasses(types.project);
    for (const { declaration } of classes) this.#handler(declaration.fullName, declaration.at);
    for (const [name, at] of usage.handlers) this.#handler(name, at);
    for (const handler of classes.filter((each) => this.#isRegistered(each))) {
      const { declaration } = handler;
      // MyBatis keeps its own handler of a scalar for every other JDBC type.
      const served = handler.types.filter((type) => !scalarOf(type) || !annotationOf(declaration, 'MappedJdbcTypes'));
      for (const type of served) this.#register(declaration.fullName, type, declaration.at);
    }
    for (const { name, javaType, at } of config.handlers) {
      this.#handler(name, at);
      if (javaType !== undefined) this.#register(name, this.#typeNamed(javaType), at);
    }
    const ofEnums = config.settings.defaultEnumTypeHandler;
    const at = config.originOf('defaultEnumTypeHandler');
    if (at) this.#handler(String(ofEnums), at);
    for (const [reference, place] of usage.statics) this.#staticMember(reference, place);
    this.#findPlugins();
  }

  /** Adds what a type needs that turned out to be wanted. */
  serve(declaration: TypeDeclaration): void {
    const { types, usage } = this.context;
    const key = types.keyOf(declaration);
    const registered = this.#registeredFor(declaration);
    const own = registered && this.handlers.get(registered.handler);
    if (own !== undefined) this.handlers.set(key, own);
    if (declaration.kind !== 'enum') return;

    const stored = this.#storedPropertyOf(declaration, registered?.handler);
    if (own === undefined && stored !== undefined)
      this.handlers.set(key, this.#ofEnum(declaration, stored, 'storedAs'));
    for (const property of propertiesOfEnum(declaration, this.context).filter((name) => usage.members.has(name))) {
      this.handlers.set(`${key}#${property}`, this.#ofEnum(declaration, property, 'storedAs'));
      this.#function(key, property, this.#ofEnum(declaration, property, 'lookUp'));
    }
  }

  trimStrings(): void {
    this.handlers.set(TRIMMED, this.imports.value(fromSupport('trimmed')));
  }

  /** The text of `java-code.ts`, without its imports. */
  body(): string {
    const option = (name: string): string =>
      `NonNullable<${this.imports.type(fromTybatis('FactoryOptions'))}['${name}']>`;
    const functions = [...this.#functions].map(([owner, members]) => [owner, objectOf(members, 0)] as const);
    return [
      ...[...this.#constants.values()].map(({ name, code }) => `const ${name} = ${code};`),
      `${doc('By the name of the handler, or of the type that it serves.')}export const typeHandlers: ${option('typeHandlers')} = ${objectOf(this.handlers, 0)};`,
      `${doc('The static members that expressions use, and the fields of enums.')}export const functions: ${option('functions')} = ${objectOf(functions, 0)};`,
      `export const plugins: ${option('plugins')} = ${bracketed('[', this.#plugins, ']', 0)};`,
    ].join('\n\n');
  }

  #support(name: string, ...args: string[]): string {
    return `${this.imports.value(fromSupport(name))}(${args.join(', ')})`;
  }

  #refusal(at: Origin, subject: string, reason: string): string {
    return quote(this.context.findings.refuse(at, subject, reason));
  }

  #handler(written: string, usedAt: Origin): void {
    const { types } = this.context;
    const declaration = types.namedInXml(written);
    const fullName = declaration?.fullName ?? types.unalias(written);
    if (!declaration && (scalarOfHandler(fullName) || ENUM_HANDLER.test(fullName))) return;
    if (OF_MYBATIS_PLUS.test(fullName)) return;
    const { name } = ensure(this.#constants, fullName, () => {
      const refusal = this.#refusal(declaration?.at ?? usedAt, simpleName(fullName), 'a type handler is Java code.');
      const wanted = identifier(simpleName(fullName).replace(/(Handler)?$/, 'Handler'));
      const isTaken = [...this.#constants.values()].some((constant) => constant.name === wanted);
      return {
        name: isTaken ? `${wanted}${this.#constants.size}` : wanted,
        code: this.#support('throwingHandler', refusal),
      };
    });
    this.handlers.set(written, name);
  }

  #isRegistered({ declaration }: HandlerClass): boolean {
    const { config, types } = this.context;
    const isListed = config.handlers.some(({ name, javaType }) => !javaType && types.namedInXml(name) === declaration);
    const isScanned = config.handlerPackages.some((pattern) => matchesPattern(pattern, declaration.fullName));
    return isListed || isScanned || this.#isRegisteredInCode(declaration);
  }

  /** What may not apply at all must not make every call fail, so it is only listed. */
  #isRegisteredInCode(declaration: TypeDeclaration): boolean {
    const registration = registrationOf(declaration, this.context.types.project);
    if (registration === 'conditional') {
      const message = `${declaration.name} is only registered under a condition of Spring's, and is taken to be off.`;
      this.context.findings.add('differs', declaration.at, message);
    }
    return registration === 'certain';
  }

  #typeNamed(written: string): JavaType {
    const declaration = this.context.types.namedInXml(written);
    if (declaration) return typeOfDeclaration(declaration);
    const simple = simpleName(written).replace(/^./, (first) => first.toUpperCase());
    return { name: written, simpleName: simple, args: [], dimensions: 0, declaration };
  }

  #register(handler: string, type: JavaType, at: Origin): void {
    if (type.declaration) this.#ofOwnTypes.set(type.declaration, { handler, at });
    else if (!ENUM_HANDLER.test(handler)) {
      this.context.types.libraryHandlers.set(type.simpleName + '[]'.repeat(type.dimensions), handler);
    }
  }

  /** A handler of an interface serves the enums that implement it. */
  #registeredFor(declaration: TypeDeclaration): { handler: string } | undefined {
    const ancestry = this.context.types.project.ancestry(typeOfDeclaration(declaration));
    return ancestry.map((type) => type.declaration && this.#ofOwnTypes.get(type.declaration)).find((found) => found);
  }

  /** The property by which an enum is stored, if that is not its name. */
  #storedPropertyOf(declaration: TypeDeclaration, handler: string | undefined): string | undefined {
    if (handler !== undefined && ENUM_HANDLER.test(handler)) return /ordinal/i.test(handler) ? 'ordinal' : 'name';
    const marked = declaration.fields.find((field) => annotationOf(field, 'EnumValue'));
    return marked?.name ?? (declaration.interfaces.some(({ name }) => name === 'IEnum') ? 'value' : undefined);
  }

  #ofEnum(declaration: TypeDeclaration, property: string, helper: 'storedAs' | 'lookUp'): string {
    const subject = `${declaration.name}.${property}`;
    const table = tableOfEnum(declaration, property, this.context);
    if (table !== undefined) return this.#support(helper, quote(subject), table);
    const refusal = this.#refusal(declaration.at, subject, 'its value is worked out by Java code.');
    return this.#support(helper === 'storedAs' ? 'throwingHandler' : 'throwing', refusal);
  }

  #function(owner: string, member: string, code: string): void {
    ensure(this.#functions, owner, () => new Map()).set(member, code);
  }

  #staticMember(reference: string, usedAt: Origin): void {
    const { types } = this.context;
    const [written, member] = reference.split('@');
    const declaration = types.project.find(written);
    if (!declaration && commonFunction(written, member)) return;
    const owner = declaration ? types.keyOf(declaration) : written;
    if (declaration?.constants.some(({ name }) => name === member)) {
      types.exportOf(declaration);
      return this.#function(owner, member, quote(member));
    }
    const writer = declaration && new CodeWriter(types, this.imports, types.project.scopeOf(declaration));
    const constant = attempt(() => writer?.value({ kind: 'name', name: member }).code);
    if (constant !== undefined) return this.#function(owner, member, constant);

    const source = [...(declaration?.methods ?? []), ...(declaration?.fields ?? [])].find(
      ({ name }) => name === member,
    );
    const refusal = this.#refusal(
      source?.at ?? usedAt,
      `${simpleName(written)}.${member}`,
      'a static member is Java code.',
    );
    // A constant is read as the mappers load, and a faulty expression fails when it is reached. So it stays unregistered.
    if (this.context.usage.calls.has(member)) this.#function(owner, member, this.#support('throwing', refusal));
  }

  #findPlugins(): void {
    const { types, config, findings } = this.context;
    const classes = findPluginClasses(types.project);
    const add = (name: string, at: Origin, meets: string): void => {
      const refusal = this.#refusal(
        at,
        name,
        'a plugin is Java code. Write it again in java-code.ts, or take it out there.',
      );
      this.#plugins.push(this.#support('throwingPlugin', quote(meets), refusal));
    };
    for (const { declaration, meets } of classes) {
      const isListed = config.plugins.some(({ name }) => types.namedInXml(name) === declaration);
      if (isListed || this.#isRegisteredInCode(declaration)) add(declaration.name, declaration.at, meets);
      else if (registrationOf(declaration, types.project) === 'none') {
        findings.add(
          'differs',
          declaration.at,
          `The plugin ${declaration.name} is left out, since nothing registers it.`,
        );
      }
    }
    for (const { name, at } of config.plugins) {
      if (classes.some(({ declaration }) => types.namedInXml(name) === declaration)) continue;
      if (PAGING_PLUGIN.test(name))
        findings.add('differs', at, `The plugin ${simpleName(name)} is left out. For a page, use paged().`);
      else if (/^com\.baomidou\..*\.(OptimisticLocker|BlockAttack)/.test(name))
        findings.add('differs', at, `The plugin ${simpleName(name)} is left out.`);
      else add(simpleName(name), at, 'all');
    }
  }
}
