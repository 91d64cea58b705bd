import { Fault } from '../support/errors';
import { type Bag, describeKind, isObject, isPlainObject, listOf } from '../support/kinds';
import { suggest } from '../support/suggest';
import type { Expression } from './ast';
import { commonFunction } from './common-functions';
import { callMethod, instanceTest } from './java-methods';
import {
  absent,
  isDefined,
  type Method,
  methodOf,
  MISSING,
  propertyOfGetter,
  readIndex,
  readMapMember,
  readSettled,
} from './members';
import { add, bitwise, calculate, compare, equals, isIn, isTrue, toNumber } from './operators';
import { settled } from './promised';

export type Evaluate<S> = (scope: S) => unknown;

export interface Language {
  readonly functions: Readonly<Bag>;
  readonly strictParameters: boolean;
  readonly zeroEqualsEmptyString: boolean;
}

export interface Environment<S> extends Language {
  readonly self: Evaluate<S>;
  name(name: string): Evaluate<S>;
  /** Whether a name has a value, which may be null. */
  isDefined?(name: string): (scope: S) => boolean;
  /** Whether a name was bound to a double. */
  isDecimal?(name: string): boolean;
}

/** Whether Java would hold the value as a double, which a whole JavaScript number no longer shows. */
export function isDecimal(node: Expression, environment: Pick<Environment<never>, 'isDecimal'>): boolean {
  if (node.kind === 'literal') return node.decimal === true;
  if (node.kind === 'name') return environment.isDecimal?.(node.name) ?? false;
  if (node.kind === 'unary') return isDecimal(node.target, environment);
  if (node.kind === 'call') return node.name === 'doubleValue' || node.name === 'floatValue';
  return (
    node.kind === 'binary' &&
    '+-*/%'.includes(node.operator) &&
    (isDecimal(node.right, environment) || isDecimal(node.left, environment))
  );
}

/** Turns a parsed expression into a function of the scope. It gives null, never `undefined`. */
export function compileExpression<S>(node: Expression, environment: Environment<S>): Evaluate<S> {
  const compile = (child: Expression): Evaluate<S> => compileExpression(child, environment);
  const all = (children: readonly Expression[]): ((scope: S) => unknown[]) => {
    const compiled = children.map(compile);
    return (scope) => compiled.map((child) => child(scope));
  };
  const on = (child: Expression, step: (target: unknown, scope: S) => unknown): Evaluate<S> => {
    const read = compile(child);
    return (scope) => {
      const target = read(scope);
      return target == null ? null : step(target, scope);
    };
  };

  switch (node.kind) {
    case 'literal': {
      const { value } = node;
      return () => value;
    }
    case 'name':
      return environment.name(node.name);
    case 'this':
      return environment.self;
    case 'list':
      return all(node.items);
    case 'property':
      return on(node.target, (target) => readProperty(target, node.name, environment));
    case 'index': {
      const index = compile(node.index);
      return on(node.target, (target, scope) => {
        const value = readIndex(target, index(scope));
        return value === MISSING ? null : settled(value);
      });
    }
    case 'call': {
      if (node.target.kind === 'this' && node.name === 'defined') return compileDefined(node.args, environment);
      const args = all(node.args);
      return on(node.target, (target, scope) => callMethod(target, node.name, args(scope)));
    }
    case 'static': {
      const [owner, member] = findStatic(node.owner, node.name, environment.functions);
      if (!node.args) return () => member ?? null;
      if (typeof member !== 'function')
        throw new Fault(`@${node.owner}@${node.name} is registered, but not as a function`);
      const args = all(node.args);
      return (scope) => (member as Method).apply(owner, args(scope)) ?? null;
    }
    case 'each':
      return on(node.target, compileEach(node, environment));
    case 'instanceof': {
      const [target, test] = [compile(node.target), instanceTest(node.type)];
      return (scope) => test(target(scope));
    }
    case 'unary': {
      const target = compile(node.target);
      if (node.operator === '!') return (scope) => !isTrue(target(scope));
      if (node.operator === '~') return (scope) => bitwise('^', target(scope), -1);
      return node.operator === '+'
        ? (scope) => toNumber(target(scope))
        : (scope) => calculate('-', 0, target(scope), false);
    }
    case 'and':
    case 'or': {
      const [left, right, stopsAt] = [compile(node.left), compile(node.right), node.kind === 'or'];
      return (scope) => {
        const value = left(scope);
        return isTrue(value) === stopsAt ? value : right(scope);
      };
    }
    case 'conditional': {
      const [test, yes, no] = [compile(node.test), compile(node.yes), compile(node.no)];
      return (scope) => (isTrue(test(scope)) ? yes(scope) : no(scope));
    }
    case 'binary':
      return compileBinary(node, compile(node.left), compile(node.right), environment);
  }
}

function readProperty(target: unknown, name: string, language: Language): unknown {
  let value = readSettled(target, name);
  if (value === MISSING) value = readMapMember(target, name);
  if (value === MISSING) value = readAsMethod(target, name);
  return value === MISSING ? absent(target, name, language.strictParameters) : value;
}

/** OGNL also takes a name for a method that has no arguments. Taking that for null could drop a condition. */
function readAsMethod(target: unknown, name: string): unknown {
  const property = propertyOfGetter(name);
  const value = property === undefined ? MISSING : readSettled(target, property);
  // A Java getter is only named `is…` if it gives a boolean.
  if (value !== MISSING && (name.startsWith('get') || typeof value === 'boolean')) return value;
  if (isObject(target) && !isPlainObject(target) && methodOf(target, name)?.length === 0) {
    throw new Fault(`"${name}" is a method of ${describeKind(target)}. Write ${name}() to call it`);
  }
  return MISSING;
}

/** `defined(a.b)` is true when `b` is there, even as null, so that a PATCH can tell "clear it" from "leave it". */
function compileDefined<S>(args: readonly Expression[], environment: Environment<S>): Evaluate<S> {
  const [node] = args;
  if (args.length === 1 && node.kind === 'name' && environment.isDefined) return environment.isDefined(node.name);
  if (args.length !== 1 || (node.kind !== 'property' && node.kind !== 'index')) {
    throw new Fault('defined() takes one name or path, as in defined(user.email)');
  }
  const isPath = ['name', 'property', 'index'].includes(node.target.kind);
  const holderIsDefined = isPath ? compileDefined([node.target], environment) : () => true;
  const holder = compileExpression(node.target, environment);
  const name = node.kind === 'index' ? compileExpression(node.index, environment) : () => node.name;
  return (scope) => holderIsDefined(scope) === true && isDefined(holder(scope), String(name(scope)));
}

function compileBinary<S>(
  node: Expression & { kind: 'binary' },
  left: Evaluate<S>,
  right: Evaluate<S>,
  environment: Environment<S>,
): Evaluate<S> {
  const { operator } = node;
  const { zeroEqualsEmptyString } = environment;
  const againstNull = node.right.kind === 'literal' && node.right.value === null;
  switch (operator) {
    case '==':
      return againstNull
        ? (scope) => left(scope) == null
        : (scope) => equals(left(scope), right(scope), zeroEqualsEmptyString);
    case '!=':
      return againstNull
        ? (scope) => left(scope) != null
        : (scope) => !equals(left(scope), right(scope), zeroEqualsEmptyString);
    case '<':
      return (scope) => compare(left(scope), right(scope)) < 0;
    case '<=':
      return (scope) => compare(left(scope), right(scope)) <= 0;
    case '>':
      return (scope) => compare(left(scope), right(scope)) > 0;
    case '>=':
      return (scope) => compare(left(scope), right(scope)) >= 0;
    case 'in':
      return (scope) => isIn(left(scope), right(scope));
    case 'not in':
      return (scope) => !isIn(left(scope), right(scope));
    case '+':
    case '-':
    case '*':
    case '/':
    case '%': {
      const decimal = isDecimal(node, environment);
      if (operator === '+') return (scope) => add(left(scope), right(scope), decimal);
      return (scope) => calculate(operator, left(scope), right(scope), decimal);
    }
    default:
      return (scope) => bitwise(operator, left(scope), right(scope));
  }
}

/** Inside the braces, names are properties of the item. */
function compileEach({ mode, body }: Expression & { kind: 'each' }, language: Language): (target: unknown) => unknown {
  const evaluate = compileExpression<unknown>(body, {
    ...language,
    isDecimal: undefined,
    isDefined: (name) => (item) => isDefined(item, name),
    self: (item) => item ?? null,
    name: (name) => (item) => (item == null ? null : readProperty(item, name, language)),
  });
  return (target) => {
    const items = listOf(target);
    if (!items) throw new Fault(`.{…} needs a list, not ${describeKind(target)}`);
    if (mode === '') return items.map((item) => evaluate(item));
    const matches = items.filter((item) => isTrue(evaluate(item)));
    return mode === '?' ? matches : mode === '^' ? matches.slice(0, 1) : matches.slice(-1);
  };
}

/** Registered as a class or object under its full or simple name, or as one member under `Class@name` or `Class.name`. */
function findStatic(owner: string, name: string, functions: Readonly<Bag>): [owner: unknown, member: unknown] {
  for (const key of [owner, owner.replace(/^.*[.$]/, '')]) {
    const holder = Object.hasOwn(functions, key) ? (Object(functions[key]) as Bag) : undefined;
    if (holder && Object.hasOwn(holder, name) && !['prototype', 'caller', 'arguments'].includes(name))
      return [holder, holder[name]];
    const single = [`${key}@${name}`, `@${key}@${name}`, `${key}.${name}`].find((spelling) =>
      Object.hasOwn(functions, spelling),
    );
    if (single) return [undefined, functions[single]];
  }
  const common = commonFunction(owner, name);
  if (common) return [undefined, common];
  throw new Fault(
    `@${owner}@${name} is not registered. Pass it as functions: { '${owner}': { ${name}: … } }.${suggest(owner, Object.keys(functions))}`,
  );
}
