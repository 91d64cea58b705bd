import { bindCall } from '../bind/bind-call';
import { type BoundCall, makeCall } from '../bind/call';
import type { CallOptions } from '../bind/call-options';
import type { TransactionMode } from '../driver/driver';
import type { Engine } from '../engine/engine';
import type { Catalog } from '../mapper/catalog';
import { describeStatement } from '../mapper/model';
import { openCursor } from '../read/cursor';
import { keyBy } from '../read/key-by';
import { selectPage } from '../read/page';
import { checkPageRequest, type Page } from '../read/page-request';
import { checkReturnsRows, selectObjects } from '../read/select';
import { selectSlice } from '../read/slice';
import { checkSliceRequest, type Slice, type SliceRequest } from '../read/slice-request';
import { TybatisError } from '../support/errors';
import { type Class, describeKind, ensure, isObject } from '../support/kinds';
import { Scope } from '../transaction/scope';
import { prepareBatch, runBatch } from '../write/batch';
import { type BatchOptions, splitBatchOptions } from '../write/batch-options';
import { Script, type ScriptOptions } from '../write/run-script';
import { prepareWrite, write } from '../write/write';
import type { MapperDefinition } from './define-mapper';
import type { Library } from './library';
import { inOrder, type OrderedPageRequest, parseOrder } from './page-order';
import { makeMapper } from './proxy';
import type { MapRequest } from './queries';
import type { StatementRunner } from './statement-runner';

/** What a factory and all of its sessions have in common. */
export interface Shared {
  readonly engine: Engine;
  readonly library: Library;
}

/**
 * The calls of a session and of the factory, which differ only in the scope that a call runs in. Each call binds its
 * parameter at once, and then waits for its turn.
 */
export abstract class Caller implements StatementRunner {
  // Private, so that logging a session never prints the connection's options.
  readonly #shared: Shared;
  #mappers: Map<unknown, object> | undefined;

  constructor(shared: Shared) {
    this.#shared = shared;
  }

  get engine(): Engine {
    return this.#shared.engine;
  }

  get catalog(): Catalog {
    return this.#shared.library.catalog;
  }

  /** Throws when no call may start. */
  protected abstract scope(): Scope;

  #bindSelect(id: string, parameter: unknown, options: CallOptions | undefined): BoundCall {
    const call = bindCall(makeCall(this.catalog, id, parameter, options));
    checkReturnsRows(call);
    return call;
  }

  async selectMany(id: string, parameter?: unknown, options?: CallOptions): Promise<unknown[]> {
    const scope = this.scope();
    const call = this.#bindSelect(id, parameter, options);
    return await scope.run(() => selectObjects(scope, call), call);
  }

  selectList(id: string, parameter?: unknown, options?: CallOptions): Promise<unknown[]> {
    return this.selectMany(id, parameter, options);
  }

  async selectOne(id: string, parameter?: unknown, options?: CallOptions): Promise<unknown> {
    const scope = this.scope();
    const call = this.#bindSelect(id, parameter, options);
    const objects = await scope.run(() => selectObjects(scope, call), call);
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
    const { key, ...callOptions } = { ...options, ...(typeof request === 'object' ? request : { key: request }) };
    if (typeof key !== 'string') {
      const message = "selectMap needs the property to key by, as in selectMap(id, parameter, 'id').";
      throw new TybatisError('INVALID_CALL', message);
    }
    return keyBy(await this.selectMany(id, parameter, callOptions), { id, key, observer: this.engine.observer });
  }

  async selectPage(id: string, parameter: unknown, given: OrderedPageRequest): Promise<Page<unknown>> {
    if (!isObject(given)) checkPageRequest(given);
    const { orderBy, ...request } = given;
    checkPageRequest(request);
    const order = parseOrder(orderBy);
    const { page, size, ...options } = request;
    const scope = this.scope();
    const call = this.#bindSelect(id, parameter, options);
    return await scope.run(async () => {
      const ordered = order.length > 0 ? await inOrder(scope.channel, call, order) : call;
      return await selectPage(scope, ordered, { page, size });
    }, call);
  }

  async selectSlice(id: string, parameter: unknown, request: SliceRequest): Promise<Slice<unknown>> {
    checkSliceRequest(request);
    const { size, after, ...options } = request;
    const scope = this.scope();
    const call = this.#bindSelect(id, parameter, options);
    return await scope.run(() => selectSlice(scope, call, { size, after }), call);
  }

  selectCursor(id: string, parameter?: unknown, options?: CallOptions): AsyncIterableIterator<unknown> {
    try {
      return openCursor(this.scope(), this.#bindSelect(id, parameter, options));
    } catch (error) {
      return failOnRead(error);
    }
  }

  async update(id: string, parameter?: unknown, options?: CallOptions): Promise<number> {
    const scope = this.scope();
    const call = prepareWrite(makeCall(this.catalog, id, parameter, options));
    return await scope.run(() => write(scope, call), call);
  }

  insert(id: string, parameter?: unknown, options?: CallOptions): Promise<number> {
    return this.update(id, parameter, options);
  }

  delete(id: string, parameter?: unknown, options?: CallOptions): Promise<number> {
    return this.update(id, parameter, options);
  }

  async batch(id: string, parameters: Iterable<unknown>, options?: BatchOptions): Promise<number> {
    const scope = this.scope();
    const { merge, callOptions } = splitBatchOptions(options);
    const call = makeCall(this.catalog, id, null, callOptions);
    if (!isObject(parameters) || !(Symbol.iterator in parameters)) {
      throw new TybatisError('INVALID_CALL', `batch takes a list of parameters, not ${describeKind(parameters)}.`);
    }
    const items = prepareBatch(call, parameters);
    return await scope.run(() => runBatch(scope, items, { merge }), call);
  }

  async runScript(sql: string, options?: ScriptOptions): Promise<number> {
    const scope = this.scope();
    const script = new Script(this.catalog, sql, options);
    return await scope.run(() => script.run(scope.channel), script.call);
  }

  async atomically<T>(work: (runner: StatementRunner) => Promise<T>, mode?: TransactionMode): Promise<T> {
    const outer = this.scope();
    const { channel } = outer;
    const inOneTurn = async (): Promise<T> => {
      const inner = new Scope(channel, { transactional: true, outer });
      try {
        return await work(new ScopedCaller(this.#shared, inner));
      } finally {
        inner.end();
      }
    };
    return await outer.run(() => channel.atomically(inOneTurn, mode));
  }

  onRollback(undo: () => void): void {
    this.scope().channel.transaction?.onRollback(undo);
  }

  getMapper(mapper: string | MapperDefinition<unknown> | Class): object {
    this.#mappers ??= new Map();
    return ensure(this.#mappers, mapper, () => this.#makeMapper(mapper));
  }

  #makeMapper(mapper: string | MapperDefinition<unknown> | Class): object {
    if (typeof mapper === 'function') return this.#shared.library.contribution(mapper, 'mapper').open(this);
    if (typeof mapper === 'string') return makeMapper(this, mapper, {});
    if (isObject(mapper?.methods)) return makeMapper(this, mapper.namespace, mapper.methods);
    throw new TybatisError(
      'INVALID_CALL',
      `getMapper takes a namespace, a defineMapper value or a @Mapper class, not ${describeKind(mapper)}.`,
    );
  }

  getRepository(entity: Class): object {
    return this.#shared.library.contribution(entity, 'entity').open(this);
  }
}

/** The calls inside `atomically`. */
class ScopedCaller extends Caller {
  readonly #scope: Scope;

  constructor(shared: Shared, scope: Scope) {
    super(shared);
    this.#scope = scope;
  }

  protected scope(): Scope {
    this.#scope.check();
    return this.#scope;
  }
}

/** Every failure of a cursor comes from reading it, as with any async iterator. */
async function* failOnRead(error: unknown): AsyncGenerator<never, void> {
  yield await Promise.reject(error);
}
