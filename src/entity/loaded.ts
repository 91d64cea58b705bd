import { isDeepStrictEqual } from 'node:util';
import type { StatementRunner } from '../session/statement-runner';
import { type Bag, isObject } from '../support/kinds';
import { boundKey, toBound, writerFor } from '../values/bind';
import { idOf, idText } from './ids';
import type { ColumnModel, EntityModel, RelationModel } from './model';
/** A hidden property of each loaded entity. Its result map fills that with a second copy of every value. */
export const LOADED = 'tybatis_loaded';

/** Stands for a value that was saved, which its owner may go on to change in place. */
class Saved {
  constructor(readonly fingerprint: string | undefined) {}
}

/** What the database held of an entity when that was loaded or last saved. */
export class LoadedState {
  readonly #values: Bag;
  readonly #runner: StatementRunner;

  private constructor(values: Bag, runner: StatementRunner) {
    this.#values = values;
    this.#runner = runner;
  }

  /** `undefined` unless `holder` was loaded from the row that has this id. */
  static of(
    holder: object,
    { model, id }: { model: EntityModel; id: unknown },
    runner: StatementRunner,
  ): LoadedState | undefined {
    const values = (holder as Bag)[LOADED];
    const isSameRow = isObject(values) && idText(idOf(values, model), model) === idText(id, model);
    return isSameRow ? new LoadedState(values, runner) : undefined;
  }

  hasColumn(column: ColumnModel, value: unknown): boolean {
    const loaded = this.#values[column.property];
    if (loaded === undefined) return false;
    const before = loaded instanceof Saved ? loaded.fingerprint : this.#fingerprint(column, loaded);
    // What cannot be bound, such as NaN, is at least plain data.
    return before === undefined ? isDeepStrictEqual(loaded, value) : before === this.#fingerprint(column, value);
  }

  /** The related entities, if the relation was loaded with the entity or has been saved since. */
  related({ property }: RelationModel): readonly unknown[] | undefined {
    const loaded = this.#values[property];
    return loaded === undefined ? undefined : [loaded ?? []].flat();
  }

  columnSaved(column: ColumnModel, value: unknown): void {
    this.#set(column.property, new Saved(this.#fingerprint(column, value)));
  }

  relationSaved({ property }: RelationModel, related: readonly unknown[]): void {
    this.#set(property, [...related]);
  }

  #set(property: string, value: unknown): void {
    const before = this.#values[property];
    this.#values[property] = value;
    this.#runner.onRollback(() => (this.#values[property] = before));
  }

  /** Values are compared as the database would get them, since a class may hide its state. */
  #fingerprint(column: ColumnModel, value: unknown): string | undefined {
    const { registry } = this.#runner.catalog;
    try {
      const write = writerFor(column, registry);
      return boundKey(toBound(write && value !== null ? write(value) : value, registry));
    } catch {
      return undefined;
    }
  }
}
