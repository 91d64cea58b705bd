import type { Member } from '../decorators/members';
import { MapperError } from '../support/errors';
import { type Class, ensure } from '../support/kinds';
import { checkOptions } from '../support/options';
import { namedPlace } from '../support/place';
import { suggest } from '../support/suggest';
import {
  baseEntityOf,
  type ColumnOptions,
  entities,
  ENTITY_RULES,
  type EntityOptions,
  type Fetch,
  JOIN_TABLE_RULES,
  properties,
  PROPERTY_RULES,
  type PropertyDeclaration,
  type RelationKind,
} from './declarations';

export interface ColumnModel extends Pick<ColumnOptions, 'javaType' | 'typeHandler' | 'readOnly'> {
  readonly owner: EntityModel;
  readonly property: string;
  readonly column: string;
  readonly fetch: Fetch;
}

/** Where a relation is stored, as seen from one side. */
export type Storage =
  | { readonly in: 'own'; readonly column: string }
  /** `holder` is the entity in whose table the foreign key is. */
  | { readonly in: 'target'; readonly column: string; readonly holder: EntityModel }
  | { readonly in: 'table'; readonly table: string; readonly column: string; readonly targetColumn: string };

export interface RelationModel {
  readonly owner: EntityModel;
  readonly property: string;
  readonly many: boolean;
  readonly fetch: Fetch;
  readonly cascade: boolean;
  readonly target: EntityModel;
  readonly storage: Storage;
}

type RelationDeclaration = PropertyDeclaration & { kind: RelationKind };

const OPPOSITES: Record<RelationKind, RelationKind> = {
  OneToOne: 'OneToOne',
  OneToMany: 'ManyToOne',
  ManyToOne: 'OneToMany',
  ManyToMany: 'ManyToMany',
};

const snakeCase = (name: string): string =>
  name.replace(/(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, '_').toLowerCase();

const models = new WeakMap<Class, EntityModel>();
export const modelOf = (type: Class): EntityModel => ensure(models, type, () => new EntityModel(type));

/** An entity class, with its defaults filled in and its declarations checked. */
export class EntityModel {
  readonly name: string;
  readonly base: EntityModel | undefined;
  readonly root: EntityModel;
  readonly table: string;
  /** Several for a composite id. */
  readonly ids: readonly ColumnModel[];
  /** The first of `ids`. Only an entity that has no other can be what a foreign key leads to. */
  readonly id: ColumnModel;
  /** It is among the root's `columns`, as one that is read-only. */
  readonly version: ColumnModel | undefined;
  /** Those that it declares itself, apart from the ids. */
  readonly columns: readonly ColumnModel[];
  private readonly options: EntityOptions;
  private readonly members: readonly Member<PropertyDeclaration>[];
  private readonly ownMembers: readonly Member<PropertyDeclaration>[];
  private resolved: readonly RelationModel[] | undefined;

  constructor(readonly type: Class) {
    this.name = type.name;
    this.options = entities.get(type)?.options ?? {};
    checkOptions(`option of the entity ${type.name}`, this.options, ENTITY_RULES);
    const base = baseEntityOf(type);
    this.base = base && modelOf(base);
    this.root = this.base?.root ?? this;
    if (this.base && (this.options.inheritance || this.options.discriminatorColumn))
      this.fail('', `"inheritance" and "discriminatorColumn" go on the base entity, ${this.root.name}.`);
    if (this.base && !this.joined && this.options.table)
      this.fail('', `It shares the table of ${this.root.name}. For its own, give that { inheritance: 'joined' }.`);
    this.table = this.base && !this.joined ? this.root.table : (this.options.table ?? snakeCase(type.name));

    this.members = properties.of(type);
    this.ownMembers = this.members.filter((member) => !this.base?.members.includes(member));
    for (const { name, declaration } of this.ownMembers) {
      checkOptions(`option of ${this.name}.${name}`, declaration.options, PROPERTY_RULES[declaration.kind]);
      if (this.members.filter((member) => member.name === name).length > 1)
        this.fail(name, 'It has more than one of @Id, @Column and the relation decorators.');
    }
    const columnsOf = (kind: string): ColumnModel[] =>
      this.ownMembers.flatMap(({ name, declaration }) => {
        const options: ColumnOptions = declaration.options;
        return declaration.kind === kind
          ? {
              ...options,
              owner: this,
              property: name,
              column: options.name ?? snakeCase(name),
              fetch: options.fetch ?? 'eager',
            }
          : [];
      });
    const ownIds = columnsOf('Id');
    const versions = columnsOf('Version').map((column) => ({ ...column, readOnly: true }));
    const [misplaced] = this.base ? [...ownIds, ...versions] : [];
    if (misplaced) this.fail(misplaced.property, `@Id and @Version go on the base entity, ${this.root.name}.`);
    if (versions.length > 1) this.fail(versions[1].property, 'An entity has at most one @Version.');
    this.ids = this.base?.ids ?? ownIds;
    this.id = this.ids[0] ?? this.fail('', 'An entity needs a property with @Id.');
    this.version = this.base?.version ?? versions[0];
    this.columns = [...columnsOf('Column'), ...versions];
  }

  get joined(): boolean {
    return this.root.options.inheritance === 'joined';
  }

  get discriminatorValue(): string {
    return this.options.discriminatorValue ?? this.name;
  }

  /** The label that says which class a row is; none when there is only one. */
  get discriminator(): string | undefined {
    const { options, family } = this.root;
    return options.discriminatorColumn ?? (family.length > 1 || options.inheritance === 'single' ? 'dtype' : undefined);
  }

  /** From the root down to itself. */
  get lineage(): EntityModel[] {
    return [...(this.base?.lineage ?? []), this];
  }

  /** Itself and all below it, each before its subclasses. */
  get family(): EntityModel[] {
    return [this, ...(entities.get(this.type)?.subclasses ?? []).flatMap((type) => modelOf(type).family)];
  }

  /** The entity that stands for its table. */
  get tableOwner(): EntityModel {
    return this.joined ? this : this.root;
  }

  /** Those that it declares itself. They are resolved on first use, since entities refer to each other. */
  get relations(): readonly RelationModel[] {
    return (this.resolved ??= this.ownMembers.flatMap(({ name, declaration }) => {
      if (!('target' in declaration)) return [];
      const { fetch = 'lazy', cascade = false } = declaration.options;
      const target = this.targetOf(name, declaration);
      return {
        owner: this,
        property: name,
        many: declaration.kind.endsWith('Many'),
        fetch,
        cascade,
        target,
        storage: this.storageOf(name, declaration, target),
      };
    }));
  }

  /** What can only be judged with the whole family in view. */
  check(): void {
    const twin = this.root.family.find(
      (other) => other !== this && other.discriminatorValue === this.discriminatorValue,
    );
    if (twin) this.fail('', `It has the same discriminatorValue as ${twin.name}.`);
    this.checkCompositeIds();
    const taken = new Map([
      ...this.ids.map(({ column, property }) => [column.toLowerCase(), property] as const),
      [this.joined ? '' : this.discriminator?.toLowerCase(), 'the discriminator'],
    ]);
    for (const { columns, relations } of this.joined ? [this] : this.lineage) {
      for (const { property, column } of [
        ...columns,
        ...relations.flatMap((relation) =>
          relation.storage.in === 'own' && !this.idBehind(relation)
            ? { property: relation.property, column: relation.storage.column }
            : [],
        ),
      ]) {
        if (ensure(taken, column.toLowerCase(), () => property) !== property)
          this.fail(property, `Its column "${column}" already belongs to ${taken.get(column.toLowerCase())}.`);
      }
    }
  }

  /** The part of a composite id that is also a relation's foreign key. */
  idBehind({ storage }: RelationModel): ColumnModel | undefined {
    if (this.ids.length === 1 || storage.in !== 'own') return undefined;
    return this.ids.find(({ column }) => column.toLowerCase() === storage.column.toLowerCase());
  }

  /** Foreign keys, join tables and lazy columns all find a row by one column. */
  private checkCompositeIds(): void {
    const isComposite = this.ids.length > 1;
    if (isComposite && this.joined) this.fail('', "With a composite id, its subclasses cannot be 'joined'.");
    const lazy = this.columns.find(({ fetch }) => fetch === 'lazy');
    if (isComposite && lazy) this.fail(lazy.property, 'With a composite id, a column cannot be lazy.');
    for (const { property, storage, target, cascade } of this.relations) {
      const referred = [...(storage.in === 'own' ? [] : [this]), ...(storage.in === 'target' ? [] : [target])];
      const composite = referred.find(({ ids }) => ids.length > 1);
      if (composite) this.fail(property, `A foreign key has one column, and ${composite.name} has a composite id.`);
      if (cascade && target.ids.length > 1)
        this.fail(
          property,
          `${target.name} has a composite id, so it cannot be cascaded to. Save it by its own repository.`,
        );
    }
  }

  private fail(property: string, reason: string): never {
    throw new MapperError('INVALID_MAPPER', reason, namedPlace(property ? `${this.name}.${property}` : this.name));
  }

  private targetOf(property: string, { target }: RelationDeclaration): EntityModel {
    const type =
      typeof target === 'function' && !entities.has(target as unknown as Class) && !/^class\b/.test(String(target))
        ? target()
        : undefined;
    return type && entities.has(type)
      ? modelOf(type)
      : this.fail(
          property,
          'Its first argument must be a function that gives a class with @Entity, as in () => Author.',
        );
  }

  private storageOf(property: string, { kind, options }: RelationDeclaration, target: EntityModel): Storage {
    const { mappedBy, joinColumn, joinTable } = options;
    if (mappedBy !== undefined && (joinColumn ?? joinTable))
      this.fail(property, 'With "mappedBy", the other side names the columns.');
    if (mappedBy !== undefined) return this.mirroredStorage(property, kind, mappedBy, target);
    if (kind === 'OneToMany')
      return {
        in: 'target',
        holder: target,
        column: joinColumn ?? this.fail(property, '@OneToMany needs "mappedBy" or "joinColumn".'),
      };
    if (kind !== 'ManyToMany') return { in: 'own', column: joinColumn ?? `${snakeCase(property)}_id` };
    checkOptions(`joinTable option of ${this.name}.${property}`, joinTable, JOIN_TABLE_RULES);
    const [own, other] = [snakeCase(this.name), snakeCase(target.name)];
    const {
      name: table = `${own}_${other}`,
      joinColumn: column = `${own}_id`,
      inverseJoinColumn: targetColumn = `${other}_id`,
    } = joinTable ?? {};
    if (column === targetColumn)
      this.fail(property, `Both columns of its join table are "${column}". Name them in "joinTable".`);
    return { in: 'table', table, column, targetColumn };
  }

  private mirroredStorage(property: string, kind: RelationKind, mappedBy: string, target: EntityModel): Storage {
    const holder = target.lineage.find(({ ownMembers }) => ownMembers.some(({ name }) => name === mappedBy));
    const other = holder?.ownMembers.find(({ name }) => name === mappedBy)?.declaration;
    if (!holder || !other)
      this.fail(
        property,
        `${target.name} has no relation "${mappedBy}".${suggest(
          mappedBy,
          target.members.map(({ name }) => name),
        )}`,
      );
    const name = `${target.name}.${mappedBy}`;
    if (!('target' in other) || other.kind !== OPPOSITES[kind])
      this.fail(property, `${name} must be a @${OPPOSITES[kind]}.`);
    if (other.options.mappedBy !== undefined)
      this.fail(property, `${name} has "mappedBy" too. One side must own the relation.`);
    const back = holder.targetOf(mappedBy, other);
    if (!this.lineage.includes(back)) this.fail(property, `${name} leads to ${back.name}, and not back here.`);
    const storage = holder.storageOf(mappedBy, other, back);
    return storage.in === 'table'
      ? { ...storage, column: storage.targetColumn, targetColumn: storage.column }
      : { in: 'target', holder, column: storage.column };
  }
}
