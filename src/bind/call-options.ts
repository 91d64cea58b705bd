import { TybatisError } from '../support/errors';
import { abortSignal, checkOptions, flag, milliseconds, whole } from '../support/options';

/** Options for one call. */
export interface CallOptions {
  /** Skips this many objects. */
  offset?: number;
  /** Gives at most this many objects. */
  limit?: number;
  /** Stops the statement on the server after this long. It replaces the statement's `timeout`; 0 means none. */
  timeoutMs?: number;
  signal?: AbortSignal;
  /** `false` goes past every cache. */
  useCache?: boolean;
  /** Lets an update or delete run although its `<where>` came out empty. */
  allowFullTable?: boolean;
}

/** The options of a call that was given none. Comparing with it spares the usual call some work. */
export const NO_OPTIONS: CallOptions = Object.freeze({});

export const CALL_RULES = {
  offset: whole(0),
  limit: whole(0),
  timeoutMs: milliseconds(0),
  signal: abortSignal,
  useCache: flag,
  allowFullTable: flag,
};

export function checkedCallOptions(options: CallOptions | null | undefined): CallOptions {
  if (options == null) return NO_OPTIONS;
  if (typeof options !== 'object') {
    throw new TybatisError(
      'INVALID_CALL',
      'A call takes one parameter and then its options. Pass several values as one object: { id, name }.',
    );
  }
  checkOptions('call option', options, CALL_RULES);
  return options;
}
