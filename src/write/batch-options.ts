import { CALL_RULES, type CallOptions } from '../bind/call-options';
import { isBuiltIn } from '../expression/members';
import { isObject } from '../support/kinds';
import { checkOptions, flag } from '../support/options';

/** Options for one call of `batch`. */
export interface BatchOptions extends CallOptions {
  /**
   * `false` sends each item as a statement of its own. Otherwise neighbouring inserts are sent as one statement where
   * that stores the same rows.
   * @defaultValue `true`
   */
  merge?: boolean;
}

export function splitBatchOptions(options: BatchOptions | undefined): { merge: boolean; callOptions?: CallOptions } {
  if (!isObject(options) || isBuiltIn(options)) return { merge: true, callOptions: options };
  checkOptions('call option', options, { ...CALL_RULES, merge: flag });
  const { merge = true, ...callOptions }: BatchOptions = options;
  return { merge, callOptions };
}
