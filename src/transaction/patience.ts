import type { Connection } from '../driver/driver';

/** How long a server may stay silent past a time limit before its connection is cut. */
export const SILENCE_MS = 3000;

/**
 * Runs a command that cannot be cancelled, such as COMMIT. If the server has not answered some seconds after the limit,
 * the connection is cut, which makes the command fail as on any lost connection.
 */
export function cutIfSilent<T>(connection: Connection, limitMs: number | undefined, work: Promise<T>): Promise<T> {
  if (!limitMs) return work;
  const timer = setTimeout(() => connection.destroy(), Math.min(limitMs + SILENCE_MS, 2 ** 31 - 1));
  return work.finally(() => clearTimeout(timer));
}

/** Runs a command before which nothing has been done, such as BEGIN. So the connection is cut as soon as `stop` aborts. */
export async function cutOnStop(connection: Connection, stop: AbortSignal, work: () => Promise<void>): Promise<void> {
  stop.throwIfAborted();
  const cut = (): void => connection.destroy();
  stop.addEventListener('abort', cut);
  try {
    await work();
  } finally {
    stop.removeEventListener('abort', cut);
  }
}
