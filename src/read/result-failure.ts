import type { Call } from '../bind/call';
import type { Statement } from '../mapper/model';
import { Fault, MapperError, TybatisError } from '../support/errors';

/** The error for what goes wrong while rows become objects. */
export function resultFailure(error: unknown, statement: Statement): TybatisError {
  if (error instanceof TybatisError) return error;
  const isOurs = error instanceof Fault;
  const reason = isOurs ? error.message : 'a constructor or setter threw an error (see the cause)';
  const cause = isOurs ? error.cause : error;
  const sentence = /[.?]$/.test(reason) ? reason : `${reason}.`;
  const options = cause === undefined ? undefined : { cause };
  return new MapperError('INVALID_RESULT', `In the result of ${statement.id}, ${sentence}`, statement.at, options);
}

/** Runs `work`, and names the statement in what it throws. */
export function readingResult<T>({ statement }: Call, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw resultFailure(error, statement);
  }
}
