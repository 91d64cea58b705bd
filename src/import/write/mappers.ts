import { words } from '../../support/words';
import type { XmlElement } from '../../xml/element';
import { isLibraryType, scalarOf } from '../java/kinds';
import { type MapperInterface, type MapperMethod, PROVIDER_ANNOTATION } from '../java/mapper-interfaces';
import { type JavaType, OBJECT } from '../java/project';
import { annotationOf } from '../java/syntax';
import { type Context, type GeneratedModule, sourceNote } from './context';
import { fromSupport, fromTybatis, Imports } from './imports';
import { type Declaration, MethodWriter, signatureWithoutBounds, takesBounds } from './mapper-method';
import type { ModelWriter } from './models';
import type { StatementUse } from './parameter-types';
import { block, bracketed, doc, key, literal, objectOf, quote } from './text';

/** The statements that will be loaded, and why others will not. Both are by full id. */
export interface Statements {
  readonly loaded: ReadonlyMap<string, XmlElement>;
  readonly leftOut: ReadonlyMap<string, string>;
}

export interface GeneratedMapper extends GeneratedModule {
  readonly uses: readonly StatementUse[];
  readonly methodCount: number;
  readonly throwingCount: number;
}

const BASE_MAPPER =
  words(`insert insertOrUpdate deleteById deleteByIds deleteBatchIds deleteByMap delete updateById update
  selectById selectByIds selectBatchIds selectByMap selectOne exists selectCount selectList selectMaps selectObjs
  selectPage selectMapsPage`);
const TK_MAPPER = words(`select selectAll selectOne selectCount selectByPrimaryKey existsWithPrimaryKey selectByExample
  selectOneByExample selectCountByExample selectByRowBounds selectByExampleAndRowBounds insert insertSelective insertList
  insertUseGeneratedKeys updateByPrimaryKey updateByPrimaryKeySelective updateByExample updateByExampleSelective delete
  deleteByPrimaryKey deleteByExample`);

function methodsOfLibrary({ name, simpleName }: JavaType): ReadonlySet<string> {
  if (name.startsWith('tk.mybatis.')) return TK_MAPPER;
  return simpleName.endsWith('BaseMapper') ? BASE_MAPPER : new Set();
}

/** Writes one mapper: its interface, and the definition of the same name. */
export class MapperWriter {
  readonly #methods: readonly MapperMethod[];
  readonly #imports = new Imports();
  readonly #signatures: string[] = [];
  readonly #declarations = new Map<string, string>();
  readonly #uses: StatementUse[] = [];
  #throwingCount = 0;
  /** The declarations that stand for no Java method. */
  #helperCount = 0;

  constructor(
    private readonly mapper: MapperInterface,
    private readonly statements: Statements,
    private readonly tools: { readonly context: Context; readonly models: ModelWriter },
  ) {
    this.#methods = this.#distinctMethods();
  }

  write(): GeneratedMapper {
    const { declaration, foreignParents } = this.mapper;
    for (const method of this.#methods) this.#method(method);
    for (const parent of foreignParents) this.#inheritedFromLibrary(parent);

    const name = this.tools.context.types.names.of(declaration);
    const define = this.#imports.value(fromTybatis('defineMapper'));
    const body = [
      `${doc(declaration.doc, sourceNote(declaration))}export interface ${name} ${block(this.#signatures)}`,
      `export const ${name} = ${define}<${name}>(${quote(declaration.fullName)}, ${objectOf(this.#declarations, 0)});`,
    ];
    return {
      exported: { name, from: `/mappers/${name}` },
      imports: this.#imports,
      body: body.join('\n\n'),
      uses: this.#uses,
      methodCount: this.#declarations.size - this.#helperCount,
      throwingCount: this.#throwingCount,
    };
  }

  /** RowBounds are optional here, so an overload that only lacks them is not needed. Methods with SQL come first. */
  #distinctMethods(): MapperMethod[] {
    const bySignature = new Map<string, MapperMethod>();
    for (const each of this.mapper.methods) {
      const signature = `${signatureWithoutBounds(each)} ${each.method.body !== undefined}`;
      if (!bySignature.has(signature) || takesBounds(each)) bySignature.set(signature, each);
    }
    const hasCode = ({ method }: MapperMethod): number => Number(method.body !== undefined);
    return [...bySignature.values()].sort((left, right) => hasCode(left) - hasCode(right));
  }

  #method(source: MapperMethod): void {
    const { method } = source;
    const name = this.#freeName(source);
    const ids = this.mapper.namespaces.map((namespace) => `${namespace}.${method.name}`);
    const id = ids.find((each) => this.statements.loaded.has(each) || this.statements.leftOut.has(each));
    const refusal = this.#refusalOf(source, id);
    const statement = refusal === undefined && id !== undefined ? this.statements.loaded.get(id) : undefined;
    const namesakes = this.#methods.filter((each) => each.method.name === method.name && !each.method.body);
    const sharesStatement = id !== ids[0] || namesakes.length > 1;
    const writer = new MethodWriter(source, statement, { ...this.tools, imports: this.#imports, sharesStatement });
    const { type, declaration } = writer.result();
    const warning = refusal === undefined ? '' : `@deprecated ${refusal}`;
    const signature = `${bracketed('(', writer.parameters(), ')')}: ${type};`;
    this.#signatures.push(`${doc(method.doc, warning)}${key(name)}${signature}`);
    if (refusal !== undefined) return this.#throwing(name, refusal);

    const isOwn = id === ids[0] && name === method.name;
    const toSet = declaration.returns === 'many' ? this.#setMakerOf(source) : undefined;
    if (toSet === undefined) {
      this.#declarations.set(name, declarationText({ ...declaration, statement: isOwn ? undefined : id }));
    } else {
      const rows = `${name}$rows`;
      this.#signatures.push(`${doc(`The rows of which \`${name}\` makes a set.`)}${rows}${signature}`);
      this.#declarations.set(rows, declarationText({ ...declaration, statement: id }));
      this.#declarations.set(
        name,
        `async function (...args) ${block([`return ${toSet}(await this.${rows}(...args));`])}`,
      );
      this.#helperCount++;
    }
    const isGeneric = this.mapper.declaration.typeParameters.length > 0;
    this.#uses.push({
      id: id ?? ids[0],
      types: writer.parameterTypes(),
      hasEnum: writer.takesEnum(),
      isGeneric,
      at: method.at,
    });
  }

  /** For a method that gives a `Set`, the function that leaves out the values that Java would. */
  #setMakerOf({ method, returns }: MapperMethod): string | undefined {
    const isSorted = isLibraryType(returns, 'SortedSet', 'TreeSet');
    if (!isSorted && !isLibraryType(returns, 'Set', 'HashSet', 'LinkedHashSet')) return undefined;
    const [item = OBJECT] = returns.args;
    const scalar = scalarOf(item);
    const sortsAlike = item.simpleName === 'String' || ['number', 'Long', 'Date'].includes(scalar?.typescript ?? '');
    if (isSorted && sortsAlike) return this.#imports.value(fromSupport('distinctInOrder'));
    const isValue = item.declaration?.kind === 'enum' || (scalar !== undefined && scalar.typescript !== 'Buffer');
    if (!isSorted && isValue) return this.#imports.value(fromSupport('distinct'));
    const message = `${this.mapper.declaration.name}.${method.name} gives every row in the SQL's order, where its ${returns.simpleName} compares them in Java.`;
    this.tools.context.findings.add('differs', method.at, message);
    return undefined;
  }

  /** One object cannot have two methods of a name. */
  #freeName({ method }: MapperMethod): string {
    const isTaken = (name: string): boolean => this.#declarations.has(name);
    if (!isTaken(method.name)) return method.name;
    let number = 2;
    const isJavaName = (name: string): boolean => this.mapper.methods.some((each) => each.method.name === name);
    while (isTaken(`${method.name}${number}`) || isJavaName(`${method.name}${number}`)) number++;
    const message = `This overload of ${this.mapper.declaration.name}.${method.name} is called ${method.name}${number}.`;
    this.tools.context.findings.add('differs', method.at, message);
    return `${method.name}${number}`;
  }

  /** What the method throws, if it cannot run. */
  #refusalOf({ method, parameters }: MapperMethod, id: string | undefined): string | undefined {
    const refuse = (reason: string): string =>
      this.tools.context.findings.refuse(method.at, `${this.mapper.declaration.name}.${method.name}`, reason);
    if (method.modifiers.has('static')) return refuse('a static method is Java code.');
    if (method.body) return refuse('a default method is Java code.');
    const wrapper = parameters.find(({ declaration, simpleName }) => !declaration && simpleName.endsWith('Wrapper'));
    if (wrapper) return refuse(`MyBatis-Plus's ${wrapper.simpleName} builds its SQL in Java.`);
    if (id !== undefined) return this.statements.leftOut.get(id);
    const provider = method.annotations.find(({ name }) => PROVIDER_ANNOTATION.test(name));
    if (provider) return refuse(`its @${provider.name} builds its SQL in Java.`);
    if (annotationOf(method, 'Flush')) return refuse('there is nothing to @Flush. Use batch().');
    return refuse('no mapper that is loaded has a statement for it.');
  }

  #inheritedFromLibrary(parent: JavaType): void {
    const { findings } = this.tools.context;
    const { name, at } = this.mapper.declaration;
    const methods = [...methodsOfLibrary(parent)].filter((method) => !this.#declarations.has(method));
    if (methods.length === 0) {
      const message = `${name} extends ${parent.name}, which is not in the project's sources. Its methods are left out.`;
      return findings.add('differs', at, message);
    }
    const reason = `${parent.name} builds its SQL in Java.`;
    const message = findings.refuse(at, `What ${name} inherits`, reason);
    for (const method of methods) {
      this.#signatures.push(`/** @deprecated Not carried over. */\n${method}(...args: unknown[]): Promise<never>;`);
      this.#throwing(
        method,
        message.replace(`What ${name} inherits`, () => `${name}.${method}`),
      );
    }
  }

  #throwing(name: string, message: string): void {
    this.#declarations.set(name, `${this.#imports.value(fromSupport('rejecting'))}(${quote(message)})`);
    this.#throwingCount++;
  }
}

function declarationText({ returns, key, required, params = [], statement }: Declaration): string {
  const isShort = returns !== undefined && params.length === 0 && [key, required, statement].every((it) => !it);
  return literal(isShort ? returns : { returns, key, required, params, statement });
}
