import { keyText } from '../hydrate/keys';
import { LazyValue } from '../hydrate/lazy';
import type { StatementRunner } from '../session/statement-runner';
import { TybatisError } from '../support/errors';
import { type Bag, describeKind, isObject, isPlainObject, listOf } from '../support/kinds';
import { isRelation, statementId, storedIn } from './layout';
import type { EntityModel, RelationModel } from './model';

/** A foreign key that the parent's relation gives a child. */
interface ParentKey {
  readonly holder: EntityModel;
  readonly column: string;
  readonly value: unknown;
}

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
  return kinds.length === 0
    ? undefined
    : (root.family.find(({ discriminatorValue }) => discriminatorValue === kinds[0]) ?? root);
}

/** One `save`: stores entities, and then the ties between them, when all have their ids. */
export class Saving {
  private readonly started = new Set<object>();
  private readonly ties: (() => Promise<unknown>)[] = [];

  constructor(private readonly runner: StatementRunner) {}

  async saveAll(declared: EntityModel, entities: readonly unknown[]): Promise<void> {
    for (const entity of entities) await this.save(declared, entity, undefined);
    for (const tie of this.ties) await tie();
  }

  private async save(declared: EntityModel, entity: unknown, parent: ParentKey | undefined): Promise<void> {
    const model = isPlainObject(entity) ? declared : declared.family.findLast(({ type }) => entity instanceof type);
    if (!model || !isObject(entity))
      throw new TybatisError('INVALID_PARAMETER', `Cannot save ${describeKind(entity)} as ${declared.name}.`);
    if (this.started.has(entity)) return;
    this.started.add(entity);

    const { property } = model.id;
    const kind = entity[property] == null ? undefined : await storedKindOf(this.runner, model, entity[property]);
    if (kind && !model.family.includes(kind))
      throw new TybatisError(
        'INVALID_PARAMETER',
        `This ${model.name} has the id of a stored ${kind.name}, and an entity cannot change its class.`,
      );
    for (const part of model.joined ? model.lineage : [model])
      await this.savePart(part, entity, kind !== undefined, parent);
    for (const relation of model.lineage.flatMap(({ relations }) => relations)) {
      if (relation.cascade && relation.storage.in !== 'own') await this.saveRelated(relation, entity);
    }
  }

  /** Writes the columns of one table. */
  private async savePart(
    part: EntityModel,
    entity: Bag,
    exists: boolean,
    parent: ParentKey | undefined,
  ): Promise<void> {
    const { property } = part.id;
    const values: Bag = {};
    let extra = parent?.holder.tableOwner === part.tableOwner ? parent : undefined;
    for (const [at, { source, column }] of (part.joined ? [part] : part.lineage).flatMap(storedIn).entries()) {
      let value = await currentValue(entity, source.property);
      if (column === extra?.column) [value, extra] = [extra.value, undefined];
      else if (isRelation(source) && value != null) {
        value = await this.foreignKey(source, value, (key) =>
          this.runner.update(statementId(part, 'update'), { id: entity[property], values: { [`c${at}`]: key } }),
        );
      }
      if (value !== undefined) values[`c${at}`] = value;
    }
    const row = { id: entity[property] ?? null, values, extra: extra ?? null, key: null };
    if (exists)
      return void (Object.keys(values).length > 0 && (await this.runner.update(statementId(part, 'update'), row)));
    await this.runner.insert(statementId(part, 'insert'), row);
    const given = entity[property];
    if (given != null) return;
    if (row.key === null)
      throw new TybatisError(
        'INVALID_PARAMETER',
        `${part.name}.${property} is not set, and the database does not generate it.`,
      );
    entity[property] = row.key;
    // SQLite gives a rolled-back key to the next row, which saving this entity again would then overwrite.
    this.runner.onRollback(() => Reflect.set(entity, property, given));
  }

  private async foreignKey(
    { owner, property, target, cascade }: RelationModel,
    related: unknown,
    setLater: (key: unknown) => Promise<unknown>,
  ): Promise<unknown> {
    if (!isObject(related))
      throw new TybatisError(
        'INVALID_PARAMETER',
        `${owner.name}.${property} takes a ${target.name} or { ${target.id.property} }, not ${describeKind(related)}.`,
      );
    if (cascade) await this.save(target, related, undefined);
    const key = (): unknown => related[target.id.property];
    if (key() != null) return key();
    if (!this.started.has(related))
      throw new TybatisError(
        'INVALID_PARAMETER',
        `${owner.name}.${property} holds a ${target.name} that has no id. Save that first, or mark the relation { cascade: true }.`,
      );
    // It waits for this entity, further up.
    this.ties.push(() => setLater(key()));
    return undefined;
  }

  private async saveRelated(relation: RelationModel, entity: Bag): Promise<void> {
    const { owner, property, target, storage, many } = relation;
    const value = await currentValue(entity, property);
    if (value === undefined) return;
    const related = value === null ? [] : many ? listOf(value) : [value];
    if (!related)
      throw new TybatisError(
        'INVALID_PARAMETER',
        `${owner.name}.${property} takes an array, not ${describeKind(value)}.`,
      );
    const id = entity[owner.id.property];
    const idsOf = (items: readonly unknown[]): Map<string, unknown> =>
      new Map(items.map((each) => [keyText(each), each]));
    const wanted = (): Map<string, unknown> => idsOf(related.map((each) => (each as Bag | null)?.[target.id.property]));
    const linked = async (): Promise<Map<string, unknown>> =>
      idsOf(await this.runner.selectMany(statementId(owner, `${property}.linked`), { owner: id }));
    const change = (name: string, from: Map<string, unknown>, except: Map<string, unknown>): Promise<number> =>
      this.runner.batch(
        statementId(owner, `${property}.${name}`),
        [...from].filter(([key]) => !except.has(key)).map(([, each]) => ({ owner: id, target: each })),
      );

    // A one-to-one's key is unique, so the old row has to let go of it first.
    if (!many) await change('unlink', await linked(), wanted());
    for (const each of related)
      await this.save(target, each, storage.in === 'target' ? { ...storage, value: id } : undefined);
    this.ties.push(async () => {
      const current = await linked();
      await change('unlink', current, wanted());
      await change('link', wanted(), current);
    });
  }
}
