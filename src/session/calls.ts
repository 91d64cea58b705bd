import { bindCall, type BoundCall, type Call, CALL_RULES, describeStatement, makeCall } from '../bind/call';
import type { TransactionMode } from '../driver/driver';
import type { Engine } from '../engine/engine';
import { throughPlugins } from '../execute/plugins';
import { MISSING, readMember } from '../expression/members';
import { openCursor } from '../read/cursor';
import { selectPage } from '../read/page';
import { checkReturnsRows, selectObjects } from '../read/select';
import { TybatisError } from '../support/errors';
import { type Class, describeKind, ensure, isObject } from '../support/kinds';
import { checkOptions, whole } from '../support/options';
import { suggest } from '../support/suggest';
import { Scope } from '../transaction/scope';
import { prepareBatch, runBatch } from '../write/batch';
import { prepareWrite, write } from '../write/write';
import type { CallOptions, MapRequest, Page, PageRequest } from './api';
import type { MapperDefinition } from './define-mapper';
import { makeMapper } from './proxy';

const { timeoutMs, signal, useCache, allowFullTable } = CALL_RULES;
const PAGE_RULES = { timeoutMs, signal, useCache, allowFullTable, page: whole(1, 2 ** 31), size: whole(1, 2 ** 20) };

/** The calls of a session and of the factory. They differ only in the scope that a call runs in. */
export abstract class Calls {
  readonly #engine: Engine;
  #opened: Map<unknown, object> | undefined;

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /** Not a field, so that logging a session never prints the connection's options. */
  get engine(): Engine {
    return this.#engine;
  }

  /** Throws when no call may start. */
  protected abstract scope(): Scope;

  #call(id: string, parameter: unknown, options: CallOptions | undefined): Call {
    return makeCall(this.#engine.library.catalog, id, parameter, options);
  }

  #select(id: string, parameter: unknown, options: CallOptions | undefined): BoundCall {
    const call = bindCall(this.#call(id, parameter, options));
    checkReturnsRows(call);
    return call;
  }

  async selectMany(id: string, parameter?: unknown, options?: CallOptions): Promise<unknown[]> {
    const scope = this.scope();
    const call = this.#select(id, parameter, options);
    return await scope.run(() => selectObjects(scope, call));
  }

  selectList(id: string, parameter?: unknown, options?: CallOptions): Promise<unknown[]> {
    return this.selectMany(id, parameter, options);
  }

  async selectOne(id: string, parameter?: unknown, options?: CallOptions): Promise<unknown> {
    const scope = this.scope();
    const call = this.#select(id, parameter, options);
    const objects = await scope.run(() => selectObjects(scope, call));
    if (objects.length <= 1) return objects[0] ?? null;
    throw new TybatisError(
      'TOO_MANY_RESULTS',
      `${describeStatement(call.statement)} gave ${objects.length} objects where one or none was expected. Narrow its WHERE, or use selectMany.`,
    );
  }

  async selectMap(
    id: string,
    parameter: unknown,
    request: string | MapRequest,
    options?: CallOptions,
  ): Promise<Map<unknown, unknown>> {
    const { key, ...rest } = typeof request === 'object' ? { ...request } : { ...options, key: request };
    if (typeof key !== 'string')
      throw new TybatisError(
        'INVALID_CALL',
        "selectMap needs the property to key by, as in selectMap(id, parameter, 'id').",
      );
    const map = new Map<unknown, unknown>();
    for (const object of await this.selectMany(id, parameter, rest)) {
      if (object === null) continue;
      const value = key
        .split('.')
        .reduce((holder: unknown, name) => (holder === null ? null : readMember(holder, name)), object);
      if (value === MISSING)
        throw new TybatisError(
          'INVALID_RESULT',
          `The objects of ${id} have no property "${key}".${suggest(key, Object.keys(object as object))}`,
        );
      if (map.has(value))
        this.#engine.observer.warnOnce(
          `Several objects of ${id} have the same "${key}". selectMap keeps the last of each.`,
        );
      map.set(value, object);
    }
    return map;
  }

  async selectPage(id: string, parameter: unknown, request: PageRequest): Promise<Page<unknown>> {
    checkOptions('page option', request ?? undefined, PAGE_RULES);
    const { page, size, ...options } = request ?? {};
    if (page === undefined || size === undefined)
      throw new TybatisError(
        'INVALID_OPTION',
        'selectPage needs { page, size } as its last argument. The first page is 1.',
      );
    const scope = this.scope();
    const call = this.#select(id, parameter, options);
    return await scope.run(() =>
      throughPlugins(this.#engine.plugins, call, (changed) => selectPage(scope, changed, page, size)),
    );
  }

  selectCursor(id: string, parameter?: unknown, options?: CallOptions): AsyncIterableIterator<unknown> {
    try {
      return openCursor(this.scope(), this.#select(id, parameter, options));
    } catch (error) {
      // Every failure comes from reading, as with any async iterator.
      return (async function* () {
        yield await Promise.reject(error);
      })();
    }
  }

  async update(id: string, parameter?: unknown, options?: CallOptions): Promise<number> {
    const scope = this.scope();
    const call = prepareWrite(this.#call(id, parameter, options));
    return await scope.run(() => write(scope, call));
  }

  insert(id: string, parameter?: unknown, options?: CallOptions): Promise<number> {
    return this.update(id, parameter, options);
  }

  delete(id: string, parameter?: unknown, options?: CallOptions): Promise<number> {
    return this.update(id, parameter, options);
  }

  async batch(id: string, parameters: Iterable<unknown>, options?: CallOptions): Promise<number> {
    const scope = this.scope();
    const call = this.#call(id, null, options);
    if (!isObject(parameters) || !(Symbol.iterator in parameters))
      throw new TybatisError('INVALID_CALL', `batch takes a list of parameters, not ${describeKind(parameters)}.`);
    const calls = prepareBatch(Array.from(parameters, (parameter) => ({ ...call, parameter })));
    return await scope.run(() => runBatch(scope, calls));
  }

  /** Runs several calls as one: in a transaction of their own, or in the one around them. */
  async atomically<T>(work: (calls: Calls) => Promise<T>, mode?: TransactionMode): Promise<T> {
    const scope = this.scope();
    return await scope.run((channel) =>
      channel.atomically(async () => {
        const inner = new Scope(channel, true, scope);
        try {
          return await work(new ScopedCalls(inner));
        } finally {
          inner.state = 'ended';
        }
      }, mode),
    );
  }

  /** Runs `undo` if what has been written so far is rolled back. */
  onRollback(undo: () => void): void {
    this.scope().channel.transaction?.undoers.push(undo);
  }

  getMapper(mapper: string | MapperDefinition<unknown> | Class): object {
    return ensure((this.#opened ??= new Map()), mapper, () => {
      if (typeof mapper === 'function') return this.#engine.library.contribution(mapper, 'mapper').open(this);
      if (typeof mapper === 'string') return makeMapper(this, mapper, {});
      if (isObject(mapper?.methods)) return makeMapper(this, mapper.namespace, mapper.methods);
      throw new TybatisError(
        'INVALID_CALL',
        `getMapper takes a namespace, a defineMapper value or a @Mapper class, not ${describeKind(mapper)}.`,
      );
    });
  }

  getRepository(entity: Class): object {
    return this.#engine.library.contribution(entity, 'entity').open(this);
  }
}

class ScopedCalls extends Calls {
  readonly #scope: Scope;

  constructor(scope: Scope) {
    super(scope.channel.engine);
    this.#scope = scope;
  }

  protected scope(): Scope {
    this.#scope.check();
    return this.#scope;
  }
}
