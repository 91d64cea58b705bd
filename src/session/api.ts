import type { CallOptions } from '../bind/call-options';
import type { Isolation } from '../driver/driver';
import type { PoolStats } from '../driver/pool';
import type { Page, PageRequest } from '../read/page-request';
import type { Class } from '../support/kinds';
import type { TransactionOptions } from '../transaction/options';
import type { MapperDefinition } from './define-mapper';

export interface MapRequest extends CallOptions {
  /** The property to key the objects by. */
  key: string;
}

/** `tybatis generate` fills this with each statement's `parameter` and `result`, which types the calls by id. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface Statements {}

/** Any id until types are generated. After that, only an id that is no literal, or a call with a type argument. */
type LooseId<Id extends string> = [keyof Statements] extends [never] ? Id : string extends Id ? Id : never;
type SelectId = { [Id in keyof Statements]: Statements[Id] extends { result: unknown } ? Id : never }[keyof Statements];
type WriteId = { [Id in keyof Statements]: Statements[Id] extends { writes: true } ? Id : never }[keyof Statements];
type ParameterOf<Id extends keyof Statements> = Statements[Id] extends { parameter: infer P } ? P : never;
type ResultOf<Id extends keyof Statements> = Statements[Id] extends { result: infer R } ? R : never;
type ArgumentsOf<Id extends keyof Statements> =
  undefined extends ParameterOf<Id>
    ? [parameter?: ParameterOf<Id>, options?: CallOptions]
    : [parameter: ParameterOf<Id>, options?: CallOptions];

interface SelectMany {
  <T = unknown, Id extends string = string>(id: LooseId<Id>, parameter?: unknown, options?: CallOptions): Promise<T[]>;
  <Id extends SelectId>(id: Id, ...rest: ArgumentsOf<Id>): Promise<ResultOf<Id>[]>;
}

interface Write {
  <Id extends string = string>(id: LooseId<Id>, parameter?: unknown, options?: CallOptions): Promise<number>;
  <Id extends WriteId>(id: Id, ...rest: ArgumentsOf<Id>): Promise<number>;
}

/** Stores and loads one entity class. See `tybatis/entity`. */
export interface Repository<T> {
  selectAll(): Promise<T[]>;
  selectById(id: unknown): Promise<T | null>;
  /** Inserts or updates, and gives the entity as it is now stored. A generated key also lands on the argument. */
  save(entity: Partial<T>): Promise<T>;
  saveAll(entities: readonly Partial<T>[]): Promise<T[]>;
  /** Takes an entity or its id. Gives 1, or 0 when there was no such row. */
  delete(entityOrId: Partial<T> | string | number | bigint): Promise<number>;
}

/** The calls that a session and the factory share. */
export interface Queries {
  /** Several objects are an error. */
  selectOne<T = unknown, Id extends string = string>(
    id: LooseId<Id>,
    parameter?: unknown,
    options?: CallOptions,
  ): Promise<T | null>;
  selectOne<Id extends SelectId>(id: Id, ...rest: ArgumentsOf<Id>): Promise<ResultOf<Id> | null>;
  selectMany: SelectMany;
  /** The same as `selectMany`. */
  selectList: SelectMany;
  selectMap<T = unknown, K = unknown, Id extends string = string>(
    id: LooseId<Id>,
    parameter: unknown,
    key: string | MapRequest,
    options?: CallOptions,
  ): Promise<Map<K, T>>;
  selectMap<Id extends SelectId, K extends keyof ResultOf<Id> & string>(
    id: Id,
    parameter: ParameterOf<Id>,
    key: K | (MapRequest & { key: K }),
    options?: CallOptions,
  ): Promise<Map<ResultOf<Id>[K], ResultOf<Id>>>;
  /** The database does the limit and the count. With a joined collection it pages and counts parents. */
  selectPage<T = unknown, Id extends string = string>(
    id: LooseId<Id>,
    parameter: unknown,
    request: PageRequest,
  ): Promise<Page<T>>;
  selectPage<Id extends SelectId>(
    id: Id,
    parameter: ParameterOf<Id>,
    request: PageRequest,
  ): Promise<Page<ResultOf<Id>>>;
  /** Streams objects, for `for await`. Nothing runs until the first is asked for. */
  selectCursor<T = unknown, Id extends string = string>(
    id: LooseId<Id>,
    parameter?: unknown,
    options?: CallOptions,
  ): AsyncIterableIterator<T>;
  selectCursor<Id extends SelectId>(id: Id, ...rest: ArgumentsOf<Id>): AsyncIterableIterator<ResultOf<Id>>;
  /** Gives the number of rows written. Generated keys land on the parameter. */
  insert: Write;
  update: Write;
  delete: Write;
  /** Runs a statement for each parameter, in one transaction. Gives the number of rows written in all. */
  batch<Id extends string = string>(
    id: LooseId<Id>,
    parameters: Iterable<unknown>,
    options?: CallOptions,
  ): Promise<number>;
  batch<Id extends WriteId>(id: Id, parameters: Iterable<ParameterOf<Id>>, options?: CallOptions): Promise<number>;
  /** Takes a namespace, a `defineMapper` value or a `@Mapper` class. */
  getMapper<T extends object>(mapper: string | MapperDefinition<T> | Class<T>): T;
  getRepository<T extends object>(entity: Class<T>): Repository<T>;
}

/** Holds one pooled connection from its first use until `close()`. Calls that overlap run in order. */
export interface Session extends Queries, AsyncDisposable {
  commit(): Promise<void>;
  rollback(): Promise<void>;
  /** Empties this session's own cache. */
  clearCache(): void;
  /** Rolls back, and warns, when writes are pending. */
  close(): Promise<void>;
}

export interface SessionOptions {
  /** `false` waits for `commit()`. Default `true`. */
  autoCommit?: boolean;
  /** With `autoCommit: false`. */
  isolation?: Isolation;
}

export interface FactoryStats extends PoolStats {
  replicas: (PoolStats & { up: boolean })[];
}

/** Its own calls each borrow a connection, or join the transaction that they are called inside. */
export interface SessionFactory extends Queries, AsyncDisposable {
  openSession(options?: SessionOptions): Session;
  /** Commits, or rolls back on a throw. */
  transaction<T>(work: (session: Session) => T | PromiseLike<T>, options?: TransactionOptions): Promise<T>;
  /** Runs `work` outside the surrounding transaction, for background work that may outlive it. */
  outsideTransaction<T>(work: () => T): T;
  poolStats(): FactoryStats;
  /** Refuses new work, lets running work finish for up to `timeoutMs` (default 10,000), and closes every connection. */
  close(options?: { timeoutMs?: number }): Promise<void>;
}
