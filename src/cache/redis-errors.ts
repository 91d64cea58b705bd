import { messageOf, TybatisError } from '../support/errors';

/** The command is denied to this user, or was renamed away. */
export const isForbidden = (error: unknown): boolean => /^(NOPERM|ERR unknown command)/.test(messageOf(error));

/** A full Redis still deletes, so its connection is worth keeping. */
export const isOutOfMemory = (error: unknown): boolean => messageOf(error).startsWith('OOM ');

export const isLoginFailure = (error: unknown): boolean =>
  /\b(WRONGPASS|NOAUTH|ERR invalid password)\b/.test(messageOf(error));

/** Says what to mend. It keeps no cause, since ioredis's errors hold the command, and so the password of a login. */
export function explain(error: unknown): TybatisError {
  if (error instanceof TybatisError) return error;
  // Redis repeats the arguments of a command that it does not know.
  const message = messageOf(error).replace(/, with args beginning with.*/s, '');
  if (isLoginFailure(error)) {
    const who = message.includes('sentinel') ? 'Sentinel' : 'Redis';
    return new TybatisError('CONNECTION_FAILED', `${who} refused the login: the user or password is wrong or missing.`);
  }
  if (/^(MOVED|CROSSSLOT) /.test(message)) {
    return new TybatisError('INVALID_OPTION', 'This Redis is a Cluster. Give redisStore the option cluster: true.');
  }
  return new TybatisError('CONNECTION_LOST', message);
}
