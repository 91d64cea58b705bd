import type { Mapping } from '../mapper/model';
import { Fault } from '../support/errors';
import type { Class } from '../support/kinds';
import { suggest } from '../support/suggest';
import { parameterNames } from './classes';
import { camelCase } from './labels';

// What becomes of the arguments that a <constructor> lists.

/** Arguments go by position, by name, or as one object of names when that is what the constructor takes. */
export function constructorOf(type: Class, args: readonly Mapping[]): (values: readonly unknown[]) => object {
  const make = (values: readonly unknown[]): object => Reflect.construct(type, values) as object;
  if (args[0].property === undefined) return make;
  const given = args.map(({ property = '' }) => property);
  const names = parameterNames(type);
  const unknown = given.find((name) => !names.includes(name));
  if (unknown === undefined) return (values) => make(names.map((name) => values[given.indexOf(name)]));
  if (names.length === 1 && (names[0] === '' || given.length > 1))
    return (values) => make([Object.fromEntries(given.map((name, at) => [name, values[at]]))]);
  throw new Fault(`the constructor of ${type.name} has no parameter "${unknown}".${suggest(unknown, names)}`);
}

/** A plain object has no constructor, so its arguments are properties, each with a name that nothing else has. */
export function argumentsAsProperties(args: readonly Mapping[], properties: readonly Mapping[]): Mapping[] {
  const named = [...args];
  // A column's own value has the first claim to its name.
  const inTurn = [...args.entries()].sort(([, left], [, right]) => Number(isColumn(right)) - Number(isColumn(left)));
  for (const [at, arg] of inTurn) {
    if (arg.property !== undefined) continue;
    const rivals = [...named, ...properties.filter((other) => !readSameColumn(arg, other))];
    const isFree = (name: string): boolean => rivals.every(({ property }) => property?.split('.')[0] !== name);
    let property = namesFor(arg).find(isFree) ?? `arg${at}`;
    while (!isFree(property)) property += '_';
    named[at] = { ...arg, property };
  }
  return named;
}

function namesFor({ column, select }: Mapping): string[] {
  if (select) return [camelCase(select.keys[0].column), select.statementId.replace(/^.*\./, '')];
  return column === undefined ? [] : [camelCase(column)];
}

function isColumn({ select, nested }: Mapping): boolean {
  return !select && !nested;
}

function readSameColumn(left: Mapping, right: Mapping): boolean {
  return isColumn(left) && isColumn(right) && left.column?.toLowerCase() === right.column?.toLowerCase();
}
