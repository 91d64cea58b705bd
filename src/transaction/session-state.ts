import type { StateChange } from '../sql/session-state';

/** What a channel's statements have left on its connection, and what follows from that. */
export class SessionState {
  /** Settings, variables or temporary tables, which may change what a select gives. */
  #changed: StateChange;
  /** Anything at all that another connection would lack, such as a lock. */
  #isTied = false;

  /** Whether its selects may give other rows than everyone else's do. */
  get mayChangeRows(): boolean {
    return this.#changed !== undefined;
  }

  /** Whether its next statement has to run on the same connection. */
  get needsItsConnection(): boolean {
    return this.#isTied;
  }

  change(change: NonNullable<StateChange>): void {
    if (this.#changed !== 'connection') this.#changed = change;
    if (change === 'connection') this.#isTied = true;
  }

  tie(): void {
    this.#isTied = true;
  }

  transactionEnded(): void {
    if (this.#changed === 'transaction') this.#changed = undefined;
  }
}
