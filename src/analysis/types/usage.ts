import { ensure } from '../../support/kinds';
import { isSizeMember, ITEM, type Path } from '../mappers/paths';
import { arrayOf, intersection, type Member, objectOf, union } from './type-text';

/** What is known of one place in the parameter. */
export class Usage {
  readonly children = new Map<string, Usage>();
  /** What each use of it accepts. */
  readonly types: string[] = [];
  /** From tests, literals and functions. They count when no column says more. */
  readonly hints: string[] = [];
  /** The user's types of the columns that it meets. */
  readonly columnOverrides: string[] = [];
  /** What the user says of it in this statement. */
  own: { readonly type?: string; readonly nullable?: boolean } = {};
  required = false;
  nullable = false;
  tested = false;
  /** It meets an integer, and is not only calculated with. */
  isWhole = false;
  /** The statement sets it. */
  generated = false;
  /** `propertyTypes` or `parameterTypes` gives it a type. */
  isDeclared = false;
  container: 'map' | 'list' | 'inList' | undefined;

  at(path: Path): Usage {
    return path.reduce((usage: Usage, name) => ensure(usage.children, name, () => new Usage()), this);
  }

  /** As `at`, but it makes nothing. */
  find(path: Path): Usage | undefined {
    return path.reduce((usage: Usage | undefined, name) => usage?.children.get(name), this);
  }

  get isLeaf(): boolean {
    return !this.container && this.properties().length === 0 && !this.children.has(ITEM);
  }

  /** As a property, it may be left out or be null. */
  get mayBeMissing(): boolean {
    return !this.required || this.generated || this.acceptsNull('property');
  }

  acceptsNull(role: 'property' | 'item'): boolean {
    return this.own.nullable ?? (this.nullable || this.tested || (role === 'property' && !this.required));
  }

  members(): Member[] {
    return this.properties().map(([name, child]) => ({
      name,
      optional: !child.required || child.generated,
      type: union(child.type(), child.acceptsNull('property') && 'null'),
    }));
  }

  type(): string {
    if (this.own.type) return this.own.type;
    const item = this.children.get(ITEM);
    const itemType = item ? union(item.type(), item.acceptsNull('item') && 'null') : 'unknown';
    if (this.container === 'map') return `Readonly<Record<string, ${itemType}>> | ReadonlyMap<string, ${itemType}>`;
    if (this.container || item) {
      const set = this.container === 'inList' && `ReadonlySet<${itemType}>`;
      return union(`readonly ${arrayOf(itemType)}`, set, ...this.types);
    }
    if (!this.isLeaf) return objectOf(this.members());
    return this.columnOverrides.length > 0 ? intersection(this.columnOverrides) : this.derivedType();
  }

  /** The type of a single value, without what the user says of it. */
  derivedType(): string {
    return this.types.some((type) => type !== 'unknown') ? intersection(this.types) : union(...this.hints);
  }

  private properties(): [string, Usage][] {
    // `ids.size` in a test asks about the list, and is no property.
    return [...this.children].filter(
      ([name, child]) => name !== ITEM && !(isSizeMember(name) && child.types.length === 0),
    );
  }
}
