import type { StatementRunner } from '../session/statement-runner';
import { TybatisError } from '../support/errors';
import type { Bag } from '../support/kinds';
import { describeId, idOf } from './ids';
import { statementId } from './layout';
import type { EntityModel } from './model';

const FIRST_VERSION = 1;

/** A foreign key that the entity has no property for. */
export interface ExtraColumn {
  readonly column: string;
  readonly value: unknown;
}

/** Writes the rows of one entity in one call, and keeps its id and its version in step with them. */
export class RowWriter {
  readonly #runner: StatementRunner;
  readonly #model: EntityModel;
  readonly #entity: Bag;
  /** Its row has been made or locked by this call, so its version needs no more checking. */
  #ownsRow = false;

  constructor(runner: StatementRunner, model: EntityModel, entity: Bag) {
    this.#runner = runner;
    this.#model = model;
    this.#entity = entity;
  }

  /** `part` is the class whose table it is. `values` are named by position, as its statements expect. */
  async insert(part: EntityModel, columns: { values: Bag; extra: ExtraColumn | null }): Promise<void> {
    const { ids, version } = this.#model;
    const id = idOf(this.#entity, part);
    if (id == null && ids.length > 1) throw invalid(`${part.name} needs ${describeId(part)} to be saved.`);
    const row = { ...columns, id: id ?? null, key: null, version: FIRST_VERSION };
    await this.#runner.insert(statementId(part, 'insert'), row);
    if (version && !this.#ownsRow) this.#set(version.property, FIRST_VERSION);
    this.#ownsRow = true;
    if (id != null) return;
    if (row.key === null)
      throw invalid(`${part.name}.${ids[0].property} is not set, and the database does not generate it.`);
    // SQLite gives a rolled-back key to the next row, which saving this entity again would then overwrite.
    this.#set(ids[0].property, row.key);
  }

  async update(part: EntityModel, values: Bag): Promise<void> {
    const { version, root } = this.#model;
    if (version && !this.#ownsRow) {
      const isInRootTable = part.tableOwner === root;
      await this.#updateWithVersion(isInRootTable ? part : root, isInRootTable ? values : {});
      if (isInRootTable) return;
    }
    await this.#runner.update(statementId(part, 'update'), { id: idOf(this.#entity, part), values, version: null });
  }

  /** Whether its version says that it has been stored. */
  get claimsToBeStored(): boolean {
    const { version } = this.#model;
    return version !== undefined && Number(this.#entity[version.property]) >= FIRST_VERSION;
  }

  /** For a delete. An object that has no version is taken for just an id. */
  async checkVersion(): Promise<void> {
    const { version, root } = this.#model;
    if (version && this.#entity[version.property] !== undefined) await this.#updateWithVersion(root, {});
  }

  conflict(): TybatisError {
    return new TybatisError(
      'VERSION_CONFLICT',
      `This ${this.#model.name} has been changed or deleted since it was loaded. Load it again, and repeat the change.`,
    );
  }

  async #updateWithVersion(part: EntityModel, values: Bag): Promise<void> {
    const property = this.#model.version?.property as string;
    const held = this.#entity[property];
    // A NULL, as in rows that are older than the column, counts as 0.
    const version = held === undefined ? NaN : Number(held);
    if (!Number.isSafeInteger(version)) {
      throw invalid(`${this.#model.name}.${property} must be the whole number that it was loaded with.`);
    }
    const matched = await this.#runner.update(statementId(part, 'update'), {
      id: idOf(this.#entity, part),
      values,
      version,
    });
    if (matched === 0) throw this.conflict();
    this.#ownsRow = true;
    this.#set(property, version + 1);
  }

  /** It is taken back if the write is. */
  #set(property: string, value: unknown): void {
    const before = this.#entity[property];
    this.#entity[property] = value;
    this.#runner.onRollback(() => Reflect.set(this.#entity, property, before));
  }
}

function invalid(message: string): TybatisError {
  return new TybatisError('INVALID_PARAMETER', message);
}
