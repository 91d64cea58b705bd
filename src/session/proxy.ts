import { qualify } from '../mapper/documents';
import { MapperError, TybatisError } from '../support/errors';
import { isPlainObject } from '../support/kinds';
import { nearest } from '../support/suggest';
import { Arguments } from '../template/scope';
import type { CallOptions, PageRequest } from './api';
import type { Calls } from './calls';
import type { MethodSpec } from './define-mapper';

type Method = (...args: unknown[]) => unknown;

/** What runtimes, loggers and injectors look for on any object. */
const PROBES = /^(then|toJSON|on[A-Z].*|before[A-Z].*|[$_@].*)$/;

export function makeMethod(calls: Calls, id: string, name: string, spec: MethodSpec = {}): Method {
  const invoke: Method = (...args) => {
    const statement = calls.engine.library.catalog.statement(id);
    const returns = spec.returns ?? statement.returns;
    const names = spec.params ?? statement.params;
    const request = returns === 'page' ? args.pop() : undefined;
    // With declared names, one more argument is the call's options.
    const options =
      names && args.length === names.length + 1 && isPlainObject(args.at(-1)) ? (args.pop() as CallOptions) : undefined;
    const given = names ? names.map((_, at) => args[at]) : args;
    const parameter = names?.length || given.length > 1 ? new Arguments(given, names) : given[0];
    if (spec.returns && statement.returns && spec.returns !== statement.returns) {
      throw new MapperError(
        'INVALID_MAPPER',
        `${id} says returns="${statement.returns}", but its mapper definition says '${spec.returns}'.`,
        statement.at,
      );
    }
    switch (returns) {
      case 'one':
        return calls.selectOne(id, parameter, options);
      case 'many':
        return calls.selectMany(id, parameter, options);
      case 'map':
        return calls.selectMap(id, parameter, (spec.key ?? statement.mapKey) as string, options);
      case 'page':
        return calls.selectPage(id, parameter, request as PageRequest);
      case 'cursor':
        return calls.selectCursor(id, parameter, options);
    }
    if (statement.kind !== 'select') return calls.update(id, parameter, options);
    const ways = `Write <select id="${name}" returns="one"> (or many, map, page, cursor), or defineMapper('${statement.namespace}', { ${name}: 'one' }).`;
    throw new MapperError(
      'INVALID_CALL',
      `A mapper method cannot tell whether ${id} gives one object or many. ${ways}`,
      statement.at,
    );
  };
  return (...args) => {
    try {
      return invoke(...args);
    } catch (error) {
      return Promise.reject(error);
    }
  };
}

/** An ordinary object with a method for each statement. Only a name that it lacks reaches the Proxy behind it. */
export function makeMapper(calls: Calls, namespace: string, specs: Readonly<Record<string, MethodSpec>>): object {
  const { library } = calls.engine;
  const names = library.catalog.namesIn(namespace);
  const method = (name: string): Method =>
    makeMethod(calls, qualify(namespace, name), name, Object.hasOwn(specs, name) ? specs[name] : undefined);
  for (const name of Object.keys(specs)) library.catalog.statement(qualify(namespace, name));
  if (names.includes('then'))
    throw new TybatisError(
      'INVALID_MAPPER',
      `${namespace} has a statement named "then", which would run when the mapper is awaited. Rename it.`,
    );

  const fallback = new Proxy(
    {},
    {
      get(target, name, receiver): unknown {
        if (typeof name !== 'string' || name in target || PROBES.test(name)) return Reflect.get(target, name, receiver);
        // A statement that was loaded later, or a misspelling, whose call then says what was meant.
        return library.catalog.has(qualify(namespace, name)) || nearest(name, names) ? method(name) : undefined;
      },
    },
  );
  return Object.setPrototypeOf(Object.fromEntries(names.map((name) => [name, method(name)])), fallback) as object;
}
