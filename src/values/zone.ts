import { Fault } from '../support/errors';

const MINUTE = 60_000;
const DAY = 86_400_000;
const FIXED = /^(?:UTC|GMT|Z|(?:UTC|GMT)?([+-])(\d\d?)(?::?(\d\d))?)$/i;
const DATE_TIME =
  /^(\d{4,6})-(\d\d)-(\d\d)(?:[ T](\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?)? ?(Z|([+-])(\d\d)(?::?(\d\d))?(?::(\d\d))?)?( BC)?$/;

const twoDigits = (value: number): string => String(value).padStart(2, '0');
const pairAt = (text: string, index: number): number => text.charCodeAt(index) * 10 + text.charCodeAt(index + 1) - 528;

/** `Date.UTC` without its habit of reading the years 0 to 99 as 19xx. */
function utc(year: number, month: number, day: number, hour: number, minute: number, second: number): number {
  const midnight = year >= 100 ? Date.UTC(year, month - 1, day) : new Date(0).setUTCFullYear(year, month - 1, day);
  return midnight + ((hour * 60 + minute) * 60 + second) * 1000;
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
    const offset = this.offsetAt(time);
    const seconds = Math.abs(offset) / 1000;
    const text = `${offset < 0 ? '-' : '+'}${twoDigits(Math.floor(seconds / 3600))}:${twoDigits(Math.floor(seconds / 60) % 60)}`;
    return seconds % 60 ? `${text}:${twoDigits(seconds % 60)}` : text;
  }

  /** A Date whose UTC fields show this zone's wall clock. */
  wallClock(date: Date): Date {
    const offset = this.offsetAt(date.getTime());
    return offset === 0 ? date : new Date(date.getTime() + offset);
  }

  /** `2024-02-29 10:30:00`, with milliseconds only when there are some, as SQLite's own timestamps are written. */
  write(date: Date): string {
    const iso = this.wallClock(date).toISOString();
    return `${iso.slice(0, 10)} ${iso.slice(11, iso.endsWith('.000Z') ? 19 : 23)}`;
  }

  /** MySQL's zero date is null. An offset in the text wins over the zone. */
  read(text: string): Date | null {
    if (text.length === 19 && text[4] === '-' && text[13] === ':' && text[16] === ':') {
      const month = pairAt(text, 5);
      const day = pairAt(text, 8);
      if (month >= 1 && month <= 12 && day >= 1 && day <= 28) {
        return this.instantOf(
          utc(
            pairAt(text, 0) * 100 + pairAt(text, 2),
            month,
            day,
            pairAt(text, 11),
            pairAt(text, 14),
            pairAt(text, 17),
          ),
        );
      }
    }
    if (text.startsWith('0000-00-00')) return null;
    const match = DATE_TIME.exec(text);
    const part = (index: number): number => Number(match?.[index] ?? 0);
    const year = match?.[13] ? 1 - part(1) : part(1);
    const midnight = new Date(utc(year, part(2), part(3), 0, 0, 0));
    if (!match || midnight.getUTCMonth() + 1 !== part(2))
      throw new Fault('it does not hold a date that a Date can show; read it with javaType="string"');
    const time =
      utc(year, part(2), part(3), part(4), part(5), part(6)) + Number((match[7] ?? '').padEnd(3, '0').slice(0, 3));
    if (!match[8]) return this.instantOf(time);
    return new Date(time - (match[9] === '-' ? -1 : 1) * ((part(10) * 60 + part(11)) * 60 + part(12)) * 1000);
  }

  /** Of a time that the clocks show twice, the earlier. */
  private instantOf(wallClock: number): Date {
    if (!this.format) return new Date(wallClock - this.fixedOffset);
    const before = this.offsetAt(wallClock - DAY);
    if (this.offsetAt(wallClock - before) === before) return new Date(wallClock - before);
    const after = this.offsetAt(wallClock + DAY);
    return new Date(wallClock - (this.offsetAt(wallClock - after) === after ? after : before));
  }
}
