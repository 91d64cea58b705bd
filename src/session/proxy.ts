import type { CallOptions } from '../bind/call-options';
import { qualify } from '../mapper/documents';
import { type Returns, type Statement, takesRequest } from '../mapper/model';
import type { PageRequest } from '../read/page-request';
import type { SliceRequest } from '../read/slice-request';
import { MapperError, TybatisError } from '../support/errors';
import { isPlainObject } from '../support/kinds';
import { nearest } from '../support/suggest';
import { Arguments } from '../template/scope';
import type { MethodSpec } from './define-mapper';
import type { StatementRunner } from './statement-runner';

type Method = (...args: unknown[]) => unknown;

/** What runtimes, loggers and injectors look for on any object. */
const PROBES = /^(then|toJSON|on[A-Z].*|before[A-Z].*|[$_@].*)$/;

/** An ordinary object with a method for each statement. Only a name that it lacks reaches the Proxy behind it. */
export function makeMapper(
  runner: StatementRunner,
  namespace: string,
  specs: Readonly<Record<string, MethodSpec>>,
): object {
  const names = runner.catalog.namesIn(namespace);
  const method = (name: string): Method =>
    makeMethod(runner, qualify(namespace, name), name, Object.hasOwn(specs, name) ? specs[name] : undefined);
  // Looking a statement up throws when there is none.
  for (const name of Object.keys(specs)) runner.catalog.statement(qualify(namespace, name));
  if (names.includes('then')) {
    throw new TybatisError(
      'INVALID_MAPPER',
      `${namespace} has a statement named "then", which would run when the mapper is awaited. Rename it.`,
    );
  }

  const fallback = new Proxy(
    {},
    {
      get(target, name, receiver): unknown {
        if (typeof name !== 'string' || name in target || PROBES.test(name)) return Reflect.get(target, name, receiver);
        // A statement that was loaded later, or a misspelling, whose call then says what was meant.
        return runner.catalog.has(qualify(namespace, name)) || nearest(name, names) ? method(name) : undefined;
      },
    },
  );
  return Object.setPrototypeOf(Object.fromEntries(names.map((name) => [name, method(name)])), fallback) as object;
}

/** The method that calls the statement `id`. It reports every failure as a rejection. */
export function makeMethod(runner: StatementRunner, id: string, name: string, spec: MethodSpec = {}): Method {
  function invoke(args: unknown[]): unknown {
    const statement = runner.catalog.statement(id);
    const returns = returnsOf(statement, spec);
    const request = takesRequest(returns) ? args.pop() : undefined;
    const names = spec.params ?? statement.params;
    const options = trailingOptions(args, names);
    const parameter = parameterOf(args, names);
    switch (returns) {
      case 'one':
        return runner.selectOne(id, parameter, options);
      case 'many':
        return runner.selectMany(id, parameter, options);
      case 'map':
        return runner.selectMap(id, parameter, (spec.key ?? statement.mapKey) as string, options);
      case 'page':
        return runner.selectPage(id, parameter, request as PageRequest);
      case 'slice':
        return runner.selectSlice(id, parameter, request as SliceRequest);
      case 'cursor':
        return runner.selectCursor(id, parameter, options);
      case undefined:
        if (statement.kind === 'select') throw undeclaredResult(statement, name);
        return runner.update(id, parameter, options);
    }
  }
  return (...args) => {
    try {
      return invoke(args);
    } catch (error) {
      return Promise.reject(error);
    }
  };
}

function returnsOf(statement: Statement, { returns }: MethodSpec): Returns | undefined {
  if (!returns || !statement.returns || returns === statement.returns) return returns ?? statement.returns;
  throw new MapperError(
    'INVALID_MAPPER',
    `${statement.id} says returns="${statement.returns}", but its mapper definition says '${returns}'.`,
    statement.at,
  );
}

/** With declared names, one more argument is the call's options. */
function trailingOptions(args: readonly unknown[], names: readonly string[] | undefined): CallOptions | undefined {
  if (!names || args.length !== names.length + 1) return undefined;
  const last = args[names.length];
  return isPlainObject(last) ? last : undefined;
}

function parameterOf(args: readonly unknown[], names: readonly string[] | undefined): unknown {
  if (!names) return args.length > 1 ? new Arguments(args, undefined) : args[0];
  if (names.length === 0) return undefined;
  const named = names.map((_, at) => args[at]);
  return new Arguments(named, names);
}

function undeclaredResult({ id, namespace, at }: Statement, name: string): MapperError {
  const ways = `Write <select id="${name}" returns="one"> (or many, map, page, slice, cursor), or defineMapper('${namespace}', { ${name}: 'one' }).`;
  return new MapperError(
    'INVALID_CALL',
    `A mapper method cannot tell whether ${id} gives one object or many. ${ways}`,
    at,
  );
}
