import type { Engine } from '../engine/engine';
import type { SessionFactory } from '../session/api';
import { Factory, openFactories } from '../session/factory';
import { OpenedSession } from '../session/opened-session';
import { TybatisError } from '../support/errors';
import { anything, checkOptions } from '../support/options';
import { TRANSACTION_RULES, type TransactionOptions } from '../transaction/options';
import { runTransaction } from '../transaction/run-transaction';
import { surroundingEngine } from '../transaction/surroundings';
import { owners } from './mapper-class';

/** The options of `@Transactional`: those of `factory.transaction`, and which factory to use. */
export interface TransactionalOptions extends TransactionOptions {
  /**
   * The factory to run the transaction on, or a function that gives it.
   * @defaultValue The factory that made the object or is a property of it, or else the only open one, or else that of
   * the surrounding transaction.
   */
  factory?: SessionFactory | (() => SessionFactory);
}

/** What `Transactional()` gives: a decorator for async methods. */
export interface TransactionalDecorator {
  /** Decorates a method, as a standard decorator. */
  <Method extends (...args: never[]) => Promise<unknown>>(
    method: Method,
    context: {
      /** Only a method can be decorated this way. */
      readonly kind: 'method';
    },
  ): Method;
  /** Decorates a method under `experimentalDecorators`. */
  <Method extends (...args: never[]) => Promise<unknown>>(
    prototype: object,
    name: string | symbol,
    descriptor: TypedPropertyDescriptor<Method>,
  ): void;
}

type Method = (this: object | undefined, ...args: unknown[]) => Promise<unknown>;

/** What reflect-metadata adds, where a framework has loaded it. */
interface Metadata {
  getOwnMetadataKeys?(target: object): unknown[];
  getOwnMetadata(key: unknown, target: object): unknown;
  defineMetadata(key: unknown, value: unknown, target: object): void;
}

function engineFor(self: object | undefined, given: TransactionalOptions['factory'], method: string): Engine {
  if (given) return ((typeof given === 'function' ? given() : given) as unknown as Factory).engine;
  const owner = self && owners.get(self);
  if (owner instanceof OpenedSession) {
    throw new TybatisError(
      'INVALID_CALL',
      `${method} is @Transactional, but its mapper belongs to a session, whose calls join no transaction. Get the mapper from the factory.`,
    );
  }
  const own = Object.values(self ?? {}).filter((value) => value instanceof Factory);
  const [only, another] = own.length > 0 ? own : openFactories;
  const unambiguous = another ? undefined : only;
  const engine = owner?.engine ?? unambiguous?.engine ?? surroundingEngine();
  if (engine) return engine;
  const problem = another
    ? 'several factories are open. Say which, as in @Transactional({ factory: () => factory })'
    : 'no factory is open. Call createSessionFactory first';
  throw new TybatisError('INVALID_CALL', `${method} is @Transactional, but ${problem}.`);
}

/**
 * Runs an async method as `factory.transaction` would: in the transaction around it, or in a new one.
 *
 * @throws `INVALID_CALL` from the method, if no factory is open or it cannot tell which to use.
 * @example
 * `@Transactional({ retries: 3 }) async add(fig: Fruit) { await factory.insert('fruits.add', fig); }`
 */
export function Transactional(options: TransactionalOptions = {}): TransactionalDecorator {
  checkOptions('option of @Transactional', options, { ...TRANSACTION_RULES, factory: anything });
  const { factory, ...transaction } = options;

  function wrap(method: Method): Method {
    const wrapped: Method = async function (...args) {
      const name = `${this?.constructor?.name}.${method.name}`;
      return await runTransaction(engineFor(this, factory, name), {
        work: () => method.apply(this, args),
        options: transaction,
        openedAt: { stack: `\n    at ${name}` },
      });
    };
    // NestJS keeps routes and guards on the function that is being replaced.
    const metadata = Reflect as unknown as Metadata;
    for (const key of metadata.getOwnMetadataKeys?.(method) ?? [])
      metadata.defineMetadata(key, metadata.getOwnMetadata(key, method), wrapped);
    return Object.defineProperty(wrapped, 'name', { value: method.name });
  }

  return ((target: Method, second: unknown, descriptor?: PropertyDescriptor) => {
    const method: unknown = typeof second === 'object' ? target : descriptor?.value;
    if (typeof method !== 'function') throw new TybatisError('INVALID_CALL', '@Transactional goes on a method.');
    return descriptor ? { ...descriptor, value: wrap(method as Method) } : wrap(method as Method);
  }) as TransactionalDecorator;
}
