import { qualify } from '../mapper/documents';
import { describeStatement, type Returns, type Statement, takesRequest } from '../mapper/model';
import type { PageRequest } from '../read/page-request';
import type { SliceRequest } from '../read/slice-request';
import { MapperError, TybatisError } from '../support/errors';
import { nearest } from '../support/suggest';
import type { MethodSpec } from './define-mapper';
import { splitArguments } from './method-arguments';
import type { OrderedPageRequest } from './page-order';
import type { StatementRunner } from './statement-runner';

type Method = (...args: unknown[]) => unknown;

/** What runtimes, loggers and injectors look for on any object. */
const PROBES = /^(then|toJSON|on[A-Z].*|before[A-Z].*|[$_@].*)$/;

/** For each mapper, what makes the view of it that gives pages. */
const pagers = new WeakMap<object, (request: OrderedPageRequest) => object>();

/** An ordinary object with a method for each statement. Only a name that it lacks reaches the Proxy behind it. */
export function makeMapper(
  runner: StatementRunner,
  namespace: string,
  specs: Readonly<Record<string, MethodSpec>>,
): object {
  const declared = Object.keys(specs);
  const specOf = (name: string): MethodSpec => (Object.hasOwn(specs, name) ? specs[name] : {});
  const idOf = (name: string): string => specOf(name).statement ?? qualify(namespace, name);
  // A statement that is only written for other databases fails when it is called, as in MyBatis.
  const needsNone = (name: string): boolean =>
    specs[name].code !== undefined || runner.catalog.declarations.elsewhere.has(idOf(name));
  const standsAlone = declared.length > 0 && declared.every((name) => needsNone(name) || specs[name].statement);
  const mayBeEmpty = standsAlone || runner.catalog.isLoaded(namespace);
  const own = mayBeEmpty && !runner.catalog.hasStatementsIn(namespace) ? [] : runner.catalog.namesIn(namespace);
  const names = [...new Set([...own, ...declared])];
  const method = (name: string): Method => {
    const { code } = specOf(name);
    return code ? (...args) => code.apply(mapper, args) : makeMethod(runner, idOf(name), name, specOf(name));
  };
  // Looking a statement up throws when there is none.
  for (const name of declared) if (!needsNone(name)) runner.catalog.statement(idOf(name));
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
  const methods = Object.fromEntries(names.map((name) => [name, method(name)]));
  const mapper = Object.setPrototypeOf(methods, fallback) as object;
  pagers.set(mapper, (request) =>
    Object.fromEntries(names.map((name) => [name, makePageMethod(runner, idOf(name), specOf(name), request)])),
  );
  return mapper;
}

/** `undefined` for an object that `makeMapper` did not make. */
export function pagedView(mapper: object, request: OrderedPageRequest): object | undefined {
  return pagers.get(mapper)?.(request);
}

function makePageMethod(runner: StatementRunner, id: string, spec: MethodSpec, request: OrderedPageRequest): Method {
  return async (...args) => {
    if (spec.code) throw new TybatisError('INVALID_CALL', `${id} is a function and no statement, so it has no pages.`);
    const statement = runner.catalog.statement(id);
    if ((returnsOf(statement, spec) ?? 'many') !== 'many' || statement.kind !== 'select') {
      throw new TybatisError('INVALID_CALL', `${describeStatement(statement)} gives no list, so it has no pages.`);
    }
    const { parameter, options } = splitArguments(args, spec.params ?? statement.params);
    return await runner.selectPage(id, parameter, { ...options, ...request });
  };
}

/** The method that calls the statement `id`. It reports every failure as a rejection. */
export function makeMethod(runner: StatementRunner, id: string, name: string, spec: MethodSpec = {}): Method {
  function invoke(args: unknown[]): unknown {
    const statement = runner.catalog.statement(id);
    const returns = returnsOf(statement, spec);
    const request = takesRequest(returns) ? args.pop() : undefined;
    const { parameter, options } = splitArguments(args, spec.params ?? statement.params);
    switch (returns) {
      case 'one':
        if (spec.required) return runner.selectOne(id, parameter, options).then((value) => present(value, statement));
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
        if (spec.givesBoolean) return runner.update(id, parameter, options).then((rows) => rows > 0);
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

function present(value: unknown, statement: Statement): unknown {
  if (value !== null) return value;
  throw new TybatisError(
    'INVALID_RESULT',
    `${describeStatement(statement)} gave no value, and its method requires one.`,
  );
}

function undeclaredResult({ id, namespace, at }: Statement, name: string): MapperError {
  const ways = `Write <select id="${name}" returns="one"> (or many, map, page, slice, cursor), or defineMapper('${namespace}', { ${name}: 'one' }).`;
  return new MapperError(
    'INVALID_CALL',
    `A mapper method cannot tell whether ${id} gives one object or many. ${ways}`,
    at,
  );
}
