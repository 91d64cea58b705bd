import { compositeKey, keyText } from '../hydrate/keys';
import { LazyValue } from '../hydrate/lazy';
import type { StatementRunner } from '../session/statement-runner';
import { TybatisError } from '../support/errors';
import { type Bag, describeKind, isObject, isPlainObject, listOf } from '../support/kinds';
import { sourceOfJson } from '../values/json';
import { idOf } from './ids';
import { isRelation, statementId, storedIn } from './layout';
import { LoadedState } from './loaded';
import type { ColumnModel, EntityModel, RelationModel } from './model';
import { RowWriter } from './row-writer';

/** A foreign key that the parent's relation gives a child. */
interface ParentKey {
  readonly holder: EntityModel;
  readonly column: string;
  readonly value: unknown;
}

/** An entity that is being saved. */
interface Subject {
  readonly model: EntityModel;
  readonly entity: Bag;
  readonly exists: boolean;
  readonly loaded: LoadedState | undefined;
  readonly writer: RowWriter;
}

/** Ids by their text. */
type Ids = ReadonlyMap<string, unknown>;

/** `undefined` when it was never loaded or set. Looking does not load it. */
async function currentValue(entity: Bag, property: string): Promise<unknown> {
  const value = entity[property];
  return value instanceof LazyValue ? value.loaded?.value : await value;
}

/** The class that a stored row is, or `undefined` when there is no such row. */
export async function storedKindOf(
  runner: StatementRunner,
  { root }: EntityModel,
  id: unknown,
): Promise<EntityModel | undefined> {
  const kinds = await runner.selectMany(statementId(root, 'kindOf'), { id });
  if (kinds.length === 0) return undefined;
  return root.family.find(({ discriminatorValue }) => discriminatorValue === kinds[0]) ?? root;
}

/** One `save`: stores entities, and then the ties between them, when all have their ids. */
export class Saving {
  readonly #runner: StatementRunner;
  readonly #started = new Set<object>();
  readonly #ties: (() => Promise<unknown>)[] = [];
  /** The foreign keys that entities were given in their own properties, which no parent's list may take away. */
  readonly #givenKeys = new Set<string>();

  constructor(runner: StatementRunner) {
    this.#runner = runner;
  }

  async saveAll(declared: EntityModel, entities: readonly unknown[]): Promise<void> {
    for (const entity of entities) await this.#save(declared, entity, undefined);
    for (const tie of this.#ties) await tie();
  }

  async #save(declared: EntityModel, entity: unknown, parent: ParentKey | undefined): Promise<void> {
    const model = isPlainObject(entity) ? declared : declared.family.findLast(({ type }) => entity instanceof type);
    if (!model || !isObject(entity)) throw invalid(`Cannot save ${describeKind(entity)} as ${declared.name}.`);
    if (this.#started.has(entity)) return;
    this.#started.add(entity);

    if (model.ids.length > 1) await this.#takeIdsFromRelations(model, entity);
    const id = idOf(entity, model);
    const kind = id == null ? undefined : await storedKindOf(this.#runner, model, id);
    if (kind && !model.family.includes(kind)) {
      throw invalid(`This ${model.name} has the id of a stored ${kind.name}, and an entity cannot change its class.`);
    }
    const loaded = LoadedState.of(entity, { model, id }, this.#runner);
    const writer = new RowWriter(this.#runner, model, entity);
    const wasDeleted = !kind && id != null && model.version && (loaded || writer.claimsToBeStored);
    if (wasDeleted) throw writer.conflict();
    const subject = { model, entity, writer, loaded: kind && loaded, exists: kind !== undefined };
    for (const part of model.joined ? model.lineage : [model]) await this.#savePart(subject, part, parent);
    for (const relation of model.lineage.flatMap(({ relations }) => relations)) {
      if (relation.cascade && relation.storage.in !== 'own') await this.#saveRelated(subject, relation);
    }
  }

  /** Where a part of a composite id is a foreign key, either its property or its relation may give it. */
  async #takeIdsFromRelations(model: EntityModel, entity: Bag): Promise<void> {
    for (const relation of model.lineage.flatMap(({ relations }) => relations)) {
      const part = model.idBehind(relation);
      const related = part && (await currentValue(entity, relation.property));
      if (!part || !isObject(related)) continue;
      if (relation.cascade) await this.#save(relation.target, related, undefined);
      const key = idOf(related, relation.target);
      if (key == null || keyText(entity[part.property] ?? key) !== keyText(key)) {
        throw invalid(
          `${model.name}.${relation.property} must have an id, and the same as ${model.name}.${part.property}.`,
        );
      }
      entity[part.property] ??= key;
    }
  }

  /** Writes the changed columns of one table. */
  async #savePart(subject: Subject, part: EntityModel, parent: ParentKey | undefined): Promise<void> {
    const { entity, exists, writer } = subject;
    const { property } = part.id;
    const values: Bag = {};
    const givenKeys: string[] = [];
    let extra = parent?.holder.tableOwner === part.tableOwner ? parent : undefined;
    for (const [at, { source, column }] of (part.joined ? [part] : part.lineage).flatMap(storedIn).entries()) {
      if (isRelation(source) ? part.idBehind(source) : source.readOnly) continue;
      let value: unknown;
      if (column === extra?.column) {
        value = extra.value;
        extra = undefined;
      } else if (isRelation(source)) {
        const setLater = (key: unknown): Promise<void> => {
          this.#givenKeys.add(keyPlace(part, column, entity[property]));
          return writer.update(part, { [`c${at}`]: key });
        };
        value = await this.#changedForeignKey(subject, source, setLater);
        if (value != null) givenKeys.push(column);
      } else {
        value = await this.#changedColumn(subject, source);
      }
      if (value !== undefined) values[`c${at}`] = value;
    }
    if (!exists) await writer.insert(part, { values, extra: extra ?? null });
    else if (Object.keys(values).length > 0) await writer.update(part, values);
    for (const column of givenKeys) this.#givenKeys.add(keyPlace(part, column, entity[property]));
  }

  /** `undefined` when there is nothing to write. */
  async #changedColumn(subject: Subject, column: ColumnModel): Promise<unknown> {
    const { entity, loaded } = subject;
    const value = await currentValue(entity, column.property);
    const cannotHaveChanged = !isObject(value) || sourceOfJson(value) !== undefined;
    if (value === undefined || (cannotHaveChanged && this.#ownLazyValue(subject, column.property))) return undefined;
    if (loaded?.hasColumn(column, value)) return undefined;
    loaded?.columnSaved(column, value);
    return value;
  }

  /** The lazy value that this property of this row was loaded with, if that is still there. */
  #ownLazyValue({ model, entity, exists }: Subject, property: string): LazyValue<unknown> | undefined {
    const value = entity[property];
    if (!exists || !(value instanceof LazyValue) || value.origin?.link.mapping.property !== property) return undefined;
    const { owner } = value.origin;
    const isThisRow = LoadedState.of(owner, { model, id: idOf(entity, model) }, this.#runner) !== undefined;
    return isThisRow && owner instanceof model.root.type ? value : undefined;
  }

  /** `undefined` when there is nothing to write now. A key whose entity was not found when loading is left as it is. */
  async #changedForeignKey(
    subject: Subject,
    relation: RelationModel,
    setLater: (key: unknown) => Promise<unknown>,
  ): Promise<unknown> {
    const { entity, loaded } = subject;
    const { owner, property, target, cascade } = relation;
    const isOwnLazy = this.#ownLazyValue(subject, property) !== undefined;
    const related = await currentValue(entity, property);
    const written = entity[property];
    if (related == null && written instanceof LazyValue) return isOwnLazy ? undefined : keyOfLazy(written, relation);
    if (related === undefined) return undefined;
    if (related !== null && !isObject(related)) {
      throw invalid(
        `${owner.name}.${property} takes a ${target.name} or { ${target.id.property} }, not ${describeKind(related)}.`,
      );
    }
    if (related && cascade) await this.#save(target, related, undefined);

    const now = related ? [related] : [];
    const before = loaded?.related(relation);
    if (isOwnLazy || (before && sameIds(idsOf(before, target), idsOf(now, target)))) return undefined;
    // A copy does not remember whether its null was set, or stood for a key that leads nowhere.
    if (!related && !before && (await this.#hasDanglingKey(subject, relation))) return undefined;
    loaded?.relationSaved(relation, now);
    if (!related) return null;
    const key = (): unknown => related[target.id.property];
    if (key() != null) return key();
    if (!this.#started.has(related)) {
      throw invalid(
        `${owner.name}.${property} holds a ${target.name} that has no id. Save that first, or mark the relation { cascade: true }.`,
      );
    }
    // It is waiting for this entity, further up. Its key is set before any list is compared with the rows.
    this.#ties.unshift(() => setLater(key()));
    return undefined;
  }

  async #hasDanglingKey({ model, entity, exists }: Subject, { owner, property }: RelationModel): Promise<boolean> {
    if (!exists) return false;
    const id = idOf(entity, model);
    return (await this.#runner.selectOne(statementId(owner, `${property}.dangling`), { id })) !== null;
  }

  /** Saves the entities of a relation that is stored in their table or in a join table, and then the ties to them. */
  async #saveRelated(subject: Subject, relation: RelationModel): Promise<void> {
    const { entity, loaded } = subject;
    const { owner, property, target, storage, many } = relation;
    const value = await currentValue(entity, property);
    if (value === undefined) return;
    const related = many && value !== null ? listOf(value) : [value ?? []].flat();
    if (!related) throw invalid(`${owner.name}.${property} takes an array, not ${describeKind(value)}.`);

    const id = entity[owner.id.property];
    const loadedWith = loaded?.related(relation) ?? this.#ownLazyValue(subject, property)?.loadedWith;
    // Where it is known what the relation held, rows that others have tied or untied since are left alone.
    const before = loadedWith && idsOf(loadedWith, target);
    const linked = async (): Promise<Ids> =>
      byText(await this.#runner.selectMany(statementId(owner, `${property}.linked`), { owner: id }));
    const change = (name: 'link' | 'unlink', ids: Ids): Promise<number> =>
      this.#runner.batch(
        statementId(owner, `${property}.${name}`),
        [...ids.values()].map((each) => ({ owner: id, target: each })),
      );
    const wasGivenKey = (child: unknown): boolean =>
      storage.in === 'target' && this.#givenKeys.has(keyPlace(storage.holder, storage.column, child));
    const unlinkRemoved = async (): Promise<void> => {
      const removed = without(before ?? (await linked()), idsOf(related, target));
      await change('unlink', byText([...removed.values()].filter((child) => !wasGivenKey(child))));
    };

    // A one-to-one's key is unique, so the old row has to let go of it first.
    if (!many) await unlinkRemoved();
    for (const each of related) {
      const isAdded = !before?.has(keyText(idOf(each, target)));
      await this.#save(target, each, storage.in === 'target' && isAdded ? { ...storage, value: id } : undefined);
    }
    loaded?.relationSaved(relation, related);
    this.#ties.push(async () => {
      if (many) await unlinkRemoved();
      const added = without(idsOf(related, target), before ?? new Map());
      if (added.size > 0) await change('link', without(added, await linked()));
    });
  }
}

/** The foreign key behind a lazy relation that was taken from another entity, and has given none. */
function keyOfLazy({ origin }: LazyValue<unknown>, { owner, property, target }: RelationModel): unknown {
  const holdsTheKey = origin?.link.mapping.select?.statementId === statementId(target, 'selectByKeys');
  if (origin && holdsTheKey && !target.id.typeHandler && !target.id.javaType) return origin.keys[0] ?? null;
  throw invalid(
    `${owner.name}.${property} holds a lazy relation of another entity. Write an await for it, and set its value.`,
  );
}

function keyPlace({ tableOwner }: EntityModel, column: string, id: unknown): string {
  return compositeKey([tableOwner.name, column, id]);
}

function idsOf(entities: readonly unknown[], model: EntityModel): Ids {
  return byText(entities.map((entity) => idOf(entity, model)));
}

function byText(ids: readonly unknown[]): Ids {
  return new Map(ids.map((id) => [keyText(id), id]));
}

function without(ids: Ids, others: Ids): Ids {
  return new Map([...ids].filter(([text]) => !others.has(text)));
}

function sameIds(left: Ids, right: Ids): boolean {
  return left.size === right.size && without(left, right).size === 0;
}

function invalid(message: string): TybatisError {
  return new TybatisError('INVALID_PARAMETER', message);
}
