import type { ResolvedSettings } from '../mapper/settings';
import { looseName } from '../expression/members';
import { Fault } from '../support/errors';
import type { Class } from '../support/kinds';
import { parameterNames, requiredParameterCount } from './classes';
import type { Cell } from './creator';
import { camelCase } from './labels';

// How a class that wants arguments gets them from a map that has no <constructor>. Java tells from the class whether it
// can be made without any. JavaScript cannot, so this also looks at which names meet.

/** A column that could be an argument. */
export interface Candidate {
  /** The property that the map gives it, or else its label without the prefix. */
  readonly name: string;
  readonly cell: Cell;
}

export interface Offer {
  readonly type: Class;
  /** What can be set on an instance that is made with no arguments; `undefined` if the constructor refuses that. */
  readonly properties: readonly string[] | undefined;
  /** The columns that the map names. */
  readonly mapped: readonly Candidate[];
  /** The properties that joins and nested selects fill. */
  readonly relations: readonly string[];
  /** The columns under the map's prefix, in their order. */
  readonly columns: readonly Candidate[];
  /** The first columns of the row, as far as they are no enclosing object's. */
  readonly leading: readonly Candidate[];
}

export interface AutoConstructor {
  /** One for each parameter, or `undefined` where there is no column for it. */
  readonly args: readonly (Candidate | undefined)[];
  /** They are passed together, as one object of their names. */
  readonly asObject: boolean;
  /** How many of the parameters have no default value. */
  readonly required: number;
}

/** `undefined` if the class is to be made with no arguments, and a Fault if it cannot be made from these columns. */
export function autoConstructor(offer: Offer, settings: ResolvedSettings): AutoConstructor | Fault | undefined {
  const { type, properties, mapped, columns } = offer;
  const required = requiredParameterCount(type);
  if (required === 0) return undefined;
  const parameters = parameterNames(type);
  const isCalled = (column: Candidate, name: string): boolean => spells(column.name, name, settings);
  const unmapped = columns.filter((column) => !mapped.some(({ cell }) => cell.index === column.cell.index));
  const fillsProperty = (column: Candidate): boolean =>
    !unmapped.includes(column) || (properties?.some((name) => isCalled(column, name)) ?? false);

  const byName = parameters.map((name) => {
    const column = offer.relations.includes(name) ? undefined : unmapped.find((each) => isCalled(each, name));
    const found = mapped.find((each) => each.name === name) ?? column;
    return found && { name, cell: found.cell };
  });
  const missing = parameters.slice(0, required).filter((name, at) => !byName[at] && !offer.relations.includes(name));
  const named: AutoConstructor = { args: byName, asObject: false, required };

  const others = [...mapped, ...unmapped.filter(fillsProperty)].filter(
    ({ cell }) => cell.index !== byName[0]?.cell.index,
  );
  const takesOneValue = required === 1 && (parameters.length === 1 || !byName[0]);
  if (takesOneValue && properties && others.length > 0) {
    // It may be an optional object of first values, so it is only passed where setting properties would not do.
    const isStored = properties.includes(parameters[0]);
    const isNeeded = byName[0] ? !isStored : isStored;
    if (!isNeeded) return undefined;
  }
  if (missing.length === 0) return named;

  const wantsObject = parameters[0] === '' || (parameters.length === 1 && !properties && columns.length > 1);
  if (required === 1 && wantsObject) {
    const asProperty = ({ name, cell }: Candidate): Candidate => ({
      name: settings.mapUnderscoreToCamelCase ? camelCase(name) : name,
      cell,
    });
    const free = unmapped.map(asProperty).filter(({ name }) => !mapped.some((each) => each.name === name));
    return { args: [...mapped, ...free], asObject: true, required };
  }

  if (!settings.argNameBasedConstructorAutoMapping) {
    // The order must not contradict a name, nor take a column from the property that it is called after.
    const fits = (column: Candidate, at: number): boolean => {
      if (byName[at]) return byName[at].cell.index === column.cell.index;
      if (offer.relations.includes(parameters[at])) return false;
      if (byName.some((arg) => arg?.cell.index === column.cell.index)) return false;
      const own = columns.find(({ cell }) => cell.index === column.cell.index);
      return !properties || !own || !fillsProperty(own);
    };
    // MyBatis takes the first columns of the row, whatever the prefix.
    const orders = [columns, offer.leading].map((list) => list.slice(0, required));
    const inOrder = orders.find((list) => list.length === required && list.every(fits));
    if (inOrder) {
      const args = inOrder.map(({ cell }, at) => ({ name: parameters[at], cell }));
      return { ...named, args: [...args, ...byName.slice(required)] };
    }
  }

  // A select may return a part of a class that can do without its arguments.
  const namesSome = byName.some((arg) => arg !== undefined);
  if (properties && namesSome && !settings.argNameBasedConstructorAutoMapping) return named;
  if (properties && !namesSome && (others.length > 0 || offer.relations.length > 0)) return undefined;
  const labels = columns.map(({ cell }) => cell.column.name).join(', ') || 'none';
  return new Fault(
    `there is no column for ${missing.map((name) => `"${name}"`).join(', ')} in the constructor of ${type.name}. ` +
      `The columns are ${labels}. Label them after the parameters, or list the arguments in a <constructor>`,
  );
}

/** Says so if a needed argument is left out although a column seems to be meant for it. */
export function nearMissOf(offer: Offer, found: AutoConstructor): string | undefined {
  return found.asObject ? undefined : (missedByUnderscores(offer, found) ?? missedByOrder(offer, found));
}

/** MyBatis would pass the column in that position. It may as well be a select of only a part of the class. */
function missedByOrder(
  { type, columns, mapped, relations }: Offer,
  { args, required }: AutoConstructor,
): string | undefined {
  const names = parameterNames(type).slice(0, required);
  const isFree = ({ cell }: Candidate): boolean =>
    ![...args, ...mapped].some((each) => each?.cell.index === cell.index);
  const fits = (name: string, at: number): boolean =>
    args[at] ? args[at].cell.index === columns[at].cell.index : !relations.includes(name) && isFree(columns[at]);
  const missed = names.findIndex((_, at) => !args[at]);
  if (missed === -1 || columns.length < required || !names.every(fits)) return undefined;
  return (
    `The constructor of ${type.name} gets undefined for "${names[missed]}", since the column "${columns[missed].name}" ` +
    'in its position fills a property. Label a column after the parameter, or list the arguments in a <constructor>.'
  );
}

function missedByUnderscores({ type, columns }: Offer, { args, required }: AutoConstructor): string | undefined {
  for (const [at, name] of parameterNames(type).slice(0, required).entries()) {
    const column = args[at]
      ? undefined
      : columns.find((each) => each.name !== name && looseName(each.name) === looseName(name));
    if (!column) continue;
    const advice = `Label the column "${column.name}" so, or turn mapUnderscoreToCamelCase on.`;
    return `The constructor of ${type.name} gets undefined for "${name}". ${advice}`;
  }
  return undefined;
}

function spells(label: string, name: string, { mapUnderscoreToCamelCase }: ResolvedSettings): boolean {
  const spellings = mapUnderscoreToCamelCase ? [label, label.replaceAll('_', '')] : [label];
  return spellings.some((spelling) => spelling.toLowerCase() === name.toLowerCase());
}
