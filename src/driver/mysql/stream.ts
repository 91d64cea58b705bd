import type { EventEmitter } from 'node:events';
import type { Column, ResultSet, Row } from '../../values/column';
import type { RowStream } from '../driver';
import { columnOf, type Field } from './columns';
import type { NativeConnection } from './native';
import type { StandInZone } from './stand-in-zone';

/** Reads a result as it arrives, pausing the socket while the reader is behind. */
export class MysqlStream implements RowStream {
  private columns: Column[] | undefined;
  private rows: Row[] = [];
  private finished = false;
  private discarding = false;
  private failure: unknown;
  private readonly waiting: (() => void)[] = [];

  /** `abandon` stops the statement on the server. */
  constructor(
    private readonly native: NativeConnection,
    command: EventEmitter,
    private highWater: number,
    private readonly abandon: () => Promise<void>,
    private readonly standIn: StandInZone | undefined,
  ) {
    command.on('fields', (fields?: Field[]) => {
      this.columns ??= fields?.map(columnOf);
    });
    command.on('result', (row: unknown, resultIndex?: number) => {
      if (this.discarding || resultIndex || !Array.isArray(row) || this.rows.push(row) < this.highWater) return;
      native.pause();
      this.wake();
    });
    command.on('error', (error) => this.finish(error));
    command.on('end', () => this.finish());
  }

  /** The connection calls this when it dies: mysql2 does not tell the command. */
  finish(error?: unknown): void {
    if (!this.finished) this.failure = error;
    this.finished = true;
    this.wake();
  }

  async next(): Promise<ResultSet | undefined> {
    await this.until(() => this.rows.length >= this.highWater);
    const { rows, columns = [] } = this;
    if (this.failure) throw this.failure;
    this.rows = [];
    this.standIn?.correct({ columns, rows });
    return rows.length > 0 ? { columns, rows } : undefined;
  }

  /** Reads the rest into memory, which frees the connection. */
  spill(): Promise<void> {
    this.highWater = Infinity;
    return this.until(() => false);
  }

  async close(): Promise<void> {
    this.discarding = true;
    this.rows = [];
    if (!this.finished) await this.abandon();
    await this.spill();
  }

  private async until(ready: () => boolean): Promise<void> {
    while (!this.finished && !ready()) {
      await new Promise<void>((resolve) => {
        this.waiting.push(resolve);
        this.native.resume();
      });
    }
  }

  private wake(): void {
    for (const resolve of this.waiting.splice(0)) resolve();
  }
}
