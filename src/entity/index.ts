import '../support/esm-bundle';
import type { AnyClassDecorator, MemberDecorator } from '../decorators/members';
import { contributors } from '../session/library';
import { TybatisError } from '../support/errors';
import type { Class } from '../support/kinds';
import {
  baseEntityOf,
  type ColumnOptions,
  entities,
  type EntityOptions,
  type IdOptions,
  type ManyToManyOptions,
  properties,
  type RelationKind,
  type RelationOptions,
} from './declarations';
import { blankType, EntityDocument, typeNameOf } from './document';
import { modelOf } from './model';
import { EntityRepository } from './repository';

export type { AnyClassDecorator, MemberDecorator } from '../decorators/members';
export { type Conditions, is } from './conditions';
export type {
  ColumnOptions,
  EntityOptions,
  Fetch,
  IdOptions,
  ManyToManyOptions,
  RelationOptions,
} from './declarations';

/** Plain JavaScript has no compiler to catch a decorator without its brackets. */
function requireBrackets(name: string, misused: boolean): void {
  if (misused) throw new TybatisError('INVALID_MAPPER', `Write @${name}() with its brackets.`);
}

/**
 * Makes a class an entity, which `getRepository(TheClass)` loads and saves. A string names its table. The class needs
 * an `@Id`, and a constructor that takes no arguments.
 *
 * @throws `INVALID_MAPPER` at start-up or on first use, if the declarations of the class are wrong.
 * @example
 * `@Entity('users') class User { @Id() id!: number; @Column() fullName!: string; }`
 */
export function Entity(options: string | EntityOptions = {}): AnyClassDecorator {
  requireBrackets('Entity', typeof options === 'function');
  return (target) => {
    entities.set(target, { options: typeof options === 'string' ? { table: options } : options, subclasses: [] });
    entities.get(baseEntityOf(target) as Class)?.subclasses.push(target);
    contributors.set(target, (dialect) => {
      const model = modelOf(target);
      model.check();
      return {
        kind: 'entity',
        document: new EntityDocument(model, dialect).build(),
        types: { [typeNameOf(model)]: blankType(model) },
        needs: [...model.root.family, ...model.relations.map((relation) => relation.target)].map(({ type }) => type),
        open: (runner) => new EntityRepository(model, runner),
      };
    });
  };
}

function column(kind: 'Id' | 'Column' | 'Version'): (options?: string | ColumnOptions) => MemberDecorator<unknown> {
  return (options = {}, ...rest: unknown[]) => {
    requireBrackets(kind, rest.length > 0);
    return properties.decorator({ kind, options: typeof options === 'string' ? { name: options } : options });
  };
}

/**
 * The type of a relation decorator. `target` gives the class of the related entity.
 * @inline
 */
type RelationDecorator<Options> = (target: () => Class, options?: Options) => MemberDecorator<unknown>;

function relation(kind: RelationKind): RelationDecorator<RelationOptions & ManyToManyOptions> {
  return (target, options = {}) => properties.decorator({ kind, target, options });
}

/**
 * Marks the primary key of an entity. If it has no value on saving, the database generates it. A string names its
 * column. Several make a composite id, none of whose parts is generated.
 *
 * @example
 * `@Id() id!: number;`
 */
export const Id: (options?: string | IdOptions) => MemberDecorator<unknown> = column('Id');
/**
 * Marks a property of an entity as stored in a column. A string names the column.
 *
 * @example
 * `@Column('name') fullName!: string;`
 */
export const Column: (options?: string | ColumnOptions) => MemberDecorator<unknown> = column('Column');
/**
 * Marks an integer column that goes up with each change of the entity, so that saving a stale one throws
 * `VERSION_CONFLICT`. A string names the column.
 *
 * @example
 * `@Version() version!: number;`
 */
export const Version: (options?: string | Pick<IdOptions, 'name'>) => MemberDecorator<unknown> = column('Version');
/**
 * Relates an entity to one other. The foreign key is in this entity's table, unless `mappedBy` is given.
 *
 * @example
 * `@OneToOne(() => User, { fetch: 'eager' }) owner!: User;`
 */
export const OneToOne: RelationDecorator<RelationOptions> = relation('OneToOne');
/**
 * Relates an entity to the many whose table has a foreign key to it. It needs `mappedBy` or `joinColumn`.
 *
 * @example
 * `@OneToMany(() => Post, { mappedBy: 'author' }) posts!: Promise<Post[]> | Post[];`
 */
export const OneToMany: RelationDecorator<RelationOptions> = relation('OneToMany');
/**
 * Relates an entity to the one that a foreign key in its own table points to.
 *
 * @example
 * `@ManyToOne(() => User, { fetch: 'eager' }) author!: User;`
 */
export const ManyToOne: RelationDecorator<Omit<RelationOptions, 'mappedBy'>> = relation('ManyToOne');
/**
 * Relates an entity to many others through a join table.
 *
 * @example
 * `@ManyToMany(() => Tag, { cascade: true }) tags!: Promise<Tag[]> | Tag[];`
 */
export const ManyToMany: RelationDecorator<ManyToManyOptions> = relation('ManyToMany');
