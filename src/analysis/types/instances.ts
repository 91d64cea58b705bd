import { autoMap } from '../../hydrate/auto-mapping';
import { blankInstance, parameterNames, writableProperties } from '../../hydrate/classes';
import { argumentsAsProperties, constructorOf } from '../../hydrate/constructors';
import type { Field } from '../../hydrate/creator';
import type { Plan } from '../../hydrate/plan';
import type { Planner } from '../../hydrate/planner';
import { automaticField } from '../../hydrate/typed-fields';
import type { Mapping } from '../../mapper/model';
import type { Bag, Class } from '../../support/kinds';

// A plan does not say what a class does by itself. So an instance is made and looked at, as the factory does.

export interface Constructed {
  /** The position of the argument that each property holds. */
  readonly kept: ReadonlyMap<string, number>;
  /** The properties that it sets to something else, such as a sum of its arguments. */
  readonly others: readonly string[];
  /** The columns that are mapped automatically once it has been made. */
  readonly automatic: readonly Field[];
}

/** What becomes of the arguments of a `<constructor>`. Each is given a marker, which is then looked for. */
export function constructed(type: Class, plan: Plan, planner: Planner, isArgument: boolean): Constructed {
  const { args } = plan.map;
  const markers = args.map(() => ({}));
  const construct = constructorOf(type, args);
  const instance = attempt(() => construct(markers)) as Bag | undefined;
  if (!instance) return { kept: new Map(namesOf(type, args).map((name, at) => [name, at])), others: [], automatic: [] };

  const writable = writableProperties(instance);
  const kept = new Map<string, number>();
  for (const name of [...Object.keys(instance), ...gettersOf(instance)]) {
    const at = markers.indexOf(attempt(() => instance[name]) as object);
    if (at !== -1) kept.set(name, at);
  }
  const others = writable.filter((name) => !kept.has(name));
  return { kept, others, automatic: automaticFields(plan, planner, writable, isArgument) };
}

/** What a property of a new instance holds before any column is read. */
export function firstValueOf(type: Class, property: string): unknown {
  return attempt(() => (blankInstance(type) as Bag | undefined)?.[property]);
}

/** A constructor that refuses the markers is taken to keep each argument under its name. */
function namesOf(type: Class, args: readonly Mapping[]): string[] {
  const parameters = parameterNames(type);
  return argumentsAsProperties(args, []).map(
    ({ property }, at) => args[at].property ?? (parameters[at] || (property as string)),
  );
}

function gettersOf(instance: object): string[] {
  const holder = Object.getPrototypeOf(instance) as object | null;
  if (!holder || !Object.getPrototypeOf(holder)) return [];
  const own = Object.entries(Object.getOwnPropertyDescriptors(holder)).filter(([, member]) => 'get' in member);
  return [...own.map(([name]) => name), ...gettersOf(holder)];
}

function automaticFields({ map, prefix }: Plan, planner: Planner, properties: string[], isArgument: boolean): Field[] {
  const { settings, warn } = planner.options;
  const isJoined = planner.merges && !isArgument;
  const byDefault = isJoined ? settings.autoMappingBehavior === 'FULL' : settings.autoMappingBehavior !== 'NONE';
  if (!(map.autoMapping ?? byDefault)) return [];
  const target = { keepsLabels: false, properties, skipped: new Set<number>() };
  const found = autoMap(map, prefix, planner.labels, target, settings, warn);
  return found.flatMap((mapped) => automaticField(map, mapped, planner) ?? []);
}

/** The user's code may throw at values that no row would give. */
function attempt(work: () => unknown): unknown {
  try {
    return work();
  } catch {
    return undefined;
  }
}
