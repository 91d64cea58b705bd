import { setTimeout as sleep } from 'node:timers/promises';
import { TybatisError } from '../support/errors';

const DRAIN_POLL_MS = 5;
/** While the factory closes, a session that stays idle this long counts as forgotten. */
const IDLE_SESSION_MS = 1000;

interface Closable {
  close(): Promise<void>;
}

/** What is under way in a factory, and whether more may start. */
export class Activity {
  #state: 'open' | 'closing' | 'closed' = 'open';
  /** Calls, cursors and transactions that have started and not finished. */
  #running = 0;
  /** Sessions that have been used and not closed. */
  readonly #sessions = new Set<Closable>();
  #hasSeenLeak = false;

  /** Whether a connection has ever been held for too long. */
  get hasSeenLeak(): boolean {
    return this.#hasSeenLeak;
  }

  noteLeak(): void {
    this.#hasSeenLeak = true;
  }

  /** While `closing`, work that has started may go on, and no other may start. */
  get state(): 'open' | 'closing' | 'closed' {
    return this.#state;
  }

  checkOpen(): void {
    if (this.#state !== 'open') throw factoryClosed();
  }

  workStarted(): void {
    this.#running++;
  }

  workFinished(): void {
    this.#running--;
  }

  sessionUsed(session: Closable): void {
    this.#sessions.add(session);
  }

  sessionClosed(session: Closable): void {
    this.#sessions.delete(session);
  }

  /** Refuses new work, waits up to `timeoutMs` for the rest, and closes every session. */
  async drain(timeoutMs: number): Promise<'finished' | 'still-running'> {
    this.#state = 'closing';
    await this.#waitUntilIdle(timeoutMs);
    const stillRunning = this.#running > 0;
    this.#state = 'closed';
    const sessionsClosed = Promise.all([...this.#sessions].map((session) => session.close()));
    // A session that is still busy can only close once its connection has been cut.
    if (stillRunning) return 'still-running';
    await sessionsClosed;
    return 'finished';
  }

  async #waitUntilIdle(timeoutMs: number): Promise<void> {
    const started = performance.now();
    let lastBusy = started;
    for (let now = started; now - started < timeoutMs; now = performance.now()) {
      if (this.#running > 0) lastBusy = now;
      else if (this.#sessions.size === 0 || now - lastBusy > IDLE_SESSION_MS) return;
      await sleep(DRAIN_POLL_MS);
    }
  }
}

export function factoryClosed(): TybatisError {
  return new TybatisError('CLOSED', 'The factory is closed.');
}
