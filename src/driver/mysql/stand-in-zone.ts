import type { ResultSet } from '../../values/column';
import { wallClockText, Zone } from '../../values/zone';

const STEP_MS = 14 * 86_400_000;

/**
 * The offset that a connection has in place of a named zone which its server does not know. The server then shows every
 * TIMESTAMP at that offset, even one from a year when the zone had another.
 */
export class StandInZone {
  readonly offset: Zone;
  /** The last year in which the zone had another offset, as far back as a TIMESTAMP goes. */
  readonly lastOtherYear: number | undefined;
  readonly #zone: Zone;

  constructor(zone: Zone) {
    const now = Date.now();
    this.#zone = zone;
    this.offset = new Zone(zone.offsetTextAt(now));
    let time = now;
    while (time >= 0 && zone.offsetAt(time) === this.offset.offsetAt(time)) time -= STEP_MS;
    this.lastOtherYear = time >= 0 ? new Date(time).getUTCFullYear() : undefined;
  }

  /** Rewrites the TIMESTAMP columns to what a server that knew the zone would have sent. */
  correct({ columns, rows }: ResultSet): void {
    columns.forEach(({ typeName }, at) => {
      if (typeName === 'timestamp') for (const row of rows as unknown[][]) row[at] = this.#corrected(row[at]);
    });
  }

  /** A number is a wall-clock time. */
  #corrected(value: unknown): unknown {
    if (value === null) return value;
    const date = this.offset.read(typeof value === 'number' ? wallClockText(value) : String(value));
    if (!date) return value;
    const text = this.#zone.write(date);
    const isShownTwice = this.#zone.read(text)?.getTime() !== date.getTime();
    if (isShownTwice) return text + this.#zone.offsetTextOf(date);
    return this.#zone.offsetAt(date.getTime()) === this.offset.offsetAt(0) ? value : text;
  }
}
