import type { Plan } from './plan';

/** An object that later rows may add to. */
export class Built {
  key: unknown = null;
  /** The sibling before it. */
  previous: Built | undefined = undefined;

  constructor(
    readonly object: unknown,
    readonly plan: Plan,
    readonly children: Siblings[] | undefined,
  ) {}
}

/** The objects under one property of one parent, by key. */
export class Siblings {
  private last: Built | undefined = undefined;
  /** While keys are numbers that rise, each new one is known to be new, and no Map is needed. */
  private byKey: Map<unknown, Built> | undefined = undefined;

  constructor(readonly list: unknown[] | undefined) {}

  find(key: unknown): Built | undefined {
    const { last } = this;
    if (last === undefined || key === last.key) return last;
    if (!this.byKey) {
      if (typeof key === 'number' && typeof last.key === 'number' && key > last.key) return undefined;
      this.byKey = new Map();
      for (let built: Built | undefined = last; built; built = built.previous) this.byKey.set(built.key, built);
    }
    return this.byKey.get(key);
  }

  add(key: unknown, built: Built): void {
    built.key = key;
    built.previous = this.last;
    this.last = built;
    this.byKey?.set(key, built);
  }
}
