import type { Connection } from '../driver/driver';

const CANCEL_AGAIN_MS = 250;
const GIVE_UP_MS = 3000;

/** A time limit or a signal stopped the work. */
export class Interruption extends Error {
  /** The server did not answer, so the connection was cut and nothing is known of the statement. */
  abandoned = false;

  constructor(
    readonly code: 'TIMEOUT' | 'ABORTED',
    message: string,
    cause?: unknown,
  ) {
    super(message, { cause });
  }
}

export interface Limits {
  readonly timeoutMs: number | undefined;
  readonly signal: AbortSignal | undefined;
}

export const abortion = (signal: AbortSignal): Interruption =>
  new Interruption('ABORTED', 'its signal was aborted', signal.reason);

/** Gives `work` a signal that aborts, with an Interruption, when either limit is met. */
export async function underLimits<T>(
  { timeoutMs, signal }: Limits,
  work: (stop: AbortSignal) => Promise<T>,
): Promise<T> {
  if (signal?.aborted) throw abortion(signal);
  const controller = new AbortController();
  const onAbort = (): void => controller.abort(abortion(signal as AbortSignal));
  const timer = timeoutMs
    ? setTimeout(
        () => controller.abort(new Interruption('TIMEOUT', `it passed its time limit of ${timeoutMs} ms`)),
        timeoutMs,
      )
    : undefined;
  signal?.addEventListener('abort', onAbort);
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', onAbort);
  }
}

/**
 * Runs a statement, and stops it on the server when `stop` aborts. It waits for the server's answer, so that what it
 * reports is true: a write that finished first is a success.
 */
export async function stoppable<T>(
  connection: Connection,
  stop: AbortSignal,
  isWrite: boolean,
  work: () => Promise<T>,
): Promise<T> {
  stop.throwIfAborted();
  let settled = false;
  let cancelling: Promise<unknown> | undefined;
  let again: NodeJS.Timeout | undefined;
  let giveUp: NodeJS.Timeout | undefined;
  let gaveUp = (): void => {};
  // A cancel that arrives while the statement is still being prepared stops nothing, so it is repeated.
  const cancel = (): void => {
    cancelling = connection
      .cancel()
      .catch(() => {})
      .then(() => settled || (again = setTimeout(cancel, CANCEL_AGAIN_MS)));
  };
  const onStop = (): void => {
    giveUp = setTimeout(() => {
      (stop.reason as Interruption).abandoned = !settled;
      connection.destroy();
      gaveUp();
    }, GIVE_UP_MS);
    cancel();
  };
  stop.addEventListener('abort', onStop);
  try {
    const result = await work();
    // MySQL's sleep() ends early without an error, so a stopped read's rows mean nothing.
    if (!isWrite) stop.throwIfAborted();
    return result;
  } catch (error) {
    if (!stop.aborted || error === stop.reason) throw error;
    const interruption = stop.reason as Interruption;
    interruption.abandoned ||= connection.broken;
    throw Object.assign(interruption, { cause: error });
  } finally {
    settled = true;
    stop.removeEventListener('abort', onStop);
    clearTimeout(again);
    // A cancel still on its way would hit the next statement.
    if (cancelling && !connection.broken)
      await Promise.race([cancelling, new Promise<void>((resolve) => (gaveUp = resolve))]);
    clearTimeout(giveUp);
  }
}
