import type { Isolation } from '../driver/driver';
import { flag, oneOf, whole } from '../support/options';

/** The options of `factory.transaction` and `@Transactional`. */
export interface TransactionOptions {
  /**
   * The isolation level. A transaction that joins another cannot change it.
   * @defaultValue The database's own level.
   */
  isolation?: Isolation;
  /**
   * Makes the database refuse writes in this transaction.
   * @defaultValue `false`
   */
  readOnly?: boolean;
  /**
   * What to do inside another transaction: `required` joins it, `requiresNew` takes a connection of its own and commits
   * by itself, and `nested` runs in a savepoint.
   * @defaultValue `'required'`
   */
  propagation?: 'required' | 'requiresNew' | 'nested';
  /**
   * How many times to run the whole function again after a deadlock or a serialisation failure.
   * @defaultValue `0`
   */
  retries?: number;
}

export const TRANSACTION_RULES = {
  isolation: oneOf('read uncommitted', 'read committed', 'repeatable read', 'serializable'),
  readOnly: flag,
  propagation: oneOf('required', 'requiresNew', 'nested'),
  retries: whole(0),
};
