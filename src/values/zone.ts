import { Fault } from '../support/errors';
import { exactnessOf, withExactness } from './exact-dates';

const MINUTE = 60_000;
const DAY = 86_400_000;
const FIXED = /^(?:UTC|GMT|Z|(?:UTC|GMT)?([+-])(\d\d?)(?::?(\d\d))?)$/i;
const DATE_TIME =
  /^(\d{4,6})-(\d\d)-(\d\d)(?:[ T](\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?)? ?(Z|([+-])(\d\d)(?::?(\d\d))?(?::(\d\d))?)?( BC)?$/;

const twoDigits = (value: number): string => String(value).padStart(2, '0');
const pairAt = (text: string, index: number): number => text.charCodeAt(index) * 10 + text.charCodeAt(index + 1) - 528;

const MONTH_DAYS = [0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/** As `Date.UTC`, but several times faster, right for the years 0 to 99, and NaN for a day that does not exist. */
export function wallClockTime(year: number, month: number, day: number, seconds: number): number {
  const leapDay = month === 2 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 1 : 0;
  if (!(day >= 1 && day <= MONTH_DAYS[month] + leapDay)) return NaN;
  // Counted in years that start in March, so that a leap day comes last.
  const years = month > 2 ? year : year - 1;
  const dayOfYear = (((153 * ((month + 9) % 12) + 2) / 5) | 0) + day - 1;
  const days = years * 365 + (years >> 2) - Math.floor(years / 100) + Math.floor(years / 400) + dayOfYear - 719_468;
  return days * DAY + seconds * 1000;
}

/** A wall-clock time as the database would write it. */
export function wallClockText(time: number): string {
  const iso = new Date(time).toISOString();
  return `${iso.slice(0, 10)} ${iso.slice(11, iso.endsWith('.000Z') ? 19 : 23)}`;
}

function offsetText(offset: number): string {
  const seconds = Math.abs(offset) / 1000;
  const text = `${offset < 0 ? '-' : '+'}${twoDigits(Math.floor(seconds / 3600))}:${twoDigits(Math.floor(seconds / 60) % 60)}`;
  return seconds % 60 ? `${text}:${twoDigits(seconds % 60)}` : text;
}

/** The zone in which the database's wall-clock times are meant. The process's own zone is never used. */
export class Zone {
  private readonly fixedOffset: number = 0;
  private readonly format: Intl.DateTimeFormat | undefined;

  /** Throws a RangeError for an unknown name. */
  constructor(readonly name: string) {
    const fixed = FIXED.exec(name);
    if (!fixed) {
      const digits = 'numeric';
      this.format = new Intl.DateTimeFormat('en-US', {
        timeZone: name,
        hourCycle: 'h23',
        day: digits,
        hour: digits,
        minute: digits,
        second: digits,
      });
    } else if (fixed[1]) {
      const [hours, minutes] = [Number(fixed[2]), Number(fixed[3] ?? 0)];
      if (hours > 14 || minutes > 59) throw new RangeError(name);
      this.fixedOffset = (fixed[1] === '-' ? -1 : 1) * (hours * 60 + minutes) * MINUTE;
    }
  }

  get isNamed(): boolean {
    return this.format !== undefined;
  }

  /** Whether its offset is the same all through this year. */
  get isSteady(): boolean {
    const now = Date.now();
    return Array.from({ length: 12 }, (_, month) => this.offsetAt(now + month * 30 * DAY)).every(
      (offset) => offset === this.offsetAt(now),
    );
  }

  offsetAt(time: number): number {
    if (!this.format) return this.fixedOffset;
    const parts = Object.fromEntries(this.format.formatToParts(time).map(({ type, value }) => [type, Number(value)]));
    const inUtc = new Date(time);
    const clock =
      ((parts.hour - inUtc.getUTCHours()) * 60 + parts.minute - inUtc.getUTCMinutes()) * MINUTE +
      (parts.second - inUtc.getUTCSeconds()) * 1000;
    return parts.day === inUtc.getUTCDate() ? clock : clock - Math.sign(clock) * DAY;
  }

  /** Such as `+08:00`. */
  offsetTextAt(time: number): string {
    return offsetText(this.offsetAt(time));
  }

  /** The offset that goes with what `write` gives. */
  offsetTextOf(date: Date): string {
    return offsetText(this.wallClock(date).getTime() - date.getTime());
  }

  /** A Date whose UTC fields show this zone's wall clock. */
  wallClock(date: Date): Date {
    const skipped = this.format && exactnessOf(date)?.skipped;
    if (skipped?.zone === this.name) return new Date(skipped.wallClock);
    const offset = this.offsetAt(date.getTime());
    return offset === 0 ? date : new Date(date.getTime() + offset);
  }

  /** `2024-02-29 10:30:00`, with a fraction only when there is one, as SQLite's own timestamps are written. */
  write(date: Date): string {
    const text = wallClockText(this.wallClock(date).getTime());
    const micros = exactnessOf(date)?.micros;
    return micros ? `${text}${text.includes('.') ? '' : '.000'}${String(micros).padStart(3, '0')}` : text;
  }

  /** MySQL's zero date is null. An offset in the text wins over the zone. */
  read(text: string): Date | null {
    if (text.length === 19 && text[4] === '-' && text[13] === ':' && text[16] === ':') {
      const seconds = (pairAt(text, 11) * 60 + pairAt(text, 14)) * 60 + pairAt(text, 17);
      const time = wallClockTime(pairAt(text, 0) * 100 + pairAt(text, 2), pairAt(text, 5), pairAt(text, 8), seconds);
      if (!Number.isNaN(time)) return this.instantOf(time);
    }
    return this.readAnyForm(text);
  }

  private readAnyForm(text: string): Date | null {
    if (text.startsWith('0000-00-00')) return null;
    const match = DATE_TIME.exec(text);
    const part = (index: number): number => Number(match?.[index] ?? 0);
    const seconds = (hours: number): number => (part(hours) * 60 + part(hours + 1)) * 60 + part(hours + 2);
    const time =
      wallClockTime(match?.[13] ? 1 - part(1) : part(1), part(2), part(3), seconds(4)) +
      Number((match?.[7] ?? '').padEnd(3, '0').slice(0, 3));
    if (!match || Number.isNaN(time))
      throw new Fault('it does not hold a date that a Date can show; read it with javaType="string"');
    const sign = match[9] === '-' ? -1 : 1;
    const date = match[8] ? new Date(time - sign * seconds(10) * 1000) : this.instantOf(time);
    const micros = Number((match[7] ?? '').padEnd(6, '0').slice(3, 6));
    return micros === 0 ? date : withExactness(date, { micros });
  }

  /** Of a time that the clocks show twice, the earlier. */
  instantOf(wallClock: number): Date {
    if (!this.format) return new Date(wallClock - this.fixedOffset);
    const before = this.offsetAt(wallClock - DAY);
    if (this.offsetAt(wallClock - before) === before) return new Date(wallClock - before);
    const after = this.offsetAt(wallClock + DAY);
    if (this.offsetAt(wallClock - after) === after) return new Date(wallClock - after);
    return withExactness(new Date(wallClock - before), { skipped: { zone: this.name, wallClock } });
  }
}
