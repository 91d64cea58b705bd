type CutOff = () => Promise<void>;

/** The cursors that have to be closed when a transaction or session ends. */
export class OpenCursors {
  readonly #cursors = new Set<CutOff>();

  /** Gives the function to call when the cursor closes by itself. */
  add(cutOff: CutOff): () => void {
    this.#cursors.add(cutOff);
    return () => void this.#cursors.delete(cutOff);
  }

  async cutOffAll(): Promise<void> {
    for (const cutOff of this.#cursors) await cutOff();
  }
}
