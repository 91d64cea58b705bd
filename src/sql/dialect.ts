/** The SQL spelling rules in force. `generic` is for a MapperManager that knows no database. */
export type Dialect = 'mysql' | 'postgresql' | 'sqlite' | 'generic';

export function dialectOf(databaseId: string | undefined): Dialect {
  if (/^(mysql|mariadb)/i.test(databaseId ?? '')) return 'mysql';
  if (/^(postgres|pg$)/i.test(databaseId ?? '')) return 'postgresql';
  return /^sqlite/i.test(databaseId ?? '') ? 'sqlite' : 'generic';
}

export function quoteName(name: string, dialect: Dialect): string {
  const quote = dialect === 'mysql' || dialect === 'generic' ? '`' : '"';
  return quote + name.replaceAll(quote, quote + quote) + quote;
}

/** Quotes `name`, or each part of `schema.name`. */
export function quoteQualifiedName(name: string, dialect: Dialect): string {
  return name
    .split('.')
    .map((part) => quoteName(part, dialect))
    .join('.');
}

/** The marker of the value at a zero-based position. */
export function placeholderAt(index: number, dialect: Dialect): string {
  return dialect === 'postgresql' ? `$${index + 1}` : '?';
}

export const WORD_CHARACTER = /[\w$\u0080-\uffff]/;

/** SQL from the text around its placeholders. */
export function joinParts(parts: readonly string[], dialect: Dialect): string {
  return parts.map((part, index) => markerBefore(parts, index, dialect) + part).join('');
}

/** Where each part starts in the SQL that `joinParts` gives. */
export function partStarts(parts: readonly string[], dialect: Dialect): number[] {
  let length = 0;
  return parts.map((part, index) => {
    const start = length + markerBefore(parts, index, dialect).length;
    length = start + part.length;
    return start;
  });
}

function markerBefore(parts: readonly string[], index: number, dialect: Dialect): string {
  if (index === 0) return '';
  if (dialect !== 'postgresql') return '?';
  // `limit$1` would be one word, and `$1and` an error.
  const pad = (neighbour: string | undefined): string => (WORD_CHARACTER.test(neighbour ?? '') ? ' ' : '');
  return `${pad(parts[index - 1].at(-1))}$${index}${pad(parts[index][0])}`;
}
