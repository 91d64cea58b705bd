import type { Catalog } from '../../mapper/catalog';
import type { Statement } from '../../mapper/model';
import { ensure } from '../../support/kinds';
import { words } from '../../support/words';
import { simpleName } from '../../values/registry';
import type { Progress } from '../database';
import type { Findings } from '../findings';
import type { Describer } from '../mappers/describer';
import { GENERATED_MARK, type MapperInterface } from '../mappers/interfaces';
import { localId, methodOf, specOfOwnMethod } from './methods';
import { type RowType, shareTypes } from './shared-types';
import { statementDoc } from './statement-doc';
import { StatementTyper, type StatementTypes, type Typing } from './statement-types';
import { indent, pascalCase, quote, union } from './type-text';
import { importPath, ValueTypes } from './value-types';

export interface ModuleOptions {
  readonly out: string;
  readonly interfaces: readonly MapperInterface[];
  /** Also types the calls by id. Once that is done, an id that is not listed no longer compiles. */
  readonly typeIds: boolean;
  readonly progress: Progress;
}

/** A statement with its types, and the names that they get. */
interface Typed extends StatementTypes {
  readonly statement: Statement;
  readonly rowName: string;
  /** `null` when it takes none. */
  readonly parameterName: string;
  /** The types inside its result that something points back at. */
  readonly hoisted: ReadonlyMap<string, string>;
  /** The types of the objects that are joined into its rows. */
  readonly joined: readonly RowType[];
  /** The selects that fill its collections. */
  readonly listed: ReadonlySet<string>;
}

/** What the generated file itself refers to. */
const RESERVED = words(`Page PageRequest CallOptions MapperDefinition Statements Date Map Buffer Promise Record Pick
  Readonly ReadonlyMap ReadonlySet Uint8Array AsyncIterable Array Object Key`);

const byText = (a: string, b: string): number => (a < b ? -1 : Number(a > b));
const block = (lines: readonly string[]): string => (lines.length > 0 ? `{\n${indent(lines.join('\n'))}\n}` : '{}');
const itemOf = ({ result, rowName }: Typed): string | undefined => result && union(rowName, result.nullable && 'null');

/** Writes the TypeScript module. The same mappers and schema always give the same text. */
export class ModuleWriter {
  private readonly taken = new Set(RESERVED);
  private readonly names = new Map<string, string>();
  private readonly imports: string[] = [];
  /** The selects whose rows can be null. */
  private readonly givingNulls = new Set<string>();

  constructor(
    private readonly catalog: Catalog,
    private readonly describer: Describer,
    private readonly findings: Findings,
    private readonly options: ModuleOptions,
  ) {}

  async write(statements: readonly Statement[]): Promise<string> {
    const { catalog, describer, findings, options } = this;
    const sorted = statements.toSorted((a, b) => byText(a.namespace, b.namespace) || byText(a.id, b.id));
    for (const statement of sorted) this.nameOf(statement, 'Row');
    const values = new ValueTypes(describer.schema, catalog.settings.bigint, options.out);
    const typing = { catalog, describer, findings, values };
    const all: Typed[] = [];
    await options.progress('Typing statements', sorted, async (each) => void all.push(await this.type(each, typing)));

    // Selects may nest in circles, so which of them give nulls is only known now.
    for (const { statement, result } of all) if (result?.nullable) this.givingNulls.add(statement.id);
    for (const [at, { statement, listed }] of all.entries())
      if ([...listed].some((id) => this.givingNulls.has(id))) all[at] = await this.type(statement, typing);

    const namespaces = new Map<string, Typed[]>();
    for (const typed of all) ensure(namespaces, typed.statement.namespace, () => []).push(typed);
    const mappers = new Map([...namespaces].map(([namespace, own]) => [namespace, this.mapperOf(namespace, own)]));
    // Last, so that a result type can never take a name that a statement or a mapper has.
    const shared = shareTypes(
      [...all.flatMap(rowTypeOf), ...all.flatMap(({ joined }) => joined)],
      catalog.registry,
      (name) => this.claim(name),
    );

    const body = [
      ...[...shared.declarations].map(([name, type]) => `export type ${name} = ${type};`),
      ...[...namespaces].flatMap(([namespace, own]) => [
        ...own.flatMap((typed) => declarationsOf(typed, shared.spellings)),
        mappers.get(namespace) as string,
      ]),
    ];
    if (options.typeIds)
      body.push(`declare module 'tybatis' ${block([`interface Statements ${block(all.map(entryOf))}`])}`);
    return `${[this.headOf([...mappers.values()].join('\n')), ...body].join('\n\n')}\n`;
  }

  private async type(statement: Statement, typing: Typing): Promise<Typed> {
    const hoisted = new Map<string, string>();
    const joined: RowType[] = [];
    const listed = new Set<string>();
    const rowName = this.nameOf(statement, 'Row');
    const rowNameOf = (id: string): string => this.nameOf(this.catalog.statement(id), 'Row');
    const types = await new StatementTyper(statement, typing).types({
      own: rowName,
      of: rowNameOf,
      itemOf: (id) => {
        listed.add(id);
        return union(rowNameOf(id), this.givingNulls.has(id) && 'null');
      },
      noteJoined: (map, type) => void joined.push({ name: undefined, type, map, hasOwnMap: map.type !== undefined }),
      hoist: (name, type) => void hoisted.set(name, union(hoisted.get(name), type)),
    });
    for (const name of hoisted.keys()) this.taken.add(name);
    const parameterName = types.parameter.whole === 'null' ? 'null' : this.nameOf(statement, 'Params');
    return { ...types, statement, rowName, parameterName, hoisted, joined, listed };
  }

  private headOf(mappers: string): string {
    const used = [
      mappers.includes('options?: CallOptions') && 'CallOptions',
      mappers.includes(' as MapperDefinition<') && 'MapperDefinition',
      ...(mappers.includes('request: PageRequest)') ? ['Page', 'PageRequest'] : []),
    ];
    return [
      `${GENERATED_MARK} from the mappers and the database's schema. Edits are lost when it runs again.`,
      `import { ${['defineMapper', ...used.flatMap((name) => (name ? `type ${name}` : []))].join(', ')} } from 'tybatis';`,
      ...this.imports,
    ].join('\n');
  }

  /** The name that is wanted, with a number if that is taken. */
  private claim(wanted: string): string {
    let name = wanted;
    for (let count = 2; this.taken.has(name); count++) name = `${wanted}${count}`;
    this.taken.add(name);
    return name;
  }

  private unique(key: string, wanted: string): string {
    return ensure(this.names, key, () => this.claim(wanted));
  }

  private nameOf(statement: Statement, suffix: string): string {
    return this.unique(
      `${statement.id} ${suffix}`,
      pascalCase(`${simpleName(statement.namespace).replace(/(?<=.)Mapper$/, '')} ${localId(statement)} ${suffix}`),
    );
  }

  private mapperOf(namespace: string, statements: readonly Typed[]): string {
    const own = this.options.interfaces.find((mapper) => mapper.namespace === namespace);
    if (own) return this.definitionOf(own);
    const name = this.unique(namespace, pascalCase(`${simpleName(namespace).replace(/Mapper$/i, '')} Mapper`));
    const methods = statements.map((typed) =>
      methodOf(typed.statement, { ...typed, item: itemOf(typed) ?? 'unknown' }),
    );
    const members = methods.flatMap(({ signature }, at) => [
      statementDoc(statements[at].statement, this.options.out),
      signature,
    ]);
    const specs = block(methods.flatMap(({ spec }) => spec ?? []));
    // `defineMapper` would want a name for the options too, which are no argument of the statement.
    const definition = `defineMapper<object>(${quote(namespace)}, ${specs}) as MapperDefinition<${name}>`;
    return `export interface ${name} ${block(members)}\n\nexport const ${name} = ${definition};`;
  }

  private definitionOf(own: MapperInterface): string {
    const { catalog, findings } = this;
    if (!own.exported)
      findings.add('error', 'interface', own.at, `Export ${own.name} by name, so that its definition can import it.`);
    const name = this.unique(own.namespace, own.name);
    const alias = this.unique(`${own.namespace} interface`, `${own.name}Interface`);
    this.imports.push(`import type { ${own.name} as ${alias} } from ${quote(importPath(this.options.out, own.file))};`);
    const specs = own.methods.flatMap((method) => specOfOwnMethod(own, method, catalog, findings) ?? []);
    return `export const ${name} = defineMapper<${alias}>(${quote(own.namespace)}, ${block(specs)});`;
  }
}

function rowTypeOf({ statement, result, rowName }: Typed): RowType[] {
  const [map] = statement.resultMaps;
  return result ? [{ name: rowName, type: result.type, map, hasOwnMap: map.at !== statement.at }] : [];
}

function declarationsOf(typed: Typed, spellings: ReadonlyMap<string, string>): string[] {
  const { parameter, parameterName, result, rowName, hoisted } = typed;
  const types = [
    ...(parameterName === 'null' ? [] : [[parameterName, parameter.whole]]),
    ...(result ? [[rowName, spellings.get(rowName) ?? result.type], ...hoisted] : []),
  ];
  return types.map(([name, type]) => `export type ${name} = ${type};`);
}

function entryOf(typed: Typed): string {
  const { statement, parameter, parameterName } = typed;
  const fields = [
    `parameter: ${parameterName}${parameter.optional ? ' | undefined' : ''}`,
    typed.result && `result: ${itemOf(typed)}`,
    (statement.kind !== 'select' || statement.statementType === 'CALLABLE') && 'writes: true',
  ];
  return `${quote(statement.id)}: { ${fields.filter(Boolean).join('; ')} };`;
}
