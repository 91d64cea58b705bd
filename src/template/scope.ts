import type { Evaluate } from '../expression/compile';
import { absent, isDefined, MISSING, readIndex, readMember, readSettled } from '../expression/members';
import { settled } from '../expression/promised';
import { Fault, messageOf, TybatisError } from '../support/errors';
import { ensure, isPlainObject, isScalar, isSet } from '../support/kinds';
import type { PathStep } from './nodes';

/** What a lone list answers to. */
export const LIST_NAMES = ['list', 'collection', 'array'];

/** The arguments of a mapper method, under their declared names and their positions. */
export class Arguments {
  readonly byName = new Map<string, unknown>();

  constructor(
    readonly values: readonly unknown[],
    names: readonly string[] = [],
  ) {
    names.forEach((name, index) => this.byName.set(name, values[index]));
    values.forEach((value, index) => {
      for (const name of [`param${index + 1}`, `arg${index}`, String(index)])
        if (!this.byName.has(name)) this.byName.set(name, value);
    });
  }
}

/** A parameter that answers to any name although it is not a scalar, such as the keys of a batched select. */
export class Lone {
  constructor(readonly value: unknown) {}
}

/** A decision that the SQL's text depends on: a branch, a count or substituted text. */
export type Decision = number | string;

/** All that one rendering knows and gathers. */
export class Scope {
  readonly values: unknown[] = [];
  readonly decisions: Decision[] = [];
  /** What `<bind>` and `<foreach>` have named; `undefined` where they have not. */
  readonly locals: unknown[] = [];
  readonly kind: 'scalar' | 'list' | 'object' | 'arguments';
  readonly parameter: unknown;
  readonly named: ReadonlyMap<string, unknown> | undefined;
  /** The items of the loop that made the inserted rows. */
  rows: readonly unknown[] | undefined;
  /** Reads that wait for a `<bind>` further down. */
  late: (() => void)[] | undefined;

  constructor(given: unknown, hasHandler: (value: object) => boolean) {
    let parameter = given;
    if (given instanceof Arguments) {
      this.named = given.byName;
      parameter = given.values.length === 1 ? given.values[0] : given.byName;
    }
    parameter = settledParameter(parameter);
    this.parameter = parameter instanceof Lone ? parameter.value : (parameter ?? null);
    if (typeof parameter !== 'object') this.kind = 'scalar';
    else if (isPlainObject(parameter)) this.kind = 'object';
    else if (parameter === this.named && this.named) this.kind = 'arguments';
    else if (isScalar(parameter) || parameter instanceof Lone || hasHandler(parameter as object)) this.kind = 'scalar';
    else this.kind = Array.isArray(parameter) || isSet(parameter) ? 'list' : 'object';
  }

  /** Whether the caller gave a name a value, which may be null. */
  has(name: string): boolean {
    const { parameter, named, kind } = this;
    if (named?.has(name)) return named.get(name) !== undefined;
    if (kind === 'object') return isDefined(parameter, name) || (name === 'params' && !this.hasOwnParams);
    return kind === 'scalar' ? parameter !== null : kind === 'list' && LIST_NAMES.includes(name);
  }

  /** Otherwise the name `params` stands for the whole parameter. */
  get hasOwnParams(): boolean {
    return this.named?.has('params') === true || readMember(this.parameter, 'params') !== MISSING;
  }

  /** A name that the mapper itself has not bound. */
  read(name: string, strict: boolean): unknown {
    const { parameter, named, kind } = this;
    if (named?.has(name)) return settled(named.get(name), name) ?? null;
    if (kind === 'object' || (kind === 'scalar' && isPlainObject(parameter))) {
      const value = readMember(parameter, name);
      if (value !== MISSING) return settled(value, name);
    }
    if (kind === 'scalar' || name === 'params' || (kind === 'list' && LIST_NAMES.includes(name))) return parameter;
    if (kind === 'object') return absent(parameter, name, strict);
    const known = [...(named?.keys() ?? []), ...(kind === 'list' ? LIST_NAMES : [])];
    throw new Fault(
      `there is no parameter "${name}". The known ones are ${known.join(', ')}${kind === 'list' ? `. Pass the list as { ${name}: … }, or use batch() to run the statement for each item` : ''}`,
    );
  }
}

function settledParameter(parameter: unknown): unknown {
  try {
    return settled(parameter);
  } catch (error) {
    throw new TybatisError('INVALID_PARAMETER', `The parameter cannot be read: ${messageOf(error)}`);
  }
}

/** Gives each name that a statement binds its place among the locals, and compiles reads of any name. */
export class Names {
  private readonly locals = new Map<string, number>();

  constructor(
    private readonly databaseId: string | undefined,
    private readonly strict: boolean,
  ) {}

  declare(name: string): number {
    return ensure(this.locals, name, () => this.locals.size);
  }

  localOf(name: string): number | undefined {
    return this.locals.get(name);
  }

  reader(name: string): Evaluate<Scope> {
    const { strict, databaseId = null } = this;
    let read: Evaluate<Scope> = (scope) => scope.read(name, strict);
    if (name === '_parameter') read = (scope) => scope.parameter;
    if (name === '_databaseId') read = () => databaseId;
    const local = this.locals.get(name);
    if (local === undefined) return read;
    return (scope) => {
      const value = scope.locals[local];
      return value === undefined ? read(scope) : value;
    };
  }

  definedTest(name: string): (scope: Scope) => boolean {
    const local = this.locals.get(name);
    return (scope) =>
      (local !== undefined && scope.locals[local] !== undefined) || name === '_parameter' || scope.has(name);
  }

  /** `onAbsent` is told of each object that lacks the property which the path names. */
  pathReader(
    [{ name }, ...steps]: readonly PathStep[],
    onAbsent: (holder: unknown, name: string) => void,
  ): Evaluate<Scope> {
    const root = this.reader(name);
    const { strict } = this;
    const local = this.locals.get(name);
    return (scope) => {
      let value = root(scope);
      const own = local !== undefined && scope.locals[local] !== undefined;
      if (value === null && !own && scope.kind === 'object' && readMember(scope.parameter, name) === MISSING) {
        onAbsent(scope.parameter, name);
      }
      if (steps.length === 0) return value;
      // A lone scalar answers to a whole path, as it does to a name.
      if (!own && scope.kind === 'scalar' && isScalar(value)) return value;
      for (let index = 0; index < steps.length && value != null; index++) {
        const step = steps[index];
        const next = step.indexed ? settled(readStep(value, step.name)) : readSettled(value, step.name);
        if (next === MISSING) onAbsent(value, step.name);
        value = next === MISSING ? absent(value, step.name, strict) : next;
      }
      return value;
    };
  }
}

function readStep(target: unknown, index: string): unknown {
  if (Array.isArray(target) && !/^\d+$/.test(index))
    throw new Fault(`the index of a list must be a number; for a loop's index write [\${${index}}]`);
  const value = readIndex(target, index);
  return value === MISSING && /^\d+$/.test(index) ? readIndex(target, Number(index)) : value;
}
