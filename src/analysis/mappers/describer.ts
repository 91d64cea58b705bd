import { withoutCallEscape } from '../../bind/call-escape';
import { serverTextOf } from '../../bind/typed-text';
import type { DescribedColumn } from '../../driver/driver';
import { joinParts } from '../../sql/dialect';
import { type Piece, SqlText } from '../../sql/sql-text';
import { isName, tokenize } from '../../sql/tokens';
import { DatabaseError, messageOf } from '../../support/errors';
import { ensure } from '../../support/kinds';
import { words } from '../../support/words';
import type { Slot } from '../../template/nodes';
import type { Shape } from '../../template/write';
import type { Database } from '../database';
import type { ColumnOverrides } from '../schema/overrides';
import { Schema } from '../schema/schema';
import { parseStatement, type Tree } from '../tree/parse';
import { describeColumns } from './returning';

export type Verdict =
  | { readonly kind: 'sound'; readonly columns: readonly DescribedColumn[] }
  | { readonly kind: 'refused' | 'unchecked'; readonly reason: string };

export interface Described {
  readonly text: SqlText;
  readonly slots: readonly Slot[];
  readonly verdict: Verdict;
}

const PREPARABLE = words('select insert update delete replace merge values table');
const OTHER_VERBS = words(
  'create alter drop truncate rename grant revoke set show describe desc explain analyze optimize vacuum pragma use lock unlock begin start commit rollback savepoint release do comment refresh reindex copy load listen notify attach detach flush',
);
/** PostgreSQL's complaints that can come from not knowing what type a value will have. */
const ABOUT_TYPES = new Set(['42P18', '42725', '42804', '42883']);
const UNKNOWN_COLUMN =
  /^Unknown column '([^']+)'|^column "?([^"\s]+)"? (?:of relation \S+ )?does not exist|no such column: "?([^"\s]+)|has no column named (.+)/;
const SAMPLES = [null, 1, new Date(0), true];

/** The statements of a text, each with the positions of its values in the whole. */
export function piecesOf({ text, slots }: Described): readonly Piece[] {
  return text.compound ? text.pieces : [{ text, slots: [...slots.keys()] }];
}

/** Asks the database about SQL. It prepares, and never executes. */
export class Describer {
  private readonly verdicts = new Map<string, Promise<Verdict>>();
  private readonly trees = new Map<string, Tree | undefined>();
  readonly schema: Schema;

  constructor(
    readonly database: Database,
    overrides?: ColumnOverrides,
  ) {
    this.schema = new Schema(database, overrides);
  }

  /** The tree of one statement, with its tables loaded into the schema. */
  async treeOf({ sql, syntax }: SqlText): Promise<Tree | undefined> {
    if (!this.trees.has(sql)) this.trees.set(sql, await parseStatement(sql, syntax));
    await this.schema.loadFor(this.trees.get(sql));
    return this.trees.get(sql);
  }

  /** A shape's SQL as it would be sent. */
  textOf(shape: Shape): Omit<Described, 'verdict'> {
    const { syntax } = this.database;
    const { parts, slots } = withoutCallEscape(shape);
    return { text: serverTextOf(new SqlText(joinParts(parts, syntax.dialect), syntax), slots).text, slots };
  }

  async describe(shape: Shape): Promise<Described> {
    const { text, slots } = this.textOf(shape);
    let verdict: Verdict | undefined;
    for (const piece of text.compound ? text.pieces.map((each) => each.text) : [text]) {
      const own = await ensure(this.verdicts, piece.sql, () => this.judge(piece));
      if (!verdict || (verdict.kind === 'sound' && own.kind !== 'sound')) verdict = own;
    }
    return { text, slots, verdict: verdict as Verdict };
  }

  /** A database names one unknown column at a time. Each is replaced by NULL in turn, to hear of the next. */
  async unknownColumns({ text, verdict }: Described): Promise<{ name: string; reason: string }[]> {
    const name =
      verdict.kind === 'refused'
        ? UNKNOWN_COLUMN.exec(verdict.reason)?.slice(1).find(Boolean)?.split('.').at(-1)
        : undefined;
    if (name === undefined || verdict.kind !== 'refused') return [];
    const tokens = tokenize(text.sql, text.syntax);
    let { sql } = text;
    for (let last = tokens.length - 1; last >= 0; last--) {
      if (!isName(tokens[last]) || tokens[last].text.toLowerCase() !== name.toLowerCase()) continue;
      sql = `${sql.slice(0, tokens[tokens[last - 1]?.key === '.' ? last - 2 : last].start)}null${sql.slice(tokens[last].end)}`;
    }
    const rest = new SqlText(sql, text.syntax);
    const others =
      sql === text.sql || text.compound
        ? []
        : await this.unknownColumns({
            text: rest,
            slots: [],
            verdict: await ensure(this.verdicts, sql, () => this.judge(rest)),
          });
    return [{ name, reason: verdict.reason }, ...others];
  }

  private async judge(text: SqlText): Promise<Verdict> {
    const { connection, driver } = this.database;
    const { verb } = text.effects;
    if (verb === 'call') return { kind: 'unchecked', reason: 'a procedure is only resolved when it runs' };
    if (!PREPARABLE.has(verb) && OTHER_VERBS.has(verb))
      return { kind: 'unchecked', reason: `${verb.toUpperCase()} can only be judged by running it` };
    const free = text.roles.some((role) => role !== 'column' && role !== 'untyped');
    let first: unknown;
    for (const sample of SAMPLES) {
      try {
        return {
          kind: 'sound',
          columns: await describeColumns(
            text,
            text.roles.map((role) => (role === 'column' ? null : sample)),
            this.database,
          ),
        };
      } catch (error) {
        if (connection.broken)
          throw new DatabaseError('CONNECTION_LOST', `The connection was lost: ${messageOf(error)}`, { cause: error });
        first ??= error;
        if (driver.dialect !== 'postgresql' || !free || !ABOUT_TYPES.has((first as { code: string }).code))
          return { kind: 'refused', reason: messageOf(first) };
      }
    }
    // A function that does not exist is one whatever its arguments are.
    const missing = /^function ([\w.]+)\(/.exec(messageOf(first))?.[1].split('.').at(-1);
    const { sets } = await connection.execute(new SqlText('select 1 from pg_proc where proname = $1', text.syntax), [
      missing ?? 'now',
    ]);
    return sets[0].rows.length === 0
      ? { kind: 'refused', reason: messageOf(first) }
      : { kind: 'unchecked', reason: `it depends on the types of its values (${messageOf(first)})` };
  }
}
