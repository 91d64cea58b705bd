/** What a database said of a time that a Date cannot hold. It is kept so that binding the Date back gives the same. */
export interface Exactness {
  /** The microseconds past the millisecond. */
  readonly micros?: number;
  /** A wall-clock time that does not exist in its zone, since the clocks skipped it. */
  readonly skipped?: { readonly zone: string; readonly wallClock: number };
  /** How SQLite has it spelt, which is what SQLite compares. */
  readonly text?: string;
}

const known = new WeakMap<Date, Exactness & { readonly time: number }>();

export function withExactness(date: Date, more: Exactness): Date {
  known.set(date, { ...exactnessOf(date), ...more, time: date.getTime() });
  return date;
}

/** `undefined` for most Dates, and for any that has been changed since it was read. */
export function exactnessOf(date: Date): Exactness | undefined {
  const exactness = known.get(date);
  return exactness?.time === date.getTime() ? exactness : undefined;
}

export function copyDate(date: Date): Date {
  const copy = new Date(date.getTime());
  const exactness = exactnessOf(date);
  return exactness ? withExactness(copy, exactness) : copy;
}

/** Text that is the same for two Dates just when they mean the same time, to the microsecond. */
export function timeKey(date: Date): string {
  const micros = exactnessOf(date)?.micros;
  return micros ? `${date.getTime()}+${micros}` : String(date.getTime());
}
