import type { Page } from '../read/page-request';
import type { Slice } from '../read/slice-request';
import type { EntityFilter, EntityPageQuery, EntityQuery, EntitySliceQuery, Repository } from '../session/repository';
import type { StatementRunner } from '../session/statement-runner';
import { TybatisError } from '../support/errors';
import { type Bag, describeKind, isPlainObject, listOf } from '../support/kinds';
import { anything, checkOptions, type Rule } from '../support/options';
import { checkedId, describeId, idOf, idText } from './ids';
import { statementId } from './layout';
import type { EntityModel } from './model';
import { QueryBuilder } from './query';
import { RowWriter } from './row-writer';
import { Saving, storedKindOf } from './saving';

const IDS_PER_QUERY = 1000;
const READ_ONLY = { readOnly: true };

/** The calls that these go on to check the values. */
const FILTER_RULES = { where: anything, timeoutMs: anything, signal: anything };
const ORDER_RULES = { ...FILTER_RULES, orderBy: anything };
const QUERY_RULES = { ...ORDER_RULES, offset: anything, limit: anything };
const PAGE_RULES = { ...ORDER_RULES, page: anything, size: anything };
const SLICE_RULES = { ...ORDER_RULES, size: anything, after: anything };

export class EntityRepository implements Repository<Bag> {
  readonly #model: EntityModel;
  readonly #runner: StatementRunner;

  constructor(model: EntityModel, runner: StatementRunner) {
    this.#model = model;
    this.#runner = runner;
  }

  selectAll(): Promise<Bag[]> {
    return this.#read((runner) => runner.selectMany(statementId(this.#model, 'selectAll')));
  }

  async selectById(given: unknown): Promise<Bag | null> {
    const id = checkedId(given, this.#model);
    return await this.#read((runner) => this.#byId(runner, id));
  }

  async selectMany(query: EntityQuery<Bag> = {}): Promise<Bag[]> {
    const { parameter, options } = this.#split(query, QUERY_RULES);
    return await this.#read((runner) => runner.selectMany(statementId(this.#model, 'selectWhere'), parameter, options));
  }

  async selectOne(query: EntityFilter<Bag>): Promise<Bag | null> {
    checkOptions('query option', query ?? null, FILTER_RULES);
    const [first = null, second] = await this.selectMany({ ...query, limit: 2 });
    if (!second) return first;
    throw new TybatisError(
      'TOO_MANY_RESULTS',
      `More than one ${this.#model.name} meets the conditions. Narrow them, or use selectMany with a limit.`,
    );
  }

  async selectPage(query: EntityPageQuery<Bag>): Promise<Page<Bag>> {
    const { parameter, options } = this.#split(query, PAGE_RULES);
    return await this.#read((runner) => runner.selectPage(statementId(this.#model, 'selectWhere'), parameter, options));
  }

  async selectSlice(query: EntitySliceQuery<Bag>): Promise<Slice<Bag>> {
    const { parameter, options } = this.#split(query, SLICE_RULES);
    return await this.#read((runner) =>
      runner.selectSlice(statementId(this.#model, 'selectWhere'), parameter, options),
    );
  }

  async count(query: EntityFilter<Bag> = {}): Promise<number> {
    const { parameter, options } = this.#split(query, FILTER_RULES);
    return Number(await this.#runner.selectOne(statementId(this.#model, 'countWhere'), parameter, options));
  }

  async exists(query: EntityFilter<Bag> = {}): Promise<boolean> {
    const { parameter, options } = this.#split(query, FILTER_RULES);
    return (await this.#runner.selectOne(statementId(this.#model, 'existsWhere'), parameter, options)) !== null;
  }

  #split<Q extends EntityQuery<Bag>>(
    query: Q,
    rules: Record<string, Rule>,
  ): { parameter: Bag; options: Omit<Q, 'where' | 'orderBy'> } {
    checkOptions('query option', query ?? null, rules);
    const { where, orderBy, ...options } = query;
    const builder = new QueryBuilder(this.#model, this.#runner.catalog);
    return { parameter: { parts: builder.where(where), order: builder.order(orderBy) }, options };
  }

  /** In one transaction, so that an entity and its eager relations agree. */
  #read<T>(work: (runner: StatementRunner) => Promise<unknown>): Promise<T> {
    return this.#runner.atomically(work, READ_ONLY) as Promise<T>;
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
      const ids = entities.map((entity) => idOf(entity, model));
      const stored = new Map<string, Bag>();
      for (let start = 0; start < ids.length && model.ids.length === 1; start += IDS_PER_QUERY) {
        const found = (await runner.selectMany(statementId(model, 'selectByIds'), {
          ids: ids.slice(start, start + IDS_PER_QUERY),
        })) as Bag[];
        for (const entity of found) stored.set(idText(idOf(entity, model), model), entity);
      }
      const result: Bag[] = [];
      // The database may spell an id otherwise than it was given, as with a UUID's letter case.
      for (const id of ids) result.push(stored.get(idText(id, model)) ?? ((await this.#byId(runner, id)) as Bag));
      return result;
    });
  }

  async delete(entityOrId: Bag | string | number | bigint): Promise<number> {
    const model = this.#model;
    const isEntity = isPlainObject(entityOrId) || Object(entityOrId) instanceof model.root.type;
    const id = isEntity ? idOf(entityOrId, model) : checkedId(entityOrId, model);
    if (id == null) {
      throw new TybatisError(
        'INVALID_PARAMETER',
        `This ${model.name} has no ${describeId(model)}, so it cannot be deleted.`,
      );
    }
    return await this.#runner.atomically(async (runner) => {
      const kind = await storedKindOf(runner, model, id);
      if (!kind || !model.family.includes(kind)) return 0;
      if (isEntity) await new RowWriter(runner, kind, entityOrId as Bag).checkVersion();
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
