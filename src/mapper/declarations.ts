import type { Dialect } from '../sql/dialect';
import { MapperError, raise, type Report, reporting } from '../support/errors';
import { ensure } from '../support/kinds';
import { suggest } from '../support/suggest';
import { type Variables, withVariables } from '../template/variables';
import { elementsOf, placeOfAttribute, type XmlElement } from '../xml/element';
import { checkAttributes } from '../xml/grammar';
import { type Category, categoryOf, duplicate, qualify } from './documents';
import { MAPPER_GRAMMAR } from './grammar';

export interface Declaration {
  readonly id: string;
  readonly namespace: string;
  readonly element: XmlElement;
}

const NOUNS: Partial<Record<Category, string>> = {
  sql: 'fragment',
  resultMap: 'result map',
  parameterMap: 'parameter map',
};

/** What the documents declare for one database, by full id. */
export class Declarations {
  private readonly tables = new Map<Category, Map<string, Declaration>>();
  /** The ids of statements that are only written for other databases. */
  readonly elsewhere = new Map<string, string[]>();

  constructor(
    roots: readonly XmlElement[],
    databaseId: string | undefined,
    private readonly variables: Variables,
    private readonly dialect: Dialect,
    report: Report,
  ) {
    for (const root of roots) {
      const namespace = withVariables(root, variables, dialect).attributes.namespace ?? '';
      for (const written of elementsOf(root))
        reporting(report, () => this.add(namespace, this.resolved(written), databaseId));
    }
  }

  private add(namespace: string, element: XmlElement, databaseId: string | undefined): void {
    const category = categoryOf(element);
    const id = category.startsWith('cache') ? namespace : qualify(namespace, element.attributes.id ?? '');
    const wanted = element.attributes.databaseId;
    if (wanted !== undefined && wanted !== databaseId) return void ensure(this.elsewhere, id, () => []).push(wanted);
    const earlier = this.of(category).get(id)?.element;
    if (earlier && earlier.attributes.databaseId === wanted) throw duplicate(category, id, element, earlier);
    if (!earlier || wanted !== undefined) this.of(category).set(id, { id, namespace, element });
  }

  of(category: Category): Map<string, Declaration> {
    return ensure(this.tables, category, () => new Map());
  }

  /** The element with variables put into its attributes, which are then judged again. */
  resolved(written: XmlElement): XmlElement {
    const element = withVariables(written, this.variables, this.dialect);
    for (const name of Object.keys(element.attributes)) {
      const unset = /\$\{([^}]*)\}/.exec(element.attributes[name] ?? '');
      if (!unset || name === 'value') continue;
      throw new MapperError(
        'UNKNOWN_REFERENCE',
        `The variable "${unset[1]}" is not set.${suggest(unset[1], this.variables.keys())}`,
        placeOfAttribute(element, name),
      );
    }
    if (element !== written) checkAttributes(element, MAPPER_GRAMMAR[element.name], raise);
    return element;
  }

  /** What an attribute refers to: an id in one of the namespaces, or a full id. */
  find(
    category: Category,
    reference: string,
    namespaces: readonly string[],
    from: XmlElement,
    attribute: string,
  ): Declaration {
    const table = this.of(category);
    const name = reference.trim();
    for (const id of [...namespaces.map((namespace) => qualify(namespace, name)), name]) {
      const found = table.get(id);
      if (found) return found;
    }
    const prefix = `${namespaces[0]}.`;
    const known = [...table.keys()].map((id) => (id.startsWith(prefix) ? id.slice(prefix.length) : id));
    throw new MapperError(
      'UNKNOWN_REFERENCE',
      `Unknown ${NOUNS[category] ?? category} "${name}".${suggest(name, known)}`,
      placeOfAttribute(from, attribute),
    );
  }
}
