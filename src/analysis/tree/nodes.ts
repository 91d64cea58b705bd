// The syntax tree that inference reads. It holds what bears on types, in one spelling for all three databases.

export type LiteralType = 'integer' | 'decimal' | 'double' | 'text' | 'boolean' | 'binary' | 'null';

export interface ColumnReference {
  readonly kind: 'column';
  readonly qualifier?: string;
  readonly name: string;
}

/** Operators are in lower case. `a not in (…)` is `not` around `in`, and `?` is one that we do not know. */
export interface Operation {
  readonly kind: 'operation';
  readonly operator: string;
  readonly operands: readonly Expression[];
}

export interface Call {
  readonly kind: 'call';
  /** In lower case, and with its schema if it has one. */
  readonly name: string;
  readonly args: readonly Expression[];
  /** What its FILTER, ORDER BY and OVER clauses hold. */
  readonly clauses: readonly Expression[];
  readonly filter?: Expression;
  /** Set for a window function: whether its frame certainly has the current row. */
  readonly frame?: 'has row' | 'may be empty';
}

export interface Case {
  readonly kind: 'case';
  readonly branches: readonly { readonly when: Expression; readonly result: Expression }[];
  readonly otherwise: Expression | undefined;
}

export type Expression =
  | ColumnReference
  | Operation
  | Call
  | Case
  | { readonly kind: 'slot'; readonly slot: number }
  | { readonly kind: 'literal'; readonly type: LiteralType; readonly text: string }
  | { readonly kind: 'cast'; readonly operand: Expression; readonly typeName: string }
  | { readonly kind: 'subquery'; readonly query: Query; readonly use: 'value' | 'rows' | 'exists' };

export interface Alias {
  readonly name: string;
  readonly columns: readonly string[];
}

export interface TableName {
  readonly name: string;
  /** With its schema and quotes, for asking the database about it. */
  readonly written: string;
  readonly isQualified: boolean;
}

export interface Join {
  readonly kind: 'join';
  readonly type: 'inner' | 'left' | 'right' | 'full';
  readonly left: Source;
  readonly right: Source;
  readonly on?: Expression;
  readonly using?: readonly string[] | 'natural';
}

export type Source =
  | Join
  | { readonly kind: 'table'; readonly table: TableName; readonly alias?: Alias }
  | { readonly kind: 'derived'; readonly query: Query; readonly isLateral: boolean; readonly alias?: Alias }
  | { readonly kind: 'function'; readonly call: Call; readonly hasOrdinality: boolean; readonly alias?: Alias }
  | { readonly kind: 'aliased'; readonly source: Source; readonly alias: Alias };

export type Item =
  | { readonly kind: 'star'; readonly qualifier?: string }
  | { readonly kind: 'expression'; readonly expression: Expression; readonly alias?: string };

export interface Select {
  readonly kind: 'select';
  readonly items: readonly Item[];
  readonly from: Source | undefined;
  readonly where: Expression | undefined;
  readonly groupBy: readonly Expression[];
  /** ROLLUP, CUBE or GROUPING SETS add rows of totals. */
  readonly hasTotals: boolean;
  readonly having: Expression | undefined;
  /** What DISTINCT ON and WINDOW hold. */
  readonly clauses: readonly Expression[];
}

export interface Assignment {
  readonly targets: readonly ColumnReference[];
  readonly value: Expression;
}

export interface Insert {
  readonly kind: 'insert';
  readonly table: TableName;
  readonly alias: string | undefined;
  /** `undefined` stands for all of them. */
  readonly columns: readonly string[] | undefined;
  readonly rows: Query | undefined;
  /** IGNORE turns a row that cannot be stored into a warning. */
  readonly ignoresErrors: boolean;
  /** The columns of `on conflict (…)`. */
  readonly conflictColumns: readonly string[] | undefined;
  readonly updates: readonly Assignment[];
  readonly updateWhere: Expression | undefined;
  readonly returning: readonly Item[];
}

/** An UPDATE, or with no assignments a DELETE. */
export interface Change {
  readonly kind: 'change';
  readonly target: Source;
  readonly from: Source | undefined;
  readonly assignments: readonly Assignment[];
  readonly where: Expression | undefined;
  readonly returning: readonly Item[];
}

export interface SetOperation {
  readonly kind: 'union' | 'intersect' | 'except';
  readonly left: Body;
  readonly right: Body;
}

export type Body =
  | Select
  | Insert
  | Change
  | SetOperation
  | Query
  | { readonly kind: 'values'; readonly rows: readonly (readonly Expression[])[] };

export interface CommonTable {
  readonly alias: Alias;
  readonly query: Query;
}

export interface Query {
  readonly kind: 'query';
  readonly commonTables: readonly CommonTable[];
  readonly isRecursive: boolean;
  readonly body: Body;
  readonly orderBy: readonly Expression[];
  /** What LIMIT, OFFSET and FETCH hold. */
  readonly limits: readonly Expression[];
}

/** SQL that the analysis cannot follow. Nothing is then claimed of the statement. */
export class Unsupported extends Error {}

export const operation = (operator: string, ...operands: Expression[]): Operation => ({
  kind: 'operation',
  operator,
  operands,
});

export function queryOf(body: Body, rest: Partial<Query> = {}): Query {
  return { kind: 'query', commonTables: [], isRecursive: false, body, orderBy: [], limits: [], ...rest };
}
