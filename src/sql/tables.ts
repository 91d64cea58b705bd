import { words } from '../support/words';
import {
  allBlocks,
  type Block,
  type ChangeBlock,
  type Clause,
  type ClauseName,
  clauseNamed,
  type Outline,
  type Span,
  withKeywords,
} from './outline/nodes';
import { QUERY_VERBS, WRITE_VERBS } from './outline/outline';
import { closeOf, endOfName, isName, nameOf, type Token } from './tokens';

/** They are reserved everywhere, so they only cost a cache tag each. */
const NEVER_A_TABLE = words('select from where as on and or not null in is join group order having limit union using');
const NAMES_NO_TABLE: readonly ClauseName[] = ['where', 'group', 'having', 'window', 'order', 'set', 'returning'];
/** A name after one of these counts wherever it stands: SQLite has `x in some_table`, and a subquery may be unrecognised. */
const PRECEDES_TABLE = words('in from join table');
const TARGET_MODIFIERS = words('only low_priority quick ignore or history');
/** PostgreSQL cuts longer names to this. */
const LONGEST_POSTGRES_NAME = 63;

/**
 * Names among which are all tables that the text reads or writes, in lower case. It is every name, less those that
 * stand where the grammar has no table. `undefined` when the text does not tell.
 */
export function tablesIn(outline: Outline): string[] | undefined {
  const { tokens, statements, syntax } = outline;
  if (!statements.every((block) => namesItsTables(outline, block)) || hasEscapedName(tokens)) return undefined;
  const ruledOut = new Uint8Array(tokens.length);
  for (const block of allBlocks(outline)) {
    for (const span of spansWithoutTables(block)) ruleOut(outline, span, ruledOut);
    const alias = block.kind === 'change' ? aliasOfTarget(tokens, block) : undefined;
    if (alias !== undefined) ruledOut[alias] = 1;
  }
  const names = new Set<string>();
  tokens.forEach((token, at) => {
    const name = ruledOut[at] || NEVER_A_TABLE.has(token.keyword) ? undefined : nameOf(token, syntax.dialect);
    if (!name) return;
    names.add(name.toLowerCase());
    if (syntax.dialect === 'postgresql') names.add(cutToBytes(name, LONGEST_POSTGRES_NAME).toLowerCase());
  });
  return names.size > 0 ? [...names] : undefined;
}

/** TRUNCATE … CASCADE, DDL and commands may touch any table. */
function namesItsTables({ tokens }: Outline, { verb, span }: Block): boolean {
  if (verb === 'truncate') return !tokens.slice(span.start, span.end).some(({ key }) => key === 'cascade');
  return QUERY_VERBS.has(verb) || WRITE_VERBS.has(verb);
}

/** As in PostgreSQL's `U&"d\0061ta"`. */
function hasEscapedName(tokens: readonly Token[]): boolean {
  return tokens.some(({ kind }, at) => kind === 'name' && tokens[at - 1]?.key === '&' && tokens[at - 2]?.key === 'u');
}

function spansWithoutTables(block: Block): Span[] {
  const bodies = (clauses: readonly (Clause | undefined)[]): Span[] =>
    clauses.flatMap((clause) => (clause && NAMES_NO_TABLE.includes(clause.name) ? withKeywords(clause) : []));
  switch (block.kind) {
    case 'query': {
      const selects = block.terms.filter((term) => term.kind === 'select');
      return [...selects.flatMap(({ items, clauses }) => [...items, ...bodies(clauses)]), ...bodies([block.orderBy])];
    }
    case 'insert':
      return block.source === 'other' ? [...(block.columns ?? [])] : [{ start: block.table.end, end: block.span.end }];
    case 'change':
      return bodies(block.clauses);
    case 'other':
      return [];
  }
}

/** The `p` of `update post p set …`, which would otherwise clear the cache of every select with that alias. */
function aliasOfTarget(tokens: readonly Token[], { target, clauses }: ChangeBlock): number | undefined {
  const { start, end } = target.start < target.end ? target : (clauseNamed(clauses, 'from')?.body ?? target);
  if (!isName(tokens[start]) || TARGET_MODIFIERS.has(tokens[start].keyword)) return undefined;
  const afterName = endOfName(tokens, start) + 1;
  const alias = tokens[afterName]?.keyword === 'as' ? afterName + 1 : afterName;
  return alias === end - 1 ? alias : undefined;
}

/** Subqueries are left to their own turn. */
function ruleOut({ tokens, nested }: Outline, span: Span, ruledOut: Uint8Array): void {
  for (let at = span.start; at < span.end; at++) {
    if (nested.has(at)) at = closeOf(tokens, at);
    else if (!mayBeTable(tokens, at)) ruledOut[at] = 1;
  }
}

function mayBeTable(tokens: readonly Token[], at: number): boolean {
  const start = tokens[at - 1]?.key === '.' ? at - 2 : at;
  return PRECEDES_TABLE.has(tokens[start - 1]?.keyword ?? '');
}

function cutToBytes(name: string, bytes: number): string {
  return name.slice(0, new TextEncoder().encodeInto(name, new Uint8Array(bytes)).read);
}
