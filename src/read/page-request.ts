import { CALL_RULES, type CallOptions } from '../bind/call-options';
import { TybatisError } from '../support/errors';
import { checkOptions, whole } from '../support/options';

export interface PageRequest extends Omit<CallOptions, 'offset' | 'limit'> {
  /** The first page is 1. */
  page: number;
  size: number;
}

export interface Page<T> {
  items: T[];
  total: number;
  page: number;
  size: number;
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
