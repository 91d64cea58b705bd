import type { Isolation } from '../driver/driver';
import { flag, oneOf, whole } from '../support/options';

export interface TransactionOptions {
  isolation?: Isolation;
  readOnly?: boolean;
  /** Inside another transaction: `required` (the default) joins it, `requiresNew` takes its own connection, `nested` is a savepoint. */
  propagation?: 'required' | 'requiresNew' | 'nested';
  /** How many times to run the function again after a deadlock or a serialisation failure. Default 0. */
  retries?: number;
}

export const TRANSACTION_RULES = {
  isolation: oneOf('read uncommitted', 'read committed', 'repeatable read', 'serializable'),
  readOnly: flag,
  propagation: oneOf('required', 'requiresNew', 'nested'),
  retries: whole(0),
};
