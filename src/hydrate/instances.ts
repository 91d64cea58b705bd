import type { ResolvedSettings } from '../mapper/settings';
import type { Class } from '../support/kinds';
import type { AutoConstructor } from './auto-constructor';
import { type Cell, compileCreator, compileFiller, type Create, type Field, readCell } from './creator';

/** The fields to fill, given the properties that the class turns out to have. */
type FieldsFor = (instance: object) => readonly Field[];

/** For a class that only shows its properties once it has been made with real arguments. */
export function constructThenFill(construct: Create, fieldsFor: FieldsFor, settings: ResolvedSettings): Create {
  let fill: ReturnType<typeof compileFiller> | undefined;
  return (row, args) => {
    const instance = construct(row, args);
    fill ??= compileFiller(fieldsFor(instance), settings.callSettersOnNulls);
    return fill(instance, row);
  };
}

/** Makes an instance with the arguments that were found for it, and then sets the fields. */
export function autoCreator(
  type: Class,
  { args, asObject, required }: AutoConstructor,
  fields: readonly Field[],
  { callSettersOnNulls }: ResolvedSettings,
): Create {
  const cells = args.map((arg) => arg?.cell);
  if (!asObject && callSettersOnNulls) return compileCreator(fields, type, callSettersOnNulls, cells);
  const create = compileCreator(fields, type, callSettersOnNulls);
  if (asObject) {
    const members = args.flatMap((arg) => (arg ? { path: arg.name.split('.'), source: arg.cell } : []));
    const createArgument = compileCreator(members, undefined, callSettersOnNulls);
    return (row) => create(row, [createArgument(row)]);
  }
  return (row) => {
    // A NULL leaves a parameter's default value alone, as it does a property's.
    const valueOf = (cell: Cell | undefined, at: number): unknown => {
      const value = cell && readCell(cell, row);
      return at < required ? value : (value ?? undefined);
    };
    return create(row, cells.map(valueOf));
  };
}
