import { LRUCache } from 'lru-cache';
import { ensure } from '../support/kinds';
import { callsIn } from './calls';
import type { Dialect } from './dialect';
import { type Effects, effectsOf, type TextFacts, textFactsOf } from './effects';
import { type Filter, filtersIn } from './filters';
import {
  fragmentOf,
  type Placeholder,
  placeholdersIn,
  type SqlFragment,
  sqlOfFragment,
  type TextRange,
} from './fragments';
import { type InsertLayout, insertLayoutOf } from './insert';
import { labelsAsWritten } from './labels';
import { clauseAt } from './outline/clauses';
import { type Block, type Outline, returningOf } from './outline/nodes';
import { outlineOf, WRITE_VERBS } from './outline/outline';
import { Reader } from './outline/reader';
import { type PlainChange, plainChangeOf } from './plain-change';
import { type QueryLayout, queryLayoutOf } from './query-layout';
import { type Role, rolesOf } from './roles';
import type { Syntax } from './syntax';
import { type Probe, probesOf } from './targets';

/** One statement of a text that holds several, with the positions of its values in the whole. */
export interface Piece {
  readonly text: SqlText;
  readonly slots: readonly number[];
}

/** Finished SQL, and what each feature needs to know of it. All comes from one outline, which is too large to keep. */
export class SqlText {
  /** Without the semicolons around it, and ending outside any comment, so that clauses can be appended. */
  readonly sql: string;
  readonly syntax: Syntax;
  readonly dialect: Dialect;
  readonly facts: TextFacts;
  /** Set when it is one select that can be cut and counted. */
  readonly layout: QueryLayout | undefined;
  /** Set when it is one insert. */
  readonly insert: InsertLayout | undefined;
  readonly plainChange: PlainChange | undefined;
  readonly filters: readonly Filter[];
  readonly roles: readonly Role[];
  /** How to learn which columns its values meet. PostgreSQL needs none. */
  readonly probes: readonly Probe[];
  readonly returning: boolean;
  /** It holds several statements. */
  readonly compound: boolean;
  /** On PostgreSQL, the labels that are written with capitals, by their lower case. */
  readonly aliases: ReadonlyMap<string, string> | undefined;
  /** The names of the functions that it creates. */
  readonly createdFunctions: readonly string[];
  readonly #placeholders: readonly Placeholder[];
  readonly #statementRanges: readonly TextRange[];
  #pieces: readonly Piece[] | undefined;
  #effects: Effects | undefined;
  #functionsVersion = -1;

  constructor(text: string, syntax: Syntax) {
    const outline = outlineOf(text, syntax);
    const { statements, tokens } = outline;
    const calls = callsIn(outline);
    const only = statements.length === 1 ? statements[0] : undefined;
    this.#statementRanges = statements.map((statement) => rangeBetweenSemicolons(outline, statement));
    this.#placeholders = placeholdersIn(tokens);
    this.sql = withoutOuterSemicolons(text, this.#statementRanges);
    this.syntax = syntax;
    this.dialect = syntax.dialect;
    this.facts = textFactsOf(outline, calls);
    this.layout = only?.kind === 'query' && !this.facts.writes ? queryLayoutOf(outline, only) : undefined;
    this.insert = only?.kind === 'insert' ? insertLayoutOf(outline, only, calls) : undefined;
    this.plainChange = only?.kind === 'change' ? plainChangeOf(outline, only, calls) : undefined;
    this.filters = filtersIn(outline);
    // A procedure declares the types of its parameters.
    this.roles = rolesOf(outline).map((role) => (this.facts.verb === 'call' ? 'column' : role));
    this.probes = syntax.dialect === 'postgresql' ? [] : probesOf(outline);
    this.returning = statements.some((statement) => returnsRows(outline, statement));
    this.compound = statements.length > 1;
    this.aliases = syntax.dialect === 'postgresql' ? labelsAsWritten(outline) : undefined;
    this.createdFunctions = createdFunctionsIn(outline);
  }

  /** Its `facts`, together with what is known of the functions that it calls. */
  get effects(): Effects {
    const { functions } = this.syntax;
    if (!this.#effects || this.#functionsVersion !== functions.version) {
      this.#functionsVersion = functions.version;
      this.#effects = effectsOf(this.facts, functions);
    }
    return this.#effects;
  }

  get pieces(): readonly Piece[] {
    return (this.#pieces ??= this.#statementRanges.map((range) => {
      const { sql, slots } = sqlOfFragment(this.fragment(range), this.dialect);
      return { text: sqlText(sql.trim(), this.syntax), slots };
    }));
  }

  fragment(range: TextRange): SqlFragment {
    return fragmentOf(this.sql, this.#placeholders, range);
  }
}

const knownTexts = new WeakMap<Syntax, LRUCache<string, SqlText>>();

/** For SQL that is made at the call, and so has no template to keep it. */
export function sqlText(sql: string, syntax: Syntax): SqlText {
  const newCache = (): LRUCache<string, SqlText> =>
    new LRUCache({ maxSize: 2_000_000, sizeCalculation: (_, key) => key.length + 1000 });
  return ensure(ensure(knownTexts, syntax, newCache), sql, () => new SqlText(sql, syntax));
}

/** A statement with the comments around it, which may be hints or hold code. */
function rangeBetweenSemicolons({ sql, tokens }: Outline, { span }: Block): TextRange {
  return { from: tokens[span.start - 1]?.end ?? 0, to: tokens[span.end]?.start ?? sql.length };
}

/** What stood before the first statement becomes spaces, so that every range stays right. */
function withoutOuterSemicolons(text: string, statements: readonly TextRange[]): string {
  const from = statements[0]?.from ?? 0;
  const sql = ' '.repeat(from) + text.slice(from, statements.at(-1)?.to);
  const mayEndInComment = /--|#/.test(sql.slice(sql.lastIndexOf('\n') + 1));
  return mayEndInComment ? `${sql}\n` : sql;
}

/** A write whose form is not recognised, such as MERGE, is taken at its word. */
function returnsRows({ tokens, syntax }: Outline, statement: Block): boolean {
  if (statement.kind !== 'other' || !WRITE_VERBS.has(statement.verb)) return returningOf(statement) !== undefined;
  const reader = new Reader(tokens, statement.span, syntax.dialect);
  reader.until(() => clauseAt(reader) === 'returning');
  return !reader.done;
}

function createdFunctionsIn({ tokens, statements }: Outline): string[] {
  return statements.flatMap(({ verb, span }) => {
    const head = verb === 'create' ? tokens.slice(span.start, span.end) : [];
    const open = head.findIndex(({ key }) => key === '(');
    const isFunction = head.slice(0, Math.max(open, 0)).some(({ key }) => key === 'function' || key === 'aggregate');
    return isFunction ? head[open - 1].text.toLowerCase() : [];
  });
}
