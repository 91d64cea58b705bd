import type { Mapping, ResultMap } from '../mapper/model';
import type { Row } from '../values/column';
import { type Cell, type Field, readCell } from './creator';

/** A property whose value comes from elsewhere: a nested select, or a later result set. */
export interface Link {
  readonly mapping: Mapping;
  readonly path: readonly string[];
  readonly keys: readonly Cell[];
}

/** A property whose value comes from the same rows. */
export interface Join {
  readonly mapping: Mapping;
  readonly path: readonly string[];
  /** The depth of the enclosing object that it points back at. */
  readonly ancestor: number | undefined;
  /** At least one of these must have a value. */
  readonly notNull: readonly number[] | undefined;
  /** Planned on first use, since maps may nest in circles. `undefined` when no column has its prefix. */
  plan(): Plan | undefined;
}

export type Argument = { readonly cell: Cell } | { readonly link: Link } | { readonly join: Join } | undefined;

/** How one result map, under one column prefix, reads one set of columns. */
export interface Plan {
  readonly serial: number;
  readonly map: ResultMap;
  readonly prefix: string;
  readonly depth: number;
  /** It gives a plain value, which is null or not by itself. */
  readonly isValue: boolean;
  readonly fields: readonly Field[];
  /** The object exists if one of these columns has a value. */
  readonly valueIndexes: readonly number[];
  /** Without a value or an argument there is no object, whatever its joins and links would give. */
  readonly needsValue: boolean;
  /** It has no `<id>`, and two parents could look alike. */
  readonly mergesBlindly: boolean;
  readonly keyIndexes: readonly number[];
  readonly args: readonly Argument[] | undefined;
  readonly joins: readonly Join[];
  readonly links: readonly Link[];
  keyOf(row: Row): unknown;
  create(row: Row, args?: readonly unknown[]): unknown;
  readonly cases: Cases | undefined;
}

/** A discriminator. */
export interface Cases {
  readonly cell: Cell;
  /** The plan that holds it, for a value that no case has. */
  planFor(value: string): Plan;
}

/** Whether any column of the result goes into its object. */
export function readsColumns({ valueIndexes, args, links, joins }: Plan): boolean {
  if (valueIndexes.length > 0 || args || links.length > 0) return true;
  return joins.some((join) => {
    const plan = join.plan();
    return plan !== undefined && (plan.cases !== undefined || readsColumns(plan));
  });
}

/** The plan that discriminators pick for a row. */
export function planOf(declared: Plan, row: Row): Plan {
  if (!declared.cases) return declared;
  const chosen = declared.cases.planFor(String(readCell(declared.cases.cell, row)));
  return chosen === declared ? chosen : planOf(chosen, row);
}
