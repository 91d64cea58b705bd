import { type Dialect, quoteName } from '../sql/dialect';
import type { SqlFragment } from '../sql/fragments';

export const PAGE_TABLE = 'tybatis_page';

/** For a column that we have added, which gets a made-up name. */
export const NO_LABEL = '';

const LONGEST_MYSQL_NAME = 64;

/** A select as a table that other queries can read, with a distinct name for each of its columns. */
export interface PageTable {
  /** `with tybatis_page (…) as (…)`, to put before such a query. */
  readonly prefix: SqlFragment;
  /** As SQL spells them. */
  readonly names: readonly string[];
}

export function pageTable(select: SqlFragment, labels: readonly string[], dialect: Dialect): PageTable {
  const names = dialect === 'mysql' ? mysqlNames(labels) : labels.map((_, at) => madeUpName(at));
  return { prefix: [`with ${PAGE_TABLE} (${names.join(', ')}) as (`, ...select, ') '], names };
}

/** MariaDB gives the select's own columns the new names, so a label that HAVING may use has to stay. */
function mysqlNames(labels: readonly string[]): string[] {
  const taken = new Set<string>();
  return labels.map((label, at) => {
    const folded = label.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
    const isValid = label.length <= LONGEST_MYSQL_NAME && /^[^\0\ud800-\udfff]*\S$/.test(label);
    if (!isValid || taken.has(folded)) return madeUpName(at);
    taken.add(folded);
    return quoteName(label, 'mysql');
  });
}

function madeUpName(index: number): string {
  return `tybatis_${index}`;
}
