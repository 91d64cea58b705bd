import type { Call } from '../bind/call';
import { describeStatement } from '../mapper/model';
import { DatabaseError } from '../support/errors';

/** A time limit or a signal stopped the work. */
export class Interruption extends Error {
  readonly code: 'TIMEOUT' | 'ABORTED';
  /** The server did not answer, so the connection was cut and nothing is known of the statement. */
  readonly abandoned: boolean;

  constructor(code: Interruption['code'], message: string, details: { cause?: unknown; abandoned?: boolean } = {}) {
    super(message, { cause: details.cause });
    this.code = code;
    this.abandoned = details.abandoned ?? false;
  }
}

export interface Limits {
  readonly timeoutMs: number | undefined;
  readonly signal: AbortSignal | undefined;
}

export function limitsOf({ options, statement }: Call): Limits {
  return { signal: options.signal, timeoutMs: options.timeoutMs ?? statement.timeoutMs };
}

/** Waits for something other than the database, such as a turn, under a call's limits. `what` completes "it waited for". */
export async function waitWithin(
  limits: Limits,
  { call, what }: { call: Call; what: string },
  awaited: Promise<void>,
): Promise<void> {
  try {
    await underLimits(limits, (stop) => {
      const stopped = new Promise<void>((_, reject) => stop.addEventListener('abort', () => reject(stop.reason)));
      return Promise.race([awaited, stopped]);
    });
  } catch (error) {
    if (!(error instanceof Interruption)) throw error;
    const message = `${describeStatement(call.statement)} failed: ${error.message} while it waited for ${what}. Nothing was sent.`;
    throw new DatabaseError(error.code, message, { cause: error.cause, statementId: call.statement.id });
  }
}

export function abortedBy(signal: AbortSignal): Interruption {
  return new Interruption('ABORTED', 'its signal was aborted', { cause: signal.reason });
}

/** Gives `work` a signal that aborts, with an Interruption, when either limit is met. */
export async function underLimits<T>(
  { timeoutMs, signal }: Limits,
  work: (stop: AbortSignal) => Promise<T>,
): Promise<T> {
  if (signal?.aborted) throw abortedBy(signal);
  const controller = new AbortController();
  const onAbort = (): void => controller.abort(abortedBy(signal as AbortSignal));
  const onTimeout = (): void =>
    controller.abort(new Interruption('TIMEOUT', `it passed its time limit of ${timeoutMs} ms`));
  const timer = timeoutMs ? setTimeout(onTimeout, timeoutMs) : undefined;
  signal?.addEventListener('abort', onAbort);
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', onAbort);
  }
}
