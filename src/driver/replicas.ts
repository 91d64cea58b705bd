import { messageOf } from '../support/errors';
import { describeTarget } from './address';
import type { Pool } from './pool';

const PROBE_MS = 1000;

/** Takes the replicas in turn, and leaves a dead one out until it answers again. */
export class Replicas {
  private readonly down = new Map<Pool, NodeJS.Timeout>();
  private turn = 0;
  private closed = false;

  constructor(
    readonly pools: readonly Pool[],
    private readonly warn: (message: string) => void,
  ) {}

  isUp(pool: Pool): boolean {
    return !this.down.has(pool);
  }

  next(): Pool | undefined {
    for (let tried = 0; tried < this.pools.length; tried++) {
      const pool = this.pools[(this.turn = (this.turn + 1) % this.pools.length)];
      if (this.isUp(pool)) return pool;
    }
    return undefined;
  }

  markDown(pool: Pool, error: unknown): void {
    if (!this.isUp(pool)) return;
    this.warn(
      `The replica ${describeTarget(pool.driver.target)} is left out until it is back: ${messageOf(error).split('\n')[0]}`,
    );
    pool.discardIdle();
    this.probeLater(pool);
  }

  private probeLater(pool: Pool): void {
    if (this.closed) return;
    const probe = async (): Promise<void> => {
      pool.release(await pool.acquire());
      this.down.delete(pool);
    };
    this.down.set(pool, setTimeout(() => probe().catch(() => this.probeLater(pool)), PROBE_MS).unref());
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const timer of this.down.values()) clearTimeout(timer);
    await Promise.all(this.pools.map((pool) => pool.close()));
  }
}
