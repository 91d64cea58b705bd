import { type Call, describeStatement } from '../bind/call';
import type { Engine } from '../engine/engine';
import { Planner } from '../hydrate/planner';
import type { ResultMap, Statement } from '../mapper/model';
import type { Column } from '../values/column';

interface Known {
  readonly map: ResultMap;
  columns: readonly Column[];
  readonly planner: Planner;
}

const PLANS_PER_STATEMENT = 32;
const known = new WeakMap<Statement, Known[]>();

function sameColumns(left: readonly Column[], right: readonly Column[]): boolean {
  const same = (a: Column, b: Column): boolean =>
    a.name === b.name && a.kind === b.kind && a.typeName === b.typeName && a.scale === b.scale;
  return left.length === right.length && left.every((column, at) => same(column, right[at]));
}

/** Plans are made at first sight of a set of columns, and kept. */
export function plannerFor(
  { observer }: Engine,
  { statement, catalog }: Call,
  map: ResultMap,
  columns: readonly Column[],
): Planner {
  let entries = known.get(statement);
  if (!entries) known.set(statement, (entries = []));
  for (const entry of entries) {
    if (entry.map !== map || (entry.columns !== columns && !sameColumns(entry.columns, columns))) continue;
    entry.columns = columns;
    return entry.planner;
  }
  const warn = (message: string): void =>
    observer.warnOnce(`In the result of ${describeStatement(statement)}, ${message}`);
  const planner = new Planner(map, columns, { settings: catalog.settings, registry: catalog.registry, warn });
  if (entries.unshift({ map, columns, planner }) > PLANS_PER_STATEMENT) entries.pop();
  return planner;
}
