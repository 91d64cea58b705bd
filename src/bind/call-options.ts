import { isBuiltIn } from '../expression/members';
import { TybatisError } from '../support/errors';
import { abortSignal, checkOptions, flag, milliseconds, whole } from '../support/options';

/** The options of one call, such as `selectMany` or `update`. They follow its parameter. */
export interface CallOptions {
  /**
   * How many objects of the result to skip.
   * @defaultValue `0`
   */
  offset?: number;
  /**
   * The most objects to give.
   * @defaultValue No limit.
   */
  limit?: number;
  /**
   * Stops the statement on the server after this many milliseconds, and fails with `TIMEOUT`. 0 means no limit.
   * @defaultValue The statement's `timeout`, or else `settings.defaultStatementTimeout`.
   */
  timeoutMs?: number;
  /** Stops the statement when it is aborted. The call then fails with `ABORTED`. */
  signal?: AbortSignal;
  /**
   * Whether the result may come from a cache. `false` bypasses the session's and the namespace's.
   * @defaultValue `true`, unless the select says `useCache="false"`.
   */
  useCache?: boolean;
  /**
   * Lets an update or delete run although its WHERE came out empty.
   * @defaultValue `settings.allowFullTable`
   */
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
  if (typeof options !== 'object' || isBuiltIn(options)) {
    throw new TybatisError(
      'INVALID_CALL',
      'A call takes one parameter and then its options. Pass several values as one object: { id, name }.',
    );
  }
  checkOptions('call option', options, CALL_RULES);
  return options;
}
