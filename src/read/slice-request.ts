import { CALL_RULES, type CallOptions } from '../bind/call-options';
import { TybatisError } from '../support/errors';
import { checkOptions, type Rule, whole } from '../support/options';

/** Which slice `selectSlice` gives, together with the options of the call. */
export interface SliceRequest extends Omit<CallOptions, 'offset' | 'limit'> {
  /** The most objects in the slice. */
  size: number;
  /**
   * The `next` of the slice before.
   * @defaultValue None, which gives the first slice.
   */
  after?: string | null;
}

/** Some objects of a result, and where the following ones start. */
export interface Slice<T> {
  /** The objects, in the order of the select. */
  items: T[];
  /** What to pass as `after` for the following objects, or `null` if there are none. It is safe in a URL. */
  next: string | null;
}

const { timeoutMs, signal, useCache, allowFullTable } = CALL_RULES;
const after: Rule = { expected: 'a string or null', accepts: (value) => value === null || typeof value === 'string' };
const SLICE_RULES = { timeoutMs, signal, useCache, allowFullTable, after, size: whole(1, 2 ** 20) };

export function checkSliceRequest(request: SliceRequest | null | undefined): void {
  checkOptions('slice option', request ?? undefined, SLICE_RULES);
  if (request?.size !== undefined) return;
  throw new TybatisError('INVALID_OPTION', 'selectSlice needs { size } as its last argument, and then also { after }.');
}
