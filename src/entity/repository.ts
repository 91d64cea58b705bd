import { keyText } from '../hydrate/keys';
import type { Repository } from '../session/repository';
import type { StatementRunner } from '../session/statement-runner';
import { TybatisError } from '../support/errors';
import { type Bag, describeKind, isPlainObject, listOf } from '../support/kinds';
import { statementId } from './layout';
import type { EntityModel } from './model';
import { Saving, storedKindOf } from './saving';

const IDS_PER_QUERY = 1000;
const READ_ONLY = { readOnly: true };

export class EntityRepository implements Repository<Bag> {
  readonly #model: EntityModel;
  readonly #runner: StatementRunner;

  constructor(model: EntityModel, runner: StatementRunner) {
    this.#model = model;
    this.#runner = runner;
  }

  selectAll(): Promise<Bag[]> {
    return this.#runner.atomically(
      async (runner) => (await runner.selectMany(statementId(this.#model, 'selectAll'))) as Bag[],
      READ_ONLY,
    );
  }

  selectById(id: unknown): Promise<Bag | null> {
    return this.#runner.atomically((runner) => this.#byId(runner, id), READ_ONLY);
  }

  async #byId(runner: StatementRunner, id: unknown): Promise<Bag | null> {
    return (await runner.selectOne(statementId(this.#model, 'selectById'), { id })) as Bag | null;
  }

  async save(entity: Bag): Promise<Bag> {
    return (await this.saveAll([entity]))[0];
  }

  async saveAll(given: readonly Bag[]): Promise<Bag[]> {
    const model = this.#model;
    const entities = listOf(given) as Bag[] | undefined;
    if (!entities) throw new TybatisError('INVALID_PARAMETER', `saveAll takes an array, not ${describeKind(given)}.`);
    return await this.#runner.atomically(async (runner) => {
      await new Saving(runner).saveAll(model, entities);
      const ids = entities.map((entity) => entity[model.id.property]);
      const stored = new Map<string, Bag>();
      for (let start = 0; start < ids.length; start += IDS_PER_QUERY) {
        const found = (await runner.selectMany(statementId(model, 'selectByIds'), {
          ids: ids.slice(start, start + IDS_PER_QUERY),
        })) as Bag[];
        for (const entity of found) stored.set(keyText(entity[model.id.property]), entity);
      }
      const result: Bag[] = [];
      // The database may spell an id otherwise than it was given, as with a UUID's letter case.
      for (const id of ids) result.push(stored.get(keyText(id)) ?? ((await this.#byId(runner, id)) as Bag));
      return result;
    });
  }

  async delete(entityOrId: Bag | string | number | bigint): Promise<number> {
    const model = this.#model;
    const id =
      isPlainObject(entityOrId) || Object(entityOrId) instanceof model.root.type
        ? (entityOrId as Bag)[model.id.property]
        : entityOrId;
    if (id == null)
      throw new TybatisError(
        'INVALID_PARAMETER',
        `This ${model.name} has no ${model.id.property}, so it cannot be deleted.`,
      );
    return await this.#runner.atomically(async (runner) => {
      const kind = await storedKindOf(runner, model, id);
      if (!kind || !model.family.includes(kind)) return 0;
      for (const { owner, property, storage } of kind.lineage.flatMap(({ relations }) => relations)) {
        if (storage.in === 'table') await runner.delete(statementId(owner, `${property}.unlinkAll`), { owner: id });
      }
      let rows = 0;
      for (const part of kind.joined ? kind.lineage.reverse() : [kind])
        rows = await runner.delete(statementId(part, 'delete'), { id });
      return rows;
    });
  }
}
