import type { Call } from '../bind/call';
import type { Engine } from '../engine/engine';
import { Assembler } from '../hydrate/assemble';
import { Planner } from '../hydrate/planner';
import { describeStatement, type ResultMap, type Statement } from '../mapper/model';
import { ensure } from '../support/kinds';
import type { Place } from '../support/place';
import type { Column, ResultSet } from '../values/column';
import { readingResult, resultFailure } from './result-failure';

interface KnownPlan {
  readonly map: ResultMap;
  /** The array last seen, since a driver gives the same one again and that is quick to compare. */
  columns: readonly Column[];
  readonly planner: Planner;
}

const PLANS_PER_STATEMENT = 32;
const knownPlans = new WeakMap<Statement, KnownPlan[]>();

/** The objects of rows that need nothing but themselves. */
export function assemble(engine: Engine, call: Call, map: ResultMap, { columns, rows }: ResultSet): unknown[] {
  try {
    return new Assembler(plannerFor(engine, call, map, columns)).addAll(rows).objects;
  } catch (error) {
    throw resultFailure(error, call.statement);
  }
}

/** Plans are made at first sight of a set of columns, and kept. */
export function plannerFor({ observer }: Engine, call: Call, map: ResultMap, columns: readonly Column[]): Planner {
  const { statement, catalog } = call;
  const plans = ensure(knownPlans, statement, noPlans);
  for (const known of plans) {
    if (known.map !== map || !sameColumns(known.columns, columns)) continue;
    known.columns = columns;
    return known.planner;
  }
  const warn = (message: string): void =>
    observer.warnOnce(`In the result of ${describeStatement(statement)}, ${message}`);
  const trap = (reason: string, at: Place): void => catalog.trap('INVALID_RESULT', reason, at);
  const options = { settings: catalog.settings, registry: catalog.registry, warn, trap };
  const planner = readingResult(call, () => new Planner(map, columns, options));
  plans.unshift({ map, columns, planner });
  if (plans.length > PLANS_PER_STATEMENT) plans.pop();
  return planner;
}

function noPlans(): KnownPlan[] {
  return [];
}

function sameColumns(left: readonly Column[], right: readonly Column[]): boolean {
  if (left === right) return true;
  const same = (a: Column, b: Column): boolean =>
    a.name === b.name &&
    a.kind === b.kind &&
    a.typeName === b.typeName &&
    a.scale === b.scale &&
    a.computedBits === b.computedBits;
  return left.length === right.length && left.every((column, at) => same(column, right[at]));
}
