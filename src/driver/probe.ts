import type { SqlText } from '../sql/sql-text';
import type { Column } from '../values/column';

/** The column that a value meets. */
export interface TargetColumn {
  readonly column: Column;
  readonly isStored: boolean;
}

/** By the position of the value. */
export type TargetColumns = readonly (TargetColumn | undefined)[];

/** The columns of a select, or `undefined` if the database refuses it. */
type Described = readonly Column[] | undefined;

export const NO_TARGETS: TargetColumns = [];

/** Asks for the columns that the values of a text meet. Those that cannot be told are left out. */
export async function probeTargets(
  text: SqlText,
  describe: (sql: string) => Promise<Described>,
): Promise<TargetColumns> {
  const asking = askForTargets(text);
  let step = asking.next();
  while (!step.done) step = asking.next(await describe(step.value));
  return step.value;
}

/** The same, for a database that answers at once. */
export function probeTargetsNow(text: SqlText, describe: (sql: string) => Described): TargetColumns {
  const asking = askForTargets(text);
  let step = asking.next();
  while (!step.done) step = asking.next(describe(step.value));
  return step.value;
}

/** Yields each select to describe, and is given its columns. */
function* askForTargets(text: SqlText): Generator<string, TargetColumns, Described> {
  const targets: (TargetColumn | undefined)[] = [];
  for (const { prefix, source, columns: names, width, uses } of text.probes) {
    const select = (list: string): string => `${prefix}select ${list} from ${source}`;
    const all = yield select(names?.join(', ') ?? '*');
    const columns: (Column | undefined)[] = [...(all ?? [])];
    // One of them may belong to an outer query.
    if (!all && names && names.length > 1) for (const name of names) columns.push((yield select(name))?.[0]);
    // Such an insert leaves out SQLite's generated columns, so positions only count if the numbers agree.
    if (!names && columns.length !== width) continue;
    for (const { slot, column: position, isStored } of uses) {
      const column = columns[position];
      if (column) targets[slot] = { column, isStored };
    }
  }
  return targets;
}
