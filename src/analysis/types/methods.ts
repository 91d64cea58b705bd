import { qualify } from '../../mapper/documents';
import type { Catalog } from '../../mapper/catalog';
import { type Returns, type Statement, takesRequest } from '../../mapper/model';
import type { Findings } from '../findings';
import type { InterfaceMethod, MapperInterface } from '../mappers/interfaces';
import { rootNames } from '../mappers/paths';
import type { ParameterTypes } from './parameters';
import { arrayOf, propertyName, quote } from './type-text';

export interface MethodTypes {
  readonly parameter: ParameterTypes;
  /** The name of its parameter's type, or `null`. */
  readonly parameterName: string;
  readonly rowName: string;
  /** One item of its result, which may be null. */
  readonly item: string;
}

const REQUESTS = { page: 'request: PageRequest', slice: "request: import('tybatis').SliceRequest" };
const KEYWORDS =
  /^(break|case|catch|class|const|continue|debugger|default|delete|do|else|enum|export|extends|false|finally|for|function|if|import|in|instanceof|new|null|return|super|switch|this|throw|true|try|typeof|var|void|while|with|let|static|yield|await|implements|interface|package|private|protected|public|request|options)$/;

export const localId = ({ id, namespace }: Statement): string => (namespace ? id.slice(namespace.length + 1) : id);

/** A method of a generated interface, and its entry in `defineMapper` if it needs one. */
export function methodOf(statement: Statement, types: MethodTypes): { signature: string; spec: string | undefined } {
  const { positional, optional } = types.parameter;
  const name = localId(statement) === 'new' ? quote('new') : propertyName(localId(statement));
  // A select that does not say is a list, which is right for any number of rows.
  const returns = statement.kind === 'select' ? (statement.returns ?? 'many') : undefined;
  const mark = optional && !takesRequest(returns) ? '?' : '';
  const lone = types.parameterName === 'null' ? [] : [`parameter${mark}: ${types.parameterName}`];
  const args = positional?.map((each) => `${each.name}${KEYWORDS.test(each.name) ? '_' : ''}: ${each.type}`) ?? lone;

  // A mapper can only tell the options from an argument when the arguments are declared. A request holds its own.
  const declared = positional?.map((each) => each.name) ?? lone.map(() => '_parameter');
  const params = takesRequest(returns) || statement.params ? undefined : declared;
  const last = takesRequest(returns) ? [REQUESTS[returns]] : ['options?: CallOptions'];
  return {
    signature: `${name}(${[...args, ...last].join(', ')}): ${returnTypeOf(returns, statement, types)};`,
    spec: specText(name, { returns, key: returns === 'map' ? statement.mapKey : undefined, params }),
  };
}

function returnTypeOf(
  returns: Returns | undefined,
  { mapKey = '' }: Statement,
  { rowName, item }: MethodTypes,
): string {
  switch (returns) {
    case undefined:
      return 'Promise<number>';
    case 'one':
      return `Promise<${rowName} | null>`;
    case 'many':
      return `Promise<${arrayOf(item)}>`;
    case 'map':
      return `Promise<Map<${rowName} extends { ${quote(mapKey)}: infer Key } ? Key : unknown, ${rowName}>>`;
    case 'page':
      return `Promise<Page<${item}>>`;
    case 'slice':
      // By its full name, since a result type may be called Slice.
      return `Promise<import('tybatis').Slice<${item}>>`;
    case 'cursor':
      return `AsyncIterable<${item}>`;
  }
}

function specText(
  name: string,
  { returns, key, params }: { returns?: string; key?: string; params?: readonly string[] },
): string | undefined {
  const fields = [
    returns && `returns: ${quote(returns)}`,
    key && `key: ${quote(key)}`,
    params && `params: [${params.map(quote).join(', ')}]`,
  ].filter(Boolean);
  if (fields.length === 0) return undefined;
  return `${name}: ${fields.length === 1 && returns ? quote(returns) : `{ ${fields.join(', ')} }`},`;
}

/** The entry in `defineMapper` for a method of a hand-written interface. */
export function specOfOwnMethod(
  mapper: MapperInterface,
  method: InterfaceMethod,
  catalog: Catalog,
  findings: Findings,
): string | undefined {
  const id = qualify(mapper.namespace, method.name);
  if (!catalog.has(id)) return undefined;
  const statement = catalog.statement(id);
  const returns = statement.kind === 'select' ? returnsOfOwnMethod(method, statement) : undefined;
  const key = returns === 'map' ? (method.mapKey ?? statement.mapKey) : undefined;
  if (returns === 'map' && !key) {
    const message = `${mapper.name}.${method.name} gives a Map. Name its key in a comment, as in /** @mapKey id */.`;
    findings.add('error', 'interface', method.at, message);
  }
  const [first, second] = method.parameters;
  const isNamedInSql =
    first !== undefined &&
    rootNames(statement.template.nodes).includes(first.name) &&
    !first.properties?.includes(first.name);
  const needsNames = (second !== undefined || isNamedInSql) && !statement.params;
  const params = needsNames ? method.parameters.map(({ name }) => name) : undefined;
  return specText(propertyName(method.name), { returns, key, params });
}

function returnsOfOwnMethod({ returns }: InterfaceMethod, statement: Statement): Returns | undefined {
  if (returns === 'count') return 'one';
  if (returns === 'any') return statement.returns ?? 'many';
  return returns === 'void' || returns === 'not async' ? undefined : returns;
}
