import { bindCall, type BoundCall, type Call, innerCall, NO_OPTIONS } from '../bind/call';
import { cacheKey } from '../cache/entry';
import { execute } from '../execute/execute';
import { resultFailure } from '../execute/failure';
import { throughPlugins } from '../execute/plugins';
import { Assembler, constructorSelects, type Identities, type Pending } from '../hydrate/assemble';
import { readCell } from '../hydrate/creator';
import { compositeKey } from '../hydrate/keys';
import { LazyValue } from '../hydrate/lazy';
import type { Link } from '../hydrate/plan';
import type { Planner } from '../hydrate/planner';
import type { Mapping, NestedSelect, ResultMap, Statement } from '../mapper/model';
import { MapperError, TybatisError } from '../support/errors';
import { ensure, setPath } from '../support/kinds';
import { Lone } from '../template/scope';
import { Channel } from '../transaction/channel';
import { Scope, surroundingScope } from '../transaction/scope';
import type { ResultSet, Row } from '../values/column';
import { plannerFor } from './planners';

type Select = (scope: Scope, call: BoundCall, loader: GraphLoader) => Promise<unknown[]>;
type Groups = Map<string, unknown[]>;

const BATCH_KEYS = 1000;

const reach = new WeakMap<Statement, { any: boolean; inConstructor: boolean }>();

/** Whether any map that a statement can reach is filled from somewhere else than its own rows. */
function linksOf(statement: Statement): { any: boolean; inConstructor: boolean } {
  return ensure(reach, statement, () => {
    const maps = new Set(statement.resultMaps);
    for (const { args, mappings, discriminator } of maps) {
      for (const inner of [
        ...[...args, ...mappings].map(({ nested }) => nested),
        ...(discriminator?.cases.values() ?? []),
      ])
        if (inner) maps.add(inner);
    }
    const isLink = ({ select, resultSet }: Mapping): boolean => select !== undefined || resultSet !== undefined;
    const inConstructor = [...maps].some(({ args }) => args.some(isLink));
    return {
      inConstructor,
      any: inConstructor || statement.resultMaps.length > 1 || [...maps].some(({ mappings }) => mappings.some(isLink)),
    };
  });
}

export const needsLoader = (statement: Statement): boolean => linksOf(statement).any;

const selectOf = ({ mapping }: Link): NestedSelect => mapping.select as NestedSelect;
const keyOfCall = ({ statement, text, values }: BoundCall): string => cacheKey(statement.id, text.sql, values);

/** Fills the properties that come from nested selects and later result sets, for one call. */
export class GraphLoader {
  /** Each query runs once, and a cycle ends at the objects that are already being filled. */
  private readonly loaded = new Map<string, unknown[]>();
  private readonly batched = new Map<string, Groups>();
  private readonly grouped = new Map<ResultSet, Map<Mapping, Groups>>();
  private readonly constructing = new Set<string>();

  constructor(
    private readonly scope: Scope,
    private readonly select: Select,
    private readonly identities: Identities = new Map(),
  ) {}

  async objectsOf(
    call: BoundCall,
    sets: readonly ResultSet[],
    window?: { start: number; end: number },
    partial = false,
  ): Promise<unknown[]> {
    const { resultMaps } = call.statement;
    const key = keyOfCall(call);
    const lists: unknown[][] = [];
    let pending: Pending[] = [];
    this.constructing.add(key);
    for (const [at, map] of resultMaps.slice(0, sets.length).entries()) {
      const assembler = await this.assemble(call, this.planner(call, map, sets[at]), sets[at].rows);
      const objects = window ? assembler.objects.slice(window.start, window.end) : assembler.objects;
      // Objects outside the window need no selects.
      const dropped = new Set(window ? assembler.objects : []);
      for (const object of window ? objects : []) dropped.delete(object);
      pending = pending.concat(assembler.pending.filter(({ owner }) => !dropped.has(owner)));
      lists.push(objects);
    }
    this.constructing.delete(key);
    const result = resultMaps.length > 1 ? lists : (lists[0] ?? []);
    if (!partial && !call.options.offset && call.options.limit === undefined) this.loaded.set(key, result);
    await this.fill(call, pending, sets);
    return result;
  }

  private planner(call: Call, map: ResultMap, { columns }: ResultSet): Planner {
    return this.reading(call, () => plannerFor(this.scope.channel.engine, call, map, columns));
  }

  private reading<T>({ statement }: Call, work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw resultFailure(error, statement);
    }
  }

  private async assemble(call: Call, planner: Planner, rows: readonly Row[]): Promise<Assembler> {
    const ready = new Map<Link, Groups>();
    for (const row of linksOf(call.statement).inConstructor ? rows : []) {
      for (const { link, keys } of this.reading(call, () => constructorSelects(planner.root, row))) {
        ensure(ready, link, () => new Map()).set(compositeKey(keys), await this.load(call, link, keys));
      }
    }
    const preloaded = (link: Link, keys: readonly unknown[]): unknown =>
      valueOf(link, ready.get(link)?.get(compositeKey(keys)));
    return this.reading(call, () => new Assembler(planner, preloaded, this.identities).addAll(rows));
  }

  private async fill(call: Call, pending: readonly Pending[], sets: readonly ResultSet[]): Promise<void> {
    const byLink = new Map<Link, Pending[]>();
    for (const item of pending) ensure(byLink, item.link, () => []).push(item);
    for (const [link, items] of byLink) {
      const { select } = link.mapping;
      if (select?.lazy) {
        this.defer(call, link, items);
        continue;
      }
      const groups = !select
        ? await this.laterSet(call, link, sets)
        : select.batch
          ? await this.loadBatch(call, link, items)
          : undefined;
      for (const { owner, keys } of items) {
        setPath(
          owner,
          link.path,
          valueOf(link, groups ? groups.get(compositeKey(keys)) : await this.load(call, link, keys)),
        );
      }
    }
  }

  private nestedCall(call: Call, link: Link, parameter: unknown): BoundCall {
    return bindCall(innerCall(call, call.catalog.statement(selectOf(link).statementId), parameter));
  }

  private async load(call: Call, link: Link, keys: readonly unknown[]): Promise<unknown[]> {
    const nested = this.nestedCall(call, link, parameterOf(link, keys));
    const key = keyOfCall(nested);
    if (this.constructing.has(key)) {
      throw new MapperError(
        'INVALID_RESULT',
        `${nested.statement.id} is needed to construct its own result. A cycle can go through properties, but not constructors.`,
        link.mapping.at,
      );
    }
    const objects = this.loaded.get(key) ?? (await this.select(this.scope, nested, this));
    this.loaded.set(key, objects);
    return objects;
  }

  private async loadBatch(call: Call, link: Link, items: readonly Pending[]): Promise<Groups> {
    const { channel } = this.scope;
    const groups = ensure(
      this.batched,
      `${selectOf(link).statementId} ${link.mapping.foreignColumns.join()}`,
      () => new Map(),
    );
    const wanted = [
      ...new Map(items.filter(({ keys }) => keys.length > 0).map(({ keys }) => [compositeKey(keys), keys])),
    ].filter(([key]) => !groups.has(key));
    // All are marked first, so that a cycle does not ask for them again. Their lists are filled in place.
    for (const [key] of wanted) groups.set(key, []);
    const fills: (() => Promise<void>)[] = [];
    for (let start = 0; start < wanted.length; start += BATCH_KEYS) {
      const chunk = new Map(wanted.slice(start, start + BATCH_KEYS));
      const nested = this.nestedCall(call, link, new Lone([...chunk.values()].map((keys) => parameterOf(link, keys))));
      let found: [key: string, object: unknown][] = [];
      const result = await throughPlugins(channel.engine.plugins, nested, async (changed) => {
        const { sets } = await execute(channel, changed, changed);
        const grouped = await this.group(changed, link, changed.statement.resultMaps[0], sets[0]);
        found = [...grouped.groups].flatMap(([key, objects]) =>
          objects.map((object): [string, unknown] => [key, object]),
        );
        fills.push(() => this.fill(changed, grouped.pending, sets));
        return found.map(([, object]) => object);
      });
      const kept = result.length === found.length ? undefined : new Set(result);
      found.forEach(([key, object], at) => {
        if (!chunk.has(key)) {
          const reason = `${nested.statement.id} gave a row whose "${link.mapping.foreignColumns.join()}" equals no parent's key. It must select only the keys that it is given, and they must match exactly, letter case included.`;
          throw new MapperError('INVALID_RESULT', reason, link.mapping.at);
        }
        if (!kept || kept.has(object)) groups.get(key)?.push(kept ? object : result[at]);
      });
    }
    for (const fill of fills) await fill();
    return groups;
  }

  private async laterSet(call: Call, link: Link, sets: readonly ResultSet[]): Promise<Groups> {
    const { resultSet = '', nested, at } = link.mapping;
    const set = sets[call.statement.resultSets.indexOf(resultSet)] as ResultSet | undefined;
    if (!set)
      throw new MapperError(
        'INVALID_RESULT',
        `${call.statement.id} gave no result set named "${resultSet}". List the names in order in its "resultSets".`,
        at,
      );
    const known = ensure(this.grouped, set, () => new Map());
    if (known.has(link.mapping)) return known.get(link.mapping) as Groups;
    const { groups, pending } = await this.group(call, link, nested as ResultMap, set);
    known.set(link.mapping, groups);
    await this.fill(call, pending, sets);
    return groups;
  }

  /** The objects of a result set, by the parent that their foreign columns name. */
  private async group(
    call: Call,
    link: Link,
    map: ResultMap,
    set: ResultSet,
  ): Promise<{ groups: Groups; pending: Pending[] }> {
    const planner = this.planner(call, map, set);
    const rowsByKey = new Map<string, Row[]>();
    this.reading(call, () => {
      const cells = link.mapping.foreignColumns.map((column) => planner.keyCell(column));
      for (const row of set.rows)
        ensure(rowsByKey, compositeKey(cells.map((cell) => readCell(cell, row))), () => []).push(row);
    });
    const groups: Groups = new Map();
    const pending: Pending[] = [];
    for (const [key, rows] of rowsByKey) {
      const assembler = await this.assemble(call, planner, rows);
      groups.set(key, assembler.objects);
      for (const item of assembler.pending) pending.push(item);
    }
    return { groups, pending };
  }

  private defer(origin: Call, link: Link, items: readonly Pending[]): void {
    const { scope, select, identities } = this;
    const call: Call = { catalog: origin.catalog, statement: origin.statement, parameter: null, options: NO_OPTIONS };
    const later = async <T>(work: (loader: GraphLoader) => Promise<T>): Promise<T> => {
      const current = scopeForLazyLoad(scope);
      return await current.run(() => work(new GraphLoader(current, select, identities)));
    };
    const all = selectOf(link).batch
      ? new LazyValue(() => later((loader) => loader.loadBatch(call, link, items)))
      : undefined;
    for (const { owner, keys } of items) {
      const objects = async (): Promise<unknown[] | undefined> =>
        all ? (await all).get(compositeKey(keys)) : await later((loader) => loader.load(call, link, keys));
      setPath(owner, link.path, new LazyValue(async () => valueOf(link, keys.length > 0 ? await objects() : [])));
    }
  }
}

/** The transaction around the `await`; else the session that made the object, while it is open; else any connection. */
function scopeForLazyLoad(origin: Scope): Scope {
  const { engine } = origin.channel;
  const around = surroundingScope(engine);
  if (around?.state === 'open') return around;
  let scope: Scope | undefined = origin;
  while (scope && scope.state !== 'open') scope = scope.outer;
  if (engine.state === 'closed')
    throw new TybatisError('CLOSED', 'A lazy property cannot load, since the factory is closed.');
  return scope?.channel.opened ? scope : new Scope(new Channel(engine));
}

function parameterOf(link: Link, values: readonly unknown[]): unknown {
  const { keys } = selectOf(link);
  return keys[0].name === undefined ? values[0] : Object.fromEntries(keys.map(({ name }, at) => [name, values[at]]));
}

function valueOf({ mapping }: Link, objects: readonly unknown[] = []): unknown {
  if (mapping.many) return [...objects];
  if (objects.length <= 1) return objects[0] ?? null;
  const source = mapping.select?.statementId ?? `the result set "${mapping.resultSet}"`;
  throw new MapperError(
    'TOO_MANY_RESULTS',
    `The association "${mapping.property}" takes one object, but ${source} gave ${objects.length}.`,
    mapping.at,
  );
}
