import { type Dialect, quoteName, quoteQualifiedName } from '../sql/dialect';
import type { ColumnModel, EntityModel, RelationModel } from './model';

export const NAMESPACE = 'entity';

/** The id of one of an entity's statements. */
export const statementId = (model: EntityModel, name: string): string => `${NAMESPACE}.${model.name}.${name}`;

/** A property that is a column of its entity's table: a plain one, or a foreign key. */
export interface Stored {
  readonly source: ColumnModel | RelationModel;
  readonly column: string;
}

export function storedIn({ columns, relations }: EntityModel): Stored[] {
  return [
    ...columns.map((source) => ({ source, column: source.column })),
    ...relations.flatMap((source) => (source.storage.in === 'own' ? { source, column: source.storage.column } : [])),
  ];
}

export const isRelation = (source: ColumnModel | RelationModel): source is RelationModel => 'target' in source;

/** A name must not be taken for a placeholder. */
const plain = (sql: string): string => sql.replace(/[#$][{<]/g, '\\$&');

/** For a name that reaches the SQL through `${…}`, which is not searched for placeholders. */
export const asSubstituted = (sql: string): string => sql.replace(/\\([#$][{<])/g, '$1');

/** The SQL that reads an entity and all of its subclasses. */
export class Layout {
  /** The classes that have a part in such a row. */
  private readonly classes: readonly EntityModel[];

  constructor(
    private readonly model: EntityModel,
    private readonly dialect: Dialect,
  ) {
    this.classes = [...model.lineage.slice(0, -1), ...model.family];
  }

  name(name: string): string {
    return plain(quoteName(name, this.dialect));
  }

  table(name: string): string {
    return plain(quoteQualifiedName(name, this.dialect));
  }

  /** What a backslash in a plain string means is up to the server's settings, so it is never written in one. */
  literal(text: string): string {
    const quoted = (part: string): string => plain(`'${part.replaceAll("'", "''")}'`);
    if (!text.includes('\\') || this.dialect === 'sqlite') return quoted(text);
    const backslash = this.dialect === 'mysql' ? 'char(92 using ascii)' : 'chr(92)';
    return `concat(${text.split('\\').map(quoted).join(`, ${backslash}, `)})`;
  }

  /** A column, under the name of its table. */
  column(owner: EntityModel, column: string): string {
    return `${this.name(owner.table.slice(owner.table.lastIndexOf('.') + 1))}.${this.name(column)}`;
  }

  /** The column of the id, or those of a composite id with commas between them. */
  get id(): string {
    return this.model.ids.map(({ column }) => this.column(this.model.root, column)).join(', ');
  }

  /** Its column's name, unless an earlier joined table has one like it. */
  labelOf({ source: { owner }, column }: Stored): string {
    const first = owner.root.family.find((each) =>
      storedIn(each).some((other) => other.column.toLowerCase() === column.toLowerCase()),
    );
    return owner.joined && first !== owner ? `${owner.table.replaceAll('.', '_')}_${column}` : column;
  }

  /** Which class a row is. */
  get kind(): string {
    const { root, joined, discriminator, family, discriminatorValue, id } = this.model;
    if (!discriminator || (joined && family.length === 1)) return this.literal(discriminatorValue);
    if (!joined) return this.column(root, discriminator);
    const cases = family
      .slice(1)
      .reverse()
      .map((each) => `when ${this.column(each, id.column)} is not null then ${this.literal(each.discriminatorValue)}`);
    return `case ${cases.join(' ')} else ${this.literal(discriminatorValue)} end`;
  }

  get columns(): string {
    const loaded = this.classes
      .flatMap(storedIn)
      .filter(({ source }) => (isRelation(source) ? source.fetch !== 'never' : source.fetch === 'eager'));
    const list = loaded.map(
      (stored) =>
        this.column(stored.source.owner, stored.column) +
        (this.labelOf(stored) === stored.column ? '' : ` as ${this.name(this.labelOf(stored))}`),
    );
    const { discriminator } = this.model;
    const ids = this.model.ids.map(({ column }) => this.column(this.model.root, column));
    return [
      ...new Set([...ids, ...list]),
      ...(discriminator ? [`${this.kind} as ${this.name(discriminator)}`] : []),
    ].join(', ');
  }

  get tables(): string {
    const { root, joined, lineage, id } = this.model;
    const joins = (joined ? this.classes.slice(1) : []).map(
      (each) =>
        `${lineage.includes(each) ? '' : 'left '}join ${this.table(each.table)} on ${this.column(each, id.column)} = ${this.id}`,
    );
    return [this.table(root.table), ...joins].join(' ');
  }

  /** With the condition that keeps other classes of a shared table out. */
  where(...conditions: string[]): string {
    const { base, joined, family } = this.model;
    const all =
      base && !joined
        ? [
            ...conditions,
            `${this.kind} in (${family.map(({ discriminatorValue }) => this.literal(discriminatorValue)).join(', ')})`,
          ]
        : conditions;
    return all.length > 0 ? ` where ${all.join(' and ')}` : '';
  }
}
