import type { Violation } from '../../support/errors';

interface ServerError extends Omit<Violation, 'columns'> {
  readonly code?: string;
  readonly column?: string;
  readonly detail?: string;
}

const NAME = '"(?:[^"]|"")+"|[^\\s",()]+';
/** As in `Key (a, "B")=(1, 2) already exists.`, in any language. An expression in the key does not match. */
const KEY = new RegExp(`^[^(]*\\(((?:${NAME})(?:, (?:${NAME}))*)\\)=\\(`);

export function violationOf(error: unknown): Violation {
  const { code = '', constraint, table, column, detail = '' } = error as ServerError;
  if (!code.startsWith('23')) return {};
  if (column !== undefined) return { constraint, table, columns: [column] };
  // When a parent row is still referred to, the detail has the parent's columns, which are not those of `table`.
  const namesOwnColumns = code === '23505' || code === '23P01' || / is not present in table "[^]*"\.$/.test(detail);
  const names = namesOwnColumns ? KEY.exec(detail)?.[1].match(new RegExp(NAME, 'g')) : undefined;
  return { constraint, table, columns: names?.map(unquoted) };
}

function unquoted(name: string): string {
  return name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name;
}
