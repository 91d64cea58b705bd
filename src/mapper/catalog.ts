import { type Dialect, dialectOf } from '../sql/dialect';
import { defaultSyntax, type Syntax } from '../sql/syntax';
import { type ErrorCode, explain, MapperError, raise, type Report, reporting, TybatisError } from '../support/errors';
import { describeKind, ensure } from '../support/kinds';
import { describePlace, type Place } from '../support/place';
import { suggest } from '../support/suggest';
import { type Slot, visit } from '../template/nodes';
import { variablesOf } from '../template/variables';
import { type Properties, readProperties } from '../values/declared-types';
import { type DeclaredType, readPropertyType } from '../values/property-type';
import { type TypeHints, TypeRegistry } from '../values/registry';
import { Zone } from '../values/zone';
import { makeElement, type XmlElement } from '../xml/element';
import { CacheSpecs } from './cache-specs';
import { type Declaration, Declarations } from './declarations';
import type { CacheSpec, ResultMap, Statement } from './model';
import type { CatalogOptions } from './options';
import { propertyWriterOf, withParameterTypes } from './parameter-types';
import { ResultMaps } from './result-maps';
import { type ResolvedSettings, resolveSettings } from './settings';
import { compileStatement, type StatementContext } from './statements';

/** Where a catalog is used. */
export interface CatalogHost {
  /** Default: the usual one of the database that `databaseId` names. */
  readonly syntax?: Syntax;
  readonly report?: Report;
  /** Gives each message once, however often it is told. */
  warnOnce?(message: string): void;
}

/** The statements of some documents, compiled for one database with one set of options. */
export class Catalog {
  readonly syntax: Syntax;
  readonly dialect: Dialect;
  readonly settings: ResolvedSettings;
  readonly registry: TypeRegistry;
  readonly declarations: Declarations;
  readonly usedFragments = new Set<string>();
  private readonly soundHints = new Set<string>();
  private readonly names = new Map<string, string[]>();
  private readonly context: StatementContext;
  private readonly parameterTypes = new Map<string, Properties>();
  private readonly statements = new Map<string, Statement>();

  constructor(
    private readonly roots: readonly XmlElement[],
    private readonly options: CatalogOptions,
    private readonly host: CatalogHost = {},
  ) {
    const { syntax = defaultSyntax(dialectOf(options.databaseId)), report = raise } = host;
    const { dialect } = syntax;
    this.syntax = syntax;
    this.dialect = dialect;
    const { databaseId, types = {}, typeHandlers = {}, functions = {}, aliases = {}, handlerNames = {} } = options;
    const settings = (this.settings = resolveSettings(options.settings));
    const { bigint, defaultEnumTypeHandler, strictParameters, zeroEqualsEmptyString, nullableOnForEach } = settings;
    const registry = (this.registry = new TypeRegistry({
      types,
      typeHandlers,
      aliases,
      handlerNames,
      bigint,
      defaultEnumTypeHandler,
      propertyTypes: options.propertyTypes,
      zone: new Zone(settings.timezone),
    }));
    for (const [id, given] of Object.entries(options.parameterTypes ?? {})) {
      const where = `parameterTypes["${id}"]`;
      const parameters = readProperties(typeof given === 'string' ? { _parameter: given } : given, where);
      registry.checkDeclared(parameters, where);
      this.parameterTypes.set(id, parameters);
    }
    const variables = variablesOf(options.variables);
    const declarations = (this.declarations = new Declarations(roots, databaseId, variables, dialect, report));
    const hasHandler = (value: object): boolean => registry.handlerOfValue(value) !== undefined;
    this.context = {
      declarations,
      settings,
      variables,
      usedFragments: this.usedFragments,
      resultMaps: new ResultMaps(declarations, settings.lazyLoadingEnabled, registry.declared),
      caches: new CacheSpecs(declarations),
      templateOptions: {
        syntax,
        databaseId,
        functions,
        strictParameters,
        zeroEqualsEmptyString,
        nullableOnForEach,
        hasHandler,
        propertyWriter: (slot) => propertyWriterOf(slot, registry),
        trap: (code, reason, at) => this.trap(code, reason, at),
        onFaultyExpression: settings.lenientExpressions ? (error) => this.warnOfFaulty(error) : undefined,
      },
    };
  }

  /** A write with no SQL of its own, to stand for SQL that is in no mapper. */
  statementFor(id: string, at: Place): Statement {
    return compileStatement({ id, namespace: '', element: makeElement(at, 'update', {}) }, this.context);
  }

  /** Meets a mistake that MyBatis lets through, so that programs may lean on it: a warning, or under `strict` an error. */
  trap(code: ErrorCode, reason: string, at: Place): void {
    if (this.settings.strict) throw new MapperError(code, reason, at);
    this.host.warnOnce?.(`${describePlace(at)}: ${reason} With settings.strict, this is an error.`);
  }

  private warnOfFaulty({ file, line, column, reason }: MapperError): void {
    this.host.warnOnce?.(`${file}:${line}:${column}: ${reason} A call that reaches this expression will fail.`);
  }

  /** By `namespace.id`, or by the bare id where that is unique. */
  statement(id: string): Statement {
    return this.statements.get(id) ?? this.compile(id);
  }

  /** What `propertyTypes` declares for a property, which may be dotted, of a type that a mapper names. */
  propertyType(type: string | undefined, property: string): DeclaredType | undefined {
    return this.registry.declared.typeOf(type, property);
  }

  has(id: string): boolean {
    return this.declarations.of('statement').has(id);
  }

  /** The ids in a namespace, without it. */
  namesIn(namespace: string): readonly string[] {
    const names = this.namesByNamespace().get(namespace);
    if (names) return names;
    throw new TybatisError(
      'UNKNOWN_STATEMENT',
      `No statement has the namespace "${namespace}".${suggest(namespace, this.names.keys())}`,
    );
  }

  /** Whether a mapper has this namespace, which may hold only result maps and fragments. */
  isLoaded(namespace: string): boolean {
    return this.roots.some(({ attributes }) => attributes.namespace === namespace);
  }

  hasStatementsIn(namespace: string): boolean {
    return this.namesByNamespace().has(namespace);
  }

  private namesByNamespace(): ReadonlyMap<string, readonly string[]> {
    if (this.names.size === 0) {
      for (const { id, namespace } of this.declarations.of('statement').values())
        ensure(this.names, namespace, () => []).push(namespace ? id.slice(namespace.length + 1) : id);
    }
    return this.names;
  }

  /** The result map that an OUT parameter names. */
  resultMapOf(slot: Slot, namespace: string): ResultMap | undefined {
    if (slot.resultMap === undefined) return undefined;
    return this.context.resultMaps.get(
      this.declarations.find(
        'resultMap',
        slot.resultMap,
        [namespace],
        makeElement(slot.at, 'parameter', {}),
        'resultMap',
      ),
    );
  }

  cacheSpecs(): CacheSpec[] {
    return this.settings.cacheEnabled
      ? [...this.declarations.of('cache').keys()].flatMap((namespace) => this.context.caches.of(namespace) ?? [])
      : [];
  }

  /** Resolves every reference and compiles every statement, so that a mistake shows now. Gives the sound statements. */
  compileAll(report: Report = raise, checkHandlers = true): Statement[] {
    const sound: Statement[] = [];
    const seen = new Set<ResultMap>();
    for (const namespace of [...this.declarations.of('cache').keys(), ...this.declarations.of('cache-ref').keys()]) {
      reporting(report, () => this.context.caches.of(namespace));
    }
    for (const declaration of this.declarations.of('resultMap').values()) {
      reporting(report, () => {
        const map = this.context.resultMaps.get(declaration);
        if (checkHandlers) this.checkMap(map, seen);
      });
    }
    for (const id of this.declarations.of('statement').keys()) {
      reporting(report, () => {
        const statement = this.statement(id);
        if (checkHandlers) this.checkStatement(statement, seen);
        sound.push(statement);
      });
    }
    for (const id of this.parameterTypes.keys()) {
      if (this.has(id) || this.declarations.elsewhere.has(id)) continue;
      const hint = suggest(id, this.declarations.of('statement').keys());
      report(new TybatisError('INVALID_OPTION', `parameterTypes["${id}"] is not the full id of a statement.${hint}`));
    }
    return sound;
  }

  private checkStatement({ template, resultMaps, selectKey, namespace }: Statement, seen: Set<ResultMap>): void {
    visit(template.nodes, (node) => {
      if (typeof node === 'string' || node.kind !== 'value') return;
      this.checkHints(node.slot, node.slot.at);
      this.resultMapOf(node.slot, namespace);
    });
    for (const map of resultMaps) this.checkMap(map, seen);
    if (selectKey) this.checkStatement(selectKey.statement, seen);
  }

  /** Named maps are each checked in their own turn, so this only goes into inline ones. */
  private checkMap(map: ResultMap, seen: Set<ResultMap>): void {
    if (seen.has(map)) return;
    seen.add(map);
    this.checkHints({ javaType: map.type }, map.at);
    const mappings = [...map.args, ...map.mappings];
    for (const part of map.discriminator ? [...mappings, map.discriminator] : mappings) this.checkHints(part, part.at);
    for (const inner of [...mappings.map(({ nested }) => nested), ...(map.discriminator?.cases.values() ?? [])]) {
      if (inner?.id.endsWith(']')) this.checkMap(inner, seen);
    }
  }

  private checkHints(hints: TypeHints, at: Place): void {
    const key = `${hints.javaType} ${hints.typeHandler}`;
    try {
      if (!this.soundHints.has(key)) this.registry.conversionOf(hints);
      this.soundHints.add(key);
    } catch (error) {
      throw new MapperError('UNKNOWN_REFERENCE', explain(error)[0], at);
    }
  }

  private compileTyped(declaration: Declaration): Statement {
    const statement = compileStatement(declaration, this.context);
    if (this.parameterTypes.size === 0 && this.registry.declared.given.size === 0) return statement;
    const parameters = this.parameterTypes.get(declaration.id) ?? this.typeNamedBy(declaration);
    return withParameterTypes(statement, parameters ?? new Map(), this.registry);
  }

  /** A `parameterType` is often wrong, since MyBatis does not need it. It only counts if its properties are declared. */
  private typeNamedBy({ element }: Declaration): Properties | undefined {
    const { parameterType } = element.attributes;
    if (parameterType === undefined || this.registry.declared.propertiesOf(parameterType).size === 0) return undefined;
    return new Map([['_parameter', readPropertyType(parameterType, 'parameterType')]]);
  }

  private compile(id: string): Statement {
    const table = this.declarations.of('statement');
    const declaration = table.get(id);
    if (declaration) return ensure(this.statements, id, () => this.compileTyped(declaration));
    if (typeof id !== 'string')
      throw new TybatisError('INVALID_CALL', `A statement id is a string, not ${describeKind(id)}.`);

    const matches = [...table.keys()].filter((fullId) => !id.includes('.') && fullId.endsWith(`.${id}`));
    if (matches.length === 1) return ensure(this.statements, id, () => this.statement(matches[0]));
    if (matches.length > 1)
      throw new TybatisError('UNKNOWN_STATEMENT', `"${id}" could be ${matches.join(' or ')}. Use the full id.`);
    if (/\s/.test(id))
      throw new TybatisError(
        'UNKNOWN_STATEMENT',
        'A call takes the id of a statement, such as "fruits.byId", and not SQL. Put the SQL in a mapper.',
      );
    const others = this.declarations.elsewhere.get(id);
    const hint = others
      ? ` It is only written for databaseId ${others.join(' and ')}, and this is ${this.options.databaseId ?? 'not set'}.`
      : table.size === 0
        ? ' No mappers are loaded.'
        : suggest(id, table.keys());
    throw new TybatisError('UNKNOWN_STATEMENT', `Unknown statement "${id}".${hint}`);
  }
}
