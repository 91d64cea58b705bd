import { readMember } from '../expression/members';
import { MapperError } from '../support/errors';
import { isObject, isScalar, setPath } from '../support/kinds';
import { Arguments } from '../template/scope';
import type { Call } from './call';

/** A property of the caller's parameter that takes a generated key or an OUT value. */
export interface PropertyTarget {
  readonly holder: object;
  readonly path: readonly string[];
}

/** Where a dotted property leads, past the name of a mapper method's argument. */
export function locate(call: Call, path: readonly string[]): { holder: unknown; path: readonly string[] } {
  const { parameter, statement } = call;
  if (!(parameter instanceof Arguments)) return { holder: parameter, path };
  if (path.length > 1 && parameter.byName.has(path[0]))
    return { holder: parameter.byName.get(path[0]), path: path.slice(1) };
  if (parameter.values.length === 1) return { holder: parameter.values[0], path };
  const [first] = parameter.byName.keys();
  throw new MapperError(
    'INVALID_PARAMETER',
    `With several arguments, "${path.join('.')}" must start with the one to set it on, as in "${first}.${path.at(-1)}".`,
    statement.at,
  );
}

/** Checked before the statement runs, since afterwards the write would be stored and the call would fail all the same. */
export function targetIn({ statement }: Call, holder: unknown, path: readonly string[]): PropertyTarget | undefined {
  if (isScalar(holder)) return undefined;
  const owner = path.slice(0, -1).reduce(readMember, holder);
  if (isObject(owner) && Object.isFrozen(owner)) {
    throw new MapperError(
      'INVALID_PARAMETER',
      `${statement.id} sets "${path.join('.')}" on its parameter, which is frozen.`,
      statement.at,
    );
  }
  return { holder: holder as object, path };
}

export function targetOf(call: Call, property: string): PropertyTarget | undefined {
  const { holder, path } = locate(call, property.split('.'));
  return targetIn(call, holder, path);
}

export function assign(target: PropertyTarget | undefined, value: unknown): void {
  if (target) setPath(target.holder, target.path, value);
}
