import type { Mapping, ResultMap } from '../mapper/model';
import type { ResolvedSettings } from '../mapper/settings';
import type { Place } from '../support/place';
import type { TypeHints, TypeRegistry } from '../values/registry';
import type { Cell } from './creator';
import type { Labels } from './labels';
import type { Argument, Plan } from './plan';

export interface PlanOptions {
  readonly settings: ResolvedSettings;
  readonly registry: TypeRegistry;
  warn(message: string): void;
  /** Meets a mistake that MyBatis lets through. It may throw. */
  trap(reason: string, at: Place): void;
}

/** Where a map stands: its prefix, and for each enclosing object the maps that it answers to. */
export interface Position {
  readonly prefix: string;
  readonly ancestors: readonly (readonly ResultMap[])[];
  /** The maps whose discriminators led here. */
  readonly via: readonly ResultMap[];
  /** What it fills in the enclosing object. */
  readonly holder?: { readonly mapping: Mapping; readonly isArgument: boolean };
  /** The indexes of the columns that the enclosing objects read. */
  readonly enclosingColumns: ReadonlySet<number>;
}

/** An object that is being planned. */
export interface Owner {
  readonly map: ResultMap;
  readonly position: Position;
  /** Its own columns and those around it. It is complete before any of its joins is planned. */
  readonly columns: Set<number>;
}

/** What a plan says of its own value or object. */
export type Parts = Omit<Plan, 'serial' | 'map' | 'prefix' | 'depth' | 'keyOf' | 'cases'>;

/** The planning of one set of columns, as each object in it sees it. */
export interface Planning {
  readonly labels: Labels;
  readonly options: PlanOptions;
  readonly merges: boolean;
  cell(index: number, hints: TypeHints): Cell;
  keyCell(label: string): Cell;
  /** Where a mapping gets its value. `args` are the mappings that stand in a `<constructor>`. */
  partOf(mapping: Mapping, owner: Owner, args: readonly Mapping[]): Argument;
}
