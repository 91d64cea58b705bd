import { CALL_RULES, type CallOptions } from '../bind/call-options';
import { TybatisError } from '../support/errors';
import { checkOptions, whole } from '../support/options';

/** Which page `selectPage` gives, together with the options of the call. */
export interface PageRequest extends Omit<CallOptions, 'offset' | 'limit'> {
  /** The number of the page to give. The first is 1. */
  page: number;
  /** The most objects on a page. */
  size: number;
}

/** One page of a result, and the size of the whole result. */
export interface Page<T> {
  /** The objects on this page. A page past the last has none. */
  items: T[];
  /** How many objects there are on all pages together. */
  total: number;
  /** The number of this page. The first is 1. */
  page: number;
  /** The page size that was asked for. The last page may hold fewer objects. */
  size: number;
  /** How many pages the whole result has. */
  pages: number;
}

const { timeoutMs, signal, useCache, allowFullTable } = CALL_RULES;
const PAGE_RULES = { timeoutMs, signal, useCache, allowFullTable, page: whole(1, 2 ** 31), size: whole(1, 2 ** 20) };

export function checkPageRequest(request: PageRequest | null | undefined): void {
  checkOptions('page option', request ?? undefined, PAGE_RULES);
  if (request?.page !== undefined && request.size !== undefined) return;
  throw new TybatisError(
    'INVALID_OPTION',
    'selectPage needs { page, size } as its last argument. The first page is 1.',
  );
}
