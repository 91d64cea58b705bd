import { bindCall } from '../bind/bind-call';
import { type BoundCall, type Call, innerCall } from '../bind/call';
import { NO_OPTIONS } from '../bind/call-options';
import { cacheKey } from '../cache/entry';
import { execute } from '../execute/execute';
import { throughPlugins } from '../execute/plugins';
import { Assembler, constructorSelects, type Identities, type Pending, type Preloaded } from '../hydrate/assemble';
import { readCell, valueAt } from '../hydrate/creator';
import { compositeKey } from '../hydrate/keys';
import { LazyValue } from '../hydrate/lazy';
import type { Link } from '../hydrate/plan';
import type { Planner } from '../hydrate/planner';
import type { Mapping, ResultMap } from '../mapper/model';
import { MapperError } from '../support/errors';
import { ensure, setPath } from '../support/kinds';
import { Lone } from '../template/scope';
import type { Scope } from '../transaction/scope';
import type { ResultSet, Row } from '../values/column';
import { plannerFor } from './assemble';
import {
  type Batch,
  comparesExactly,
  foreignCells,
  type Key,
  lookalikes,
  matchesOnlyOwnKey,
  nameOfKey,
} from './batch-keys';
import { fetchRows, type Kept } from './fetch';
import { scopeForLazyLoad } from './lazy-scope';
import { hasConstructorLinks, linkParameter, linkValue, selectOf } from './links';
import { readingResult } from './result-failure';

/** Objects by the key of the parent that they belong to. */
type Groups = Map<string, unknown[]>;

type Assembled = Pick<Assembler, 'objects' | 'pending'>;

interface Child {
  readonly parentKey: string;
  readonly object: unknown;
}

/** Objects that have been made, and the properties of theirs that are still to be filled. */
interface Unfilled {
  readonly call: Call;
  readonly pending: readonly Pending[];
  readonly sets: readonly ResultSet[];
}

/** One batched link that is being loaded. */
interface Loading {
  readonly call: Call;
  readonly link: Link;
  readonly groups: Groups;
  readonly unfilled: Unfilled[];
}

const KEYS_PER_BATCH = 1000;

const keyOfCall = ({ statement, text, values }: BoundCall): string => cacheKey(statement.id, text.sql, values);

/** Fills the properties that come from nested selects and later result sets, for one call. */
export class NestedLoader {
  readonly #scope: Scope;
  readonly #identities: Identities;
  /** By query. Each runs once, and a cycle ends at the objects that are already being filled. */
  readonly #loaded = new Map<string, unknown[]>();
  /** The queries whose objects are waiting for their constructors' arguments. */
  readonly #constructing = new Set<string>();
  readonly #batches = new Map<string, Groups>();
  readonly #laterSets = new Map<ResultSet, Map<Mapping, Groups>>();

  constructor(scope: Scope, identities: Identities = new Map()) {
    this.#scope = scope;
    this.#identities = identities;
    scope.channel.expectSeveralStatements();
  }

  select(original: BoundCall): Promise<unknown[]> {
    const { channel } = this.#scope;
    return throughPlugins(channel.engine.plugins, original, async (call) => {
      const { sets, toKeep } = await fetchRows(channel, call);
      const { objects, pending } = await this.#assembleSets(call, sets, toKeep);
      const isWhole = !call.options.offset && call.options.limit === undefined;
      if (isWhole) this.#loaded.set(keyOfCall(call), objects);
      await this.#fill({ call, pending, sets });
      return objects;
    });
  }

  async objectsOfPart(call: BoundCall, set: ResultSet): Promise<unknown[]> {
    const { objects, pending } = await this.#assembleSets(call, [set]);
    await this.#fill({ call, pending, sets: [set] });
    return objects;
  }

  /** The objects to keep, and how many there are in all. */
  async keptOf(call: BoundCall, set: ResultSet, toKeep: Kept): Promise<{ items: unknown[]; total: number }> {
    const all = await this.#assembleSets(call, [set]);
    const { objects, pending } = onlyKept(all, toKeep);
    await this.#fill({ call, pending, sets: [set] });
    return { items: objects, total: all.objects.length };
  }

  async #assembleSets(call: BoundCall, sets: readonly ResultSet[], toKeep?: Kept): Promise<Assembled> {
    const { resultMaps } = call.statement;
    const key = keyOfCall(call);
    const parts: Assembled[] = [];
    this.#constructing.add(key);
    for (const [at, map] of resultMaps.slice(0, sets.length).entries()) {
      const planner = plannerFor(this.#scope.channel.engine, call, map, sets[at].columns);
      const assembler = await this.#assemble(call, planner, sets[at].rows);
      parts.push(toKeep ? onlyKept(assembler, toKeep) : assembler);
    }
    this.#constructing.delete(key);
    const lists = parts.map((part) => part.objects);
    return {
      objects: resultMaps.length > 1 ? lists : (lists[0] ?? []),
      pending: parts.flatMap((part) => part.pending),
    };
  }

  /** A constructor's nested selects run first, since their objects are its arguments. */
  async #assemble(call: Call, planner: Planner, rows: readonly Row[]): Promise<Assembler> {
    const ready = new Map<Link, Groups>();
    for (const row of hasConstructorLinks(call.statement) ? rows : []) {
      for (const { link, keys } of readingResult(call, () => constructorSelects(planner.root, row))) {
        ensure(ready, link, () => new Map()).set(compositeKey(keys), await this.#loadOne(call, link, keys));
      }
    }
    const preloaded: Preloaded = (link, keys) => linkValue(link, ready.get(link)?.get(compositeKey(keys)));
    return readingResult(call, () => new Assembler(planner, preloaded, this.#identities).addAll(rows));
  }

  async #fill({ call, pending, sets }: Unfilled): Promise<void> {
    const byLink = new Map<Link, Pending[]>();
    for (const item of pending) ensure(byLink, item.link, () => []).push(item);
    for (const [link, items] of byLink) {
      const { select } = link.mapping;
      if (!select) addFromLaterSet(items, await this.#laterSet(call, link, sets));
      else if (select.lazy) this.#defer(call, link, items);
      else if (select.batch) setFromBatch(items, await this.#loadBatch(call, link, items));
      else await this.#loadEach(call, items);
    }
  }

  async #loadEach(call: Call, items: readonly Pending[]): Promise<void> {
    for (const { owner, link, keys } of items) {
      setPath(owner, link.path, linkValue(link, await this.#loadOne(call, link, keys)));
    }
  }

  async #loadOne(call: Call, link: Link, keys: readonly unknown[]): Promise<unknown[]> {
    const nested = nestedCall(call, link, linkParameter(link, keys));
    const key = keyOfCall(nested);
    if (this.#constructing.has(key)) {
      throw new MapperError(
        'INVALID_RESULT',
        `${nested.statement.id} is needed to construct its own result. A cycle can go through properties, but not constructors.`,
        link.mapping.at,
      );
    }
    const objects = this.#loaded.get(key) ?? (await this.select(nested));
    this.#loaded.set(key, objects);
    return objects;
  }

  async #loadBatch(call: Call, link: Link, items: readonly Pending[]): Promise<Groups> {
    const batchName = `${selectOf(link).statementId} ${link.mapping.foreignColumns.join()}`;
    const groups = ensure(this.#batches, batchName, () => new Map());
    const wanted: Key[] = [];
    for (const { keys } of items) {
      const name = nameOfKey(keys);
      if (keys.length === 0 || groups.has(name)) continue;
      // It is marked before any select runs, so that a cycle does not ask for it again.
      groups.set(name, []);
      wanted.push(keys);
    }
    const alone = lookalikes(wanted);
    const together = wanted.filter((key) => !alone.has(key));
    const loading: Loading = { call, link, groups, unfilled: [] };
    for (let start = 0; start < together.length; start += KEYS_PER_BATCH) {
      const keys = together.slice(start, start + KEYS_PER_BATCH);
      if (!(await this.#selectChildren(loading, keys))) for (const key of keys) alone.add(key);
    }
    for (const key of alone) await this.#selectChildren(loading, [key]);
    for (const each of loading.unfilled) await this.#fill(each);
    return groups;
  }

  /** Runs one batched select. Gives `false`, and keeps nothing, if it is not certain which key each row belongs to. */
  async #selectChildren({ call: parent, link, groups, unfilled }: Loading, keys: readonly Key[]): Promise<boolean> {
    const { channel } = this.#scope;
    let found: Child[] = [];
    let isCertain = true;
    const returned = await throughPlugins(channel.engine.plugins, batchCall(parent, link, keys), async (call) => {
      const { sets } = await execute(channel, call, call);
      const planner = plannerFor(channel.engine, call, call.statement.resultMaps[0], sets[0].columns);
      const byParent = await this.#rowsByKey(parent, { call, link, keys, planner, rows: sets[0].rows });
      isCertain = byParent !== undefined;
      const made = await this.#assembleGroups(call, planner, byParent ?? new Map());
      found = [...made.groups].flatMap(([parentKey, objects]) => objects.map((object) => ({ parentKey, object })));
      unfilled.push({ call, pending: made.pending, sets });
      return found.map(({ object }) => object);
    });
    for (const { parentKey, object } of keptByPlugins(found, returned)) groups.get(parentKey)?.push(object);
    return isCertain;
  }

  /** A batch's rows by the name of their key, or `undefined` if the database may match them otherwise. */
  async #rowsByKey(parent: Call, batch: Batch): Promise<Map<string, readonly Row[]> | undefined> {
    const { call, link, keys, planner, rows } = batch;
    const bySpelling = readingResult(call, () => rowsByParent(planner, link, rows));
    const names = new Map(keys.map((key) => [compositeKey(key), nameOfKey(key)]));
    const hasStray = [...bySpelling.keys()].some((spelling) => !names.has(spelling));
    if (hasStray && (comparesExactly(batch) || ignoresKeys(parent, link, keys[0]))) throw strayChild(call, link);
    if (keys.length === 1) return new Map([[nameOfKey(keys[0]), rows]]);
    if (hasStray || !(await matchesOnlyOwnKey(this.#scope.channel, batch))) return undefined;
    return new Map([...bySpelling].map(([spelling, own]) => [names.get(spelling) as string, own]));
  }

  async #laterSet(call: Call, link: Link, sets: readonly ResultSet[]): Promise<Groups> {
    const { resultSet = '', nested, at } = link.mapping;
    const set = sets[call.statement.resultSets.indexOf(resultSet)] as ResultSet | undefined;
    if (!set) {
      const reason = `${call.statement.id} gave no result set named "${resultSet}". List the names in order in its "resultSets".`;
      throw new MapperError('INVALID_RESULT', reason, at);
    }
    const byMapping = ensure(this.#laterSets, set, () => new Map());
    const known = byMapping.get(link.mapping);
    if (known) return known;
    const planner = plannerFor(this.#scope.channel.engine, call, nested as ResultMap, set.columns);
    const byParent = readingResult(call, () => rowsByParent(planner, link, set.rows));
    const { groups, pending } = await this.#assembleGroups(call, planner, byParent);
    byMapping.set(link.mapping, groups);
    await this.#fill({ call, pending, sets });
    return groups;
  }

  async #assembleGroups(
    call: Call,
    planner: Planner,
    byParent: ReadonlyMap<string, readonly Row[]>,
  ): Promise<{ groups: Groups; pending: Pending[] }> {
    const groups: Groups = new Map();
    const pending: Pending[] = [];
    for (const [parentKey, rows] of byParent) {
      const assembler = await this.#assemble(call, planner, rows);
      groups.set(parentKey, assembler.objects);
      for (const item of assembler.pending) pending.push(item);
    }
    return { groups, pending };
  }

  #defer({ catalog, statement }: Call, link: Link, items: readonly Pending[]): void {
    // A lazy value keeps neither this loader's objects nor the call's parameter and signal.
    const origin = this.#scope;
    const identities = this.#identities;
    const call: Call = { catalog, statement, parameter: null, options: NO_OPTIONS };
    const later = async <T>(work: (loader: NestedLoader) => Promise<T>): Promise<T> => {
      const scope = scopeForLazyLoad(origin);
      return await scope.run(() => work(new NestedLoader(scope, identities)));
    };
    const loadAll = (): Promise<Groups> => later((loader) => loader.#loadBatch(call, link, items));
    const batch = selectOf(link).batch ? new LazyValue(loadAll) : undefined;
    const load = async (keys: readonly unknown[]): Promise<unknown[] | undefined> => {
      if (keys.length === 0) return [];
      if (batch) return (await batch).get(nameOfKey(keys));
      return await later((loader) => loader.#loadOne(call, link, keys));
    };
    for (const { owner, keys } of items) {
      setPath(owner, link.path, new LazyValue(async () => linkValue(link, await load(keys)), { owner, link, keys }));
    }
  }
}

function nestedCall(call: Call, link: Link, parameter: unknown): BoundCall {
  return bindCall(innerCall(call, call.catalog.statement(selectOf(link).statementId), parameter));
}

function batchCall(call: Call, link: Link, keys: readonly Key[]): BoundCall {
  return nestedCall(call, link, new Lone(keys.map((key) => linkParameter(link, key))));
}

/** Whether the select is the same query when it is given more keys. */
function ignoresKeys(call: Call, link: Link, key: Key): boolean {
  return keyOfCall(batchCall(call, link, [key])) === keyOfCall(batchCall(call, link, [key, key]));
}

/** The other objects are dropped, and need no selects. */
function onlyKept({ objects, pending }: Assembled, { start, end }: Kept): Assembled {
  const kept = objects.slice(start, end);
  const dropped = new Set(objects);
  for (const object of kept) dropped.delete(object);
  return { objects: kept, pending: pending.filter(({ owner }) => !dropped.has(owner)) };
}

function setFromBatch(items: readonly Pending[], groups: Groups): void {
  for (const { owner, link, keys } of items) setPath(owner, link.path, linkValue(link, groups.get(nameOfKey(keys))));
}

/** As in MyBatis, a row of NULLs gives no child, and a list keeps the items that its class started it with. */
function addFromLaterSet(items: readonly Pending[], groups: Groups): void {
  for (const { owner, link, keys } of items) {
    const children = groups.get(compositeKey(keys))?.filter((child) => child !== null) ?? [];
    if (!link.mapping.many) setPath(owner, link.path, linkValue(link, children));
    else for (const child of children) (valueAt(owner, link.path) as unknown[]).push(child);
  }
}

function rowsByParent(planner: Planner, link: Link, rows: readonly Row[]): Map<string, Row[]> {
  const cells = foreignCells(link, planner);
  const byParent = new Map<string, Row[]>();
  for (const row of rows) ensure(byParent, compositeKey(cells.map((cell) => readCell(cell, row))), () => []).push(row);
  return byParent;
}

/** A plugin that returns as many objects may have replaced each. One that returns fewer has filtered them. */
function keptByPlugins(found: readonly Child[], returned: readonly unknown[]): Child[] {
  if (returned.length === found.length) return found.map(({ parentKey }, at) => ({ parentKey, object: returned[at] }));
  const kept = new Set(returned);
  return found.filter(({ object }) => kept.has(object));
}

function strayChild({ statement }: Call, { mapping }: Link): MapperError {
  const reason = `${statement.id} gave a row whose "${mapping.foreignColumns.join()}" equals no parent's key. It must select only the keys that it is given.`;
  return new MapperError('INVALID_RESULT', reason, mapping.at);
}
