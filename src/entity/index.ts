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

export type { ColumnOptions, EntityOptions, IdOptions, ManyToManyOptions, RelationOptions } from './declarations';

/** Plain JavaScript has no compiler to catch a decorator without its brackets. */
function requireBrackets(name: string, misused: boolean): void {
  if (misused) throw new TybatisError('INVALID_MAPPER', `Write @${name}() with its brackets.`);
}

/** Makes a class an entity, for `getRepository(TheClass)`. A string is its table. */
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

function column(kind: 'Id' | 'Column'): (options?: string | ColumnOptions) => MemberDecorator<unknown> {
  return (options = {}, ...rest: unknown[]) => {
    requireBrackets(kind, rest.length > 0);
    return properties.decorator({ kind, options: typeof options === 'string' ? { name: options } : options });
  };
}

type RelationDecorator<Options> = (target: () => Class, options?: Options) => MemberDecorator<unknown>;

function relation(kind: RelationKind): RelationDecorator<RelationOptions & ManyToManyOptions> {
  return (target, options = {}) => properties.decorator({ kind, target, options });
}

/** The primary key. When it is not set, the database generates it. A string is its column. */
export const Id: (options?: string | IdOptions) => MemberDecorator<unknown> = column('Id');
/** A stored property. A string is its column. */
export const Column: (options?: string | ColumnOptions) => MemberDecorator<unknown> = column('Column');
export const OneToOne: RelationDecorator<RelationOptions> = relation('OneToOne');
export const OneToMany: RelationDecorator<RelationOptions> = relation('OneToMany');
export const ManyToOne: RelationDecorator<Omit<RelationOptions, 'mappedBy'>> = relation('ManyToOne');
export const ManyToMany: RelationDecorator<ManyToManyOptions> = relation('ManyToMany');
