import type { Connection } from '../driver/driver';
import { SILENCE_MS } from './patience';
import { Interruption } from './time-limits';

const CANCEL_AGAIN_MS = 250;

export interface Cancellable {
  readonly connection: Connection;
  /** From `underLimits`. */
  readonly stop: AbortSignal;
  readonly writes: boolean;
}

/**
 * Runs a statement, and stops it on the server when `stop` aborts. It waits for the server's answer, so that what it
 * reports is true: a write that finished first is a success.
 */
export async function runCancellable<T>({ connection, stop, writes }: Cancellable, work: () => Promise<T>): Promise<T> {
  stop.throwIfAborted();
  let cancellation: Cancellation | undefined;
  const onStop = (): void => void (cancellation = new Cancellation(connection));
  stop.addEventListener('abort', onStop);
  try {
    const result = await work();
    // MySQL's sleep() ends early without an error, so a stopped read's rows mean nothing.
    if (!writes) stop.throwIfAborted();
    return result;
  } catch (error) {
    if (!cancellation || error === stop.reason) throw error;
    const { code, message } = stop.reason as Interruption;
    throw new Interruption(code, message, { cause: error, abandoned: cancellation.gaveUp || connection.broken });
  } finally {
    stop.removeEventListener('abort', onStop);
    if (cancellation) await cancellation.finish();
  }
}

/** Asks the server to stop a statement until that has ended, and cuts the connection if the server stays silent. */
class Cancellation {
  readonly #connection: Connection;
  readonly #giveUpTimer: NodeJS.Timeout;
  #repeatTimer: NodeJS.Timeout | undefined;
  #request: Promise<void>;
  #statementEnded = false;
  #gaveUp = false;
  #onGiveUp: (() => void) | undefined;

  constructor(connection: Connection) {
    this.#connection = connection;
    this.#giveUpTimer = setTimeout(() => this.#giveUp(), SILENCE_MS);
    this.#request = this.#send();
  }

  get gaveUp(): boolean {
    return this.#gaveUp;
  }

  /** Called when the statement has ended. It waits for a request still on its way, which would hit the next one. */
  async finish(): Promise<void> {
    this.#statementEnded = true;
    clearTimeout(this.#repeatTimer);
    if (!this.#connection.broken) {
      await Promise.race([this.#request, new Promise<void>((resolve) => (this.#onGiveUp = resolve))]);
    }
    clearTimeout(this.#giveUpTimer);
  }

  /** A request that arrives while the statement is still being prepared stops nothing, so it is repeated. */
  async #send(): Promise<void> {
    await this.#connection.cancel().catch(() => {});
    if (this.#statementEnded) return;
    this.#repeatTimer = setTimeout(() => void (this.#request = this.#send()), CANCEL_AGAIN_MS);
  }

  #giveUp(): void {
    this.#gaveUp = true;
    this.#connection.destroy();
    this.#onGiveUp?.();
  }
}
