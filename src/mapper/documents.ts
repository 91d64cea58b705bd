import { parseExpression } from '../expression/parse';
import { MapperError, raise, type Report, reporting } from '../support/errors';
import { describePlace } from '../support/place';
import { elementsOf, isElement, placeOfAttribute, type XmlElement } from '../xml/element';
import { checkGrammar } from '../xml/grammar';
import { MAPPER_GRAMMAR } from './grammar';
import type { Settings } from './settings';

const EXPRESSION_ATTRIBUTES = new Map([
  ['if', 'test'],
  ['when', 'test'],
  ['bind', 'value'],
  ['foreach', 'collection'],
]);

export type Category = 'statement' | 'sql' | 'resultMap' | 'parameterMap' | 'cache' | 'cache-ref';

export function categoryOf({ name }: XmlElement): Category {
  return (['select', 'insert', 'update', 'delete'].includes(name) ? 'statement' : name) as Category;
}

export function qualify(namespace: string, id: string): string {
  return namespace === '' || id.startsWith(`${namespace}.`) ? id : `${namespace}.${id}`;
}

/** The `<mapper>` elements that have been loaded. Each is sound by itself; a Catalog resolves what is between them. */
export class Documents {
  /** Rises with every change. */
  version = 0;
  private roots = new Map<unknown, XmlElement>();
  private declarations = new Map<string, XmlElement>();

  /** With `lenientExpressions`, a faulty expression is left for its statement to warn of. */
  constructor(private readonly settings: Pick<Settings, 'lenientExpressions'> = {}) {}

  has(key: unknown): boolean {
    return this.roots.has(key);
  }

  all(): XmlElement[] {
    return [...this.roots.values()];
  }

  copy(settings = this.settings): Documents {
    const copy = new Documents(settings);
    copy.roots = new Map(this.roots);
    copy.declarations = new Map(this.declarations);
    return copy;
  }

  /** When `report` throws, nothing is added. When it does not, the sound parts are. */
  add(key: unknown, root: XmlElement, report: Report = raise): void {
    if (root.name !== 'mapper') {
      const hint = root.name === 'configuration' ? ' Pass a configuration file as the "config" option.' : '';
      return report(
        new MapperError('INVALID_MAPPER', `The root element must be <mapper>, not <${root.name}>.${hint}`, root.at),
      );
    }
    checkGrammar(root, MAPPER_GRAMMAR, report);
    const added = new Map<string, XmlElement>();
    const children = elementsOf(root).filter((element) => {
      if (!this.settings.lenientExpressions) checkExpressions(element, report);
      const { id, databaseId = '' } = element.attributes;
      const category = categoryOf(element);
      if (
        !MAPPER_GRAMMAR.mapper.children?.includes(element.name) ||
        (id === undefined && !category.startsWith('cache'))
      )
        return false;
      const fullId = qualify(root.attributes.namespace ?? '', id ?? '');
      const identity = `${category}\0${fullId}\0${databaseId}`;
      const earlier = added.get(identity) ?? this.declarations.get(identity);
      if (earlier) report(duplicate(category, fullId, element, earlier));
      else added.set(identity, element);
      return !earlier;
    });
    for (const [identity, element] of added) this.declarations.set(identity, element);
    this.roots.set(key, { ...root, children });
    this.version++;
  }

  /** Those that were loaded from text. A file's key is its path. */
  withoutFiles(): Documents {
    const rest = new Documents(this.settings);
    for (const [key, root] of this.roots) if (typeof key !== 'string') rest.add(key, root);
    return rest;
  }
}

export function duplicate(category: Category, id: string, element: XmlElement, earlier: XmlElement): MapperError {
  return new MapperError(
    'DUPLICATE_ID',
    `The ${category} "${id}" is already declared at ${describePlace(earlier.at)}.`,
    element.at,
  );
}

/** Those that wait for a variable or an include's property are parsed when their statement compiles. */
function checkExpressions(element: XmlElement, report: Report): void {
  const attribute = EXPRESSION_ATTRIBUTES.get(element.name);
  const text = attribute && element.attributes[attribute];
  if (attribute && text !== undefined && !/\$[{<]/.test(text)) {
    reporting(report, () => parseExpression(text, () => placeOfAttribute(element, attribute)));
  }
  for (const child of element.children) if (isElement(child)) checkExpressions(child, report);
}
