import { LRUCache } from 'lru-cache';
import type { SqlText } from '../../sql/sql-text';
import { isBytes, isDate } from '../../support/kinds';
import { words } from '../../support/words';
import { type Bound, JsonText } from '../../values/column';
import type { Hints } from './encode';
import type { Request } from './request';
import type { RowLayout } from './rows';
import { BUILT_IN_TYPES, ITEM_TYPES } from './types';

/** A statement that the server keeps parsed and described. */
export interface NamedStatement {
  readonly name: string;
  readonly hints: Hints;
  /** The server worked these out once, and keeps them even if a column's type changes. */
  readonly parameterTypes: readonly number[];
  readonly layout: RowLayout | undefined;
}

const MOST_STATEMENTS = 128;
const MOST_SQL_LENGTH = 500_000;
/** The server does not notice everything, such as a new table that hides another in the search path. */
const LIFE_MS = 10_000;
const NAMED_VERBS = words('select insert update delete merge values table');
/** The server reads these literals when it parses, so they would stand still. */
const CLOCK_LITERAL = /['$][\s{[("]*(now|today|tomorrow|yesterday)\b/i;

let statementsMade = 0;

/** The named statements of one connection. */
export class NamedStatements {
  readonly #toClose: string[] = [];
  readonly #bySql = new LRUCache<string, NamedStatement & { readonly expires: number }>({
    max: MOST_STATEMENTS,
    maxSize: MOST_SQL_LENGTH,
    sizeCalculation: (_, sql) => Math.min(sql.length, MOST_SQL_LENGTH / 4),
    dispose: ({ name }) => void this.#toClose.push(name),
  });

  get(sql: string, hints: Hints): NamedStatement | undefined {
    const statement = this.#bySql.get(sql);
    return statement && statement.expires > performance.now() && sameHints(statement.hints, hints)
      ? statement
      : undefined;
  }

  /** `undefined` for SQL that has to be parsed each time. */
  newName({ sql, facts }: SqlText): string | undefined {
    return NAMED_VERBS.has(facts.verb) && !CLOCK_LITERAL.test(sql) ? `tybatis_${++statementsMade}` : undefined;
  }

  keep(sql: string, statement: NamedStatement): void {
    this.#bySql.set(sql, { ...statement, expires: performance.now() + LIFE_MS });
  }

  /** For a name that was sent and is not kept. */
  discard(name: string): void {
    this.#toClose.push(name);
  }

  forget(sql: string): void {
    this.#bySql.delete(sql);
  }

  clear(): void {
    this.#bySql.clear();
  }

  /** Has the server let go of the statements that are no longer kept. */
  closeUnkept(request: Request): void {
    while (this.#toClose.length > 0) request.closeStatement(this.#toClose.pop() as string);
  }
}

export function sameHints(left: Hints, right: Hints): boolean {
  return left === right || (left.length === right.length && left.every((oid, at) => oid === right[at]));
}

/**
 * Whether the statement's types hold these values whole. If not, a column that has been widened since, as from DATE to
 * TIMESTAMP, would get a value that was cut on its way.
 */
export function takesWhole({ parameterTypes, hints }: NamedStatement, values: readonly Bound[]): boolean {
  for (let slot = 0; slot < values.length; slot++) {
    if (!hints[slot] && !holdsWhole(parameterTypes[slot], values[slot])) return false;
  }
  return true;
}

function holdsWhole(oid: number, value: Bound): boolean {
  if (value === null) return true;
  switch (BUILT_IN_TYPES.get(oid)?.typeName) {
    case 'text':
    case 'varchar':
    case 'bpchar':
    case 'json':
      return !isBytes(value);
    case 'int2':
    case 'int4':
    case 'int8':
    case 'numeric':
      return typeof value === 'string' ? /^-?(0|[1-9]\d*)(\.\d+)?$/.test(value) : typeof value !== 'object';
    case 'float8':
      return typeof value === 'number';
    case 'bool':
      return typeof value === 'boolean';
    case 'bytea':
      return isBytes(value);
    case 'timestamp':
    case 'timestamptz':
      return isDate(value);
    case 'date':
      return typeof value === 'string' && /^\d{4}-\d\d-\d\d$/.test(value);
    case 'uuid':
      return typeof value === 'string' && /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.test(value);
    case 'jsonb':
      return value instanceof JsonText;
    default:
      return holdsItemsWhole(ITEM_TYPES.get(oid), value);
  }
}

function holdsItemsWhole(itemOid: number | undefined, value: Bound): boolean {
  if (itemOid === undefined || !(value instanceof JsonText)) return false;
  return value.items?.every((item) => holdsWhole(itemOid, item)) ?? false;
}

/** Errors by which a Bind may say that its statement was prepared for other tables or types, or is gone. */
export function maySayOutdated(error: unknown): boolean {
  return /^(0A|22|26|42|XX)/.test((error as { code?: string }).code ?? '');
}
