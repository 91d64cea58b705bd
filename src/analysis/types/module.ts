import { dirname, relative } from 'node:path';
import type { Catalog } from '../../mapper/catalog';
import { qualify } from '../../mapper/documents';
import { type Statement, takesRequest } from '../../mapper/model';
import { ensure } from '../../support/kinds';
import { simpleName } from '../../values/registry';
import type { Describer } from '../mappers/describer';
import { GENERATED_MARK, type InterfaceMethod, type MapperInterface } from '../mappers/interfaces';
import { rootNames } from '../mappers/paths';
import type { Findings } from '../findings';
import type { Progress } from '../database';
import { type StatementTypes, typesOfStatement } from './statement-types';
import { arrayOf, indent, pascalCase, propertyName, quote, union } from './type-text';

export interface ModuleOptions {
  readonly out: string;
  readonly interfaces: readonly MapperInterface[];
  /** Also types the calls by id. Once that is done, an id that is not listed no longer compiles. */
  readonly typeIds: boolean;
  readonly progress: Progress;
}

const REQUESTS = { page: 'request: PageRequest', slice: "request: import('tybatis').SliceRequest" };
const RESERVED = ['Page', 'PageRequest', 'CallOptions', 'Statements', 'Date', 'Map', 'Buffer', 'Promise', 'Record'];
const KEYWORDS =
  /^(break|case|catch|class|const|continue|debugger|default|delete|do|else|enum|export|extends|false|finally|for|function|if|import|in|instanceof|new|null|return|super|switch|this|throw|true|try|typeof|var|void|while|with|let|static|yield|await|implements|interface|package|private|protected|public|request)$/;

const byText = (a: string, b: string): number => (a < b ? -1 : Number(a > b));
const localId = ({ id, namespace }: Statement): string => (namespace ? id.slice(namespace.length + 1) : id);

/** Writes the TypeScript module. The same mappers and schema always give the same text. */
export class ModuleWriter {
  private readonly taken = new Set(RESERVED);
  private readonly names = new Map<string, string>();
  private readonly imports: string[] = [];

  constructor(
    private readonly catalog: Catalog,
    private readonly describer: Describer,
    private readonly findings: Findings,
    private readonly options: ModuleOptions,
  ) {}

  async write(statements: readonly Statement[]): Promise<string> {
    const sorted = statements.toSorted((a, b) => byText(a.namespace, b.namespace) || byText(a.id, b.id));
    const sections = new Map<string, { blocks: string[]; methods: string[]; specs: string[] }>();
    const ids: string[] = [];
    for (const statement of sorted) this.nameOf(statement, 'Row');

    await this.options.progress('Typing statements', sorted, async (statement) => {
      const section = ensure(sections, statement.namespace, () => ({ blocks: [], methods: [], specs: [] }));
      const hoisted = new Map<string, string>();
      const names = {
        own: this.nameOf(statement, 'Row'),
        of: (id: string) => this.nameOf(this.catalog.statement(id), 'Row'),
        hoist: (name: string, type: string) => void hoisted.set(name, union(hoisted.get(name), type)),
      };
      const types = await typesOfStatement(statement, this.catalog, this.describer, names, this.findings);
      const parameter = types.parameter.whole === 'null' ? 'null' : this.nameOf(statement, 'Params');
      if (parameter !== 'null') section.blocks.push(`export type ${parameter} = ${types.parameter.whole};`);
      if (types.result)
        section.blocks.push(
          ...[[names.own, types.result.type], ...hoisted].map(([name, type]) => `export type ${name} = ${type};`),
        );

      const result = types.result && union(names.own, types.result.nullable && 'null');
      const fields = [
        `parameter: ${parameter}${types.parameter.optional ? ' | undefined' : ''}`,
        result && `result: ${result}`,
        (statement.kind !== 'select' || statement.statementType === 'CALLABLE') && 'writes: true',
      ];
      ids.push(`${quote(statement.id)}: { ${fields.filter(Boolean).join('; ')} };`);
      this.addMethod(section, statement, types, parameter, result);
    });

    const body = [...sections].flatMap(([namespace, { blocks, methods, specs }]) => [
      ...blocks,
      this.mapperOf(namespace, methods, specs),
    ]);
    if (this.options.typeIds)
      body.push(`declare module 'tybatis' {\n  interface Statements {\n${indent(indent(ids.join('\n')))}\n  }\n}`);
    const paging = body.some((block) => block.includes('request: PageRequest)')) ? ', type Page, type PageRequest' : '';
    const head = [
      `${GENERATED_MARK} from the mappers and the database's schema. Edits are lost when it runs again.`,
      `import { defineMapper${paging} } from 'tybatis';`,
      ...this.imports,
    ];
    return `${[head.join('\n'), ...body].join('\n\n')}\n`;
  }

  private unique(key: string, wanted: string): string {
    return ensure(this.names, key, () => {
      let name = wanted;
      for (let count = 2; this.taken.has(name); count++) name = `${wanted}${count}`;
      this.taken.add(name);
      return name;
    });
  }

  private nameOf(statement: Statement, suffix: string): string {
    return this.unique(
      `${statement.id} ${suffix}`,
      pascalCase(`${simpleName(statement.namespace).replace(/(?<=.)Mapper$/, '')} ${localId(statement)} ${suffix}`),
    );
  }

  private addMethod(
    { methods, specs }: { methods: string[]; specs: string[] },
    statement: Statement,
    { parameter: { positional, optional } }: StatementTypes,
    parameter: string,
    result: string | undefined,
  ): void {
    const name = localId(statement) === 'new' ? quote('new') : propertyName(localId(statement));
    // A select that does not say is a list, which is right for any number of rows.
    const returns = statement.kind === 'select' ? (statement.returns ?? 'many') : undefined;
    const lone =
      parameter === 'null'
        ? []
        : [optional && !takesRequest(returns) ? `parameter?: ${parameter}` : `parameter: ${parameter}`];
    const args = positional?.map((each) => `${each.name}${KEYWORDS.test(each.name) ? '_' : ''}: ${each.type}`) ?? lone;
    const row = this.nameOf(statement, 'Row');
    const item = result ?? 'unknown';
    const key = quote(statement.mapKey ?? '');
    const types = {
      one: `Promise<${row} | null>`,
      many: `Promise<${arrayOf(item)}>`,
      map: `Promise<Map<${row} extends { ${key}: infer Key } ? Key : unknown, ${row}>>`,
      page: `Promise<Page<${item}>>`,
      // By its full name, since a result type may be called Slice.
      slice: `Promise<import('tybatis').Slice<${item}>>`,
      cursor: `AsyncIterable<${item}>`,
    };
    methods.push(
      `${name}(${[...args, ...(takesRequest(returns) ? [REQUESTS[returns]] : [])].join(', ')}): ${returns ? types[returns] : 'Promise<number>'};`,
    );
    if (returns) specs.push(`${name}: ${returns === 'map' ? `{ returns: 'map', key: ${key} }` : quote(returns)},`);
  }

  private mapperOf(namespace: string, methods: readonly string[], specs: readonly string[]): string {
    const own = this.options.interfaces.find((mapper) => mapper.namespace === namespace);
    const define = (name: string, type: string, lines: readonly string[]): string =>
      `export const ${name} = defineMapper<${type}>(${quote(namespace)}, {${lines.length > 0 ? `\n${indent(lines.join('\n'))}\n` : ''}});`;
    if (!own) {
      const name = this.unique(namespace, pascalCase(`${simpleName(namespace).replace(/Mapper$/i, '')} Mapper`));
      return `export interface ${name} {\n${indent(methods.join('\n'))}\n}\n\n${define(name, name, specs)}`;
    }
    if (!own.exported)
      this.findings.add(
        'error',
        'interface',
        own.at,
        `Export ${own.name} by name, so that its definition can import it.`,
      );
    const [name, alias] = [
      this.unique(namespace, own.name),
      this.unique(`${namespace} interface`, `${own.name}Interface`),
    ];
    const path = relative(dirname(this.options.out), own.file)
      .replaceAll('\\', '/')
      .replace(/(\.d)?\.([cm]?)tsx?$/, '.$2js');
    this.imports.push(
      `import type { ${own.name} as ${alias} } from ${quote(path.startsWith('.') ? path : `./${path}`)};`,
    );
    return define(
      name,
      alias,
      own.methods.flatMap((method) => this.specOf(own, method)),
    );
  }

  private specOf(mapper: MapperInterface, method: InterfaceMethod): string[] {
    const id = qualify(mapper.namespace, method.name);
    if (!this.catalog.has(id)) return [];
    const statement = this.catalog.statement(id);
    const fromType = {
      count: 'one',
      void: undefined,
      any: statement.returns ?? 'many',
      'not async': undefined,
    } as Record<string, string | undefined>;
    const returns =
      statement.kind !== 'select' ? undefined : method.returns in fromType ? fromType[method.returns] : method.returns;
    const key = returns === 'map' ? (method.mapKey ?? statement.mapKey) : undefined;
    if (returns === 'map' && !key)
      this.findings.add(
        'error',
        'interface',
        method.at,
        `${mapper.name}.${method.name} gives a Map. Name its key in a comment, as in /** @mapKey id */.`,
      );
    const [first, second] = method.parameters;
    const named =
      second !== undefined ||
      (first !== undefined &&
        rootNames(statement.template.nodes).includes(first.name) &&
        !first.properties?.includes(first.name));
    const params =
      named && !statement.params
        ? `params: [${method.parameters.map(({ name }) => quote(name)).join(', ')}]`
        : undefined;
    const fields = [returns && `returns: ${quote(returns)}`, key && `key: ${quote(key)}`, params].filter(Boolean);
    return fields.length === 0
      ? []
      : [
          `${propertyName(method.name)}: ${fields.length === 1 && returns ? quote(returns) : `{ ${fields.join(', ')} }`},`,
        ];
  }
}
