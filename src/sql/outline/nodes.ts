import type { Syntax } from '../syntax';
import type { Token } from '../tokens';

/** The tokens from `start` up to, but not including, `end`. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** The statements and clauses of a text. Expressions are not looked into, except for their subqueries. */
export interface Outline {
  readonly sql: string;
  readonly syntax: Syntax;
  readonly tokens: readonly Token[];
  /** The statements between its semicolons. */
  readonly statements: readonly Block[];
  /** Its subqueries, CTEs and bracketed queries, by the index of their opening bracket. */
  readonly nested: ReadonlyMap<number, Block>;
}

/** A statement or a subquery. */
export type Block = QueryBlock | InsertBlock | ChangeBlock | OtherBlock;

interface BlockBase {
  readonly span: Span;
  /** Its main keyword, which is `select` for any query that starts with a bracket. */
  readonly verb: string;
  /** The index of the name of each CTE that it declares. */
  readonly cteNames: readonly number[];
}

export interface QueryBlock extends BlockBase {
  readonly kind: 'query';
  /** Several when UNION, INTERSECT or EXCEPT joins them. */
  readonly terms: readonly Term[];
  readonly orderBy: Clause | undefined;
  /** LIMIT, OFFSET and FETCH, which stand together. */
  readonly limits: readonly Clause[];
  /** FOR UPDATE and its like, and INTO. */
  readonly endings: readonly Clause[];
}

export type Term = SelectTerm | { readonly kind: 'bracket'; readonly open: number } | { readonly kind: 'rows' };

export interface SelectTerm {
  readonly kind: 'select';
  /** The indexes of DISTINCT, SQL_NO_CACHE and their like. */
  readonly options: readonly number[];
  readonly distinct: 'no' | 'rows' | 'on';
  readonly items: readonly Span[];
  /** From INTO or FROM up to WINDOW. */
  readonly clauses: readonly Clause[];
}

export interface InsertBlock extends BlockBase {
  readonly kind: 'insert';
  /** The words between its verb and its table, such as `ignore`. */
  readonly modifiers: readonly string[];
  readonly table: Span;
  /** From its list of columns, or from SET. */
  readonly columns: readonly Span[] | undefined;
  readonly source: 'values' | 'set' | 'other';
  /** The rows after VALUES, or the one row that SET gives. */
  readonly rows: readonly { readonly span: Span; readonly cells: readonly Span[] }[];
  /** What follows its columns and rows, such as the select that gives the rows. */
  readonly rest: Span;
  /** ON CONFLICT or ON DUPLICATE KEY UPDATE, with all that belongs to it. */
  readonly upsert: Span | undefined;
  readonly returning: Clause | undefined;
}

/** An UPDATE or a DELETE. */
export interface ChangeBlock extends BlockBase {
  readonly kind: 'change';
  /** All that stands between its verb and its first clause. */
  readonly target: Span;
  readonly clauses: readonly Clause[];
}

/** DDL, a command, or a query or write whose form is not recognised. Nothing may be assumed of it. */
export interface OtherBlock extends BlockBase {
  readonly kind: 'other';
}

export type ClauseName =
  | 'select'
  | 'into'
  | 'from'
  | 'set'
  | 'where'
  | 'group'
  | 'having'
  | 'window'
  | 'compound'
  | 'order'
  | 'limit'
  | 'offset'
  | 'fetch'
  | 'lock'
  | 'procedure'
  | 'upsert'
  | 'returning';

export interface Clause {
  readonly name: ClauseName;
  /** The index of its first keyword. */
  readonly start: number;
  /** What follows its keywords. */
  readonly body: Span;
}

export function allBlocks({ statements, nested }: Outline): Block[] {
  return [...statements, ...nested.values()];
}

export function clauseNamed(clauses: readonly Clause[], wanted: ClauseName): Clause | undefined {
  return clauses.find(({ name }) => name === wanted);
}

export function returningOf(block: Block): Clause | undefined {
  if (block.kind === 'insert') return block.returning;
  return block.kind === 'change' ? clauseNamed(block.clauses, 'returning') : undefined;
}

export function withKeywords({ start, body }: Clause): Span {
  return { start, end: body.end };
}

/** MySQL runs the text of some comments, if its version is new enough. So such SQL cannot be safely rewritten. */
export function hasExecutableComment({ sql, syntax }: Outline): boolean {
  return syntax.dialect === 'mysql' && /\/\*M?!/.test(sql);
}
