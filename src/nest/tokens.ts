import type { MapperDefinition } from '../session/define-mapper';
import { TybatisError } from '../support/errors';
import { type Class, describeKind, isObject } from '../support/kinds';

/** What `getMapper` takes: a namespace, a generated or `defineMapper` value, or a `@Mapper` class. */
export type InjectableMapper = string | MapperDefinition<object> | Class<object>;

export const DEFAULT_DATABASE = 'default';

/** Two definitions may share a namespace, and two classes a name, so their tokens go by identity. */
const tokens = new WeakMap<object, Map<string, symbol>>();

function checkName(database: unknown): void {
  if (typeof database === 'string' && database !== '') return;
  throw new TybatisError(
    'INVALID_CALL',
    `The name of a database is a text that is not empty, not ${describeKind(database)}.`,
  );
}

/** Gives the token under which Nest provides the `SessionFactory` of a database, by default of the one with no name. */
export function getSessionFactoryToken(database: string = DEFAULT_DATABASE): string {
  checkName(database);
  return `tybatis: the database "${database}"`;
}

/** Gives the token under which Nest provides a mapper, for `inject`, `app.get` and `overrideProvider`. */
export function getMapperToken(
  mapper: InjectableMapper,
  database: string = DEFAULT_DATABASE,
): string | symbol | Class<object> {
  checkName(database);
  const describe = (name: string): string => `tybatis: the mapper "${name}" of the database "${database}"`;
  if (typeof mapper === 'string') return describe(mapper);
  const isClass = typeof mapper === 'function';
  if (!isClass && !isObject(mapper?.methods)) {
    throw new TybatisError(
      'INVALID_CALL',
      `A mapper is a namespace, a defineMapper value or a @Mapper class, not ${describeKind(mapper)}. Do two files import each other?`,
    );
  }
  // So the type of a constructor's parameter is enough.
  if (isClass && database === DEFAULT_DATABASE) return mapper;
  const byDatabase = tokens.get(mapper) ?? new Map<string, symbol>();
  const token = byDatabase.get(database) ?? Symbol(describe(isClass ? mapper.name : mapper.namespace));
  tokens.set(mapper, byDatabase.set(database, token));
  return token;
}
