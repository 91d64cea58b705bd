import { endsOperand } from './outline/clauses';
import { type Block, type Outline, returningOf, type Span } from './outline/nodes';
import { Reader } from './outline/reader';
import { closeOf, isName, type Token, unquote } from './tokens';

export interface SelectItem {
  readonly expression: Span;
  readonly alias: Token | undefined;
}

/** An item of a select list or of RETURNING, split from its alias. */
export function selectItemOf({ tokens }: Outline, span: Span): SelectItem {
  const { start, end } = span;
  const last = tokens[end - 1];
  if (end - start > 2 && tokens[end - 2].keyword === 'as')
    return { expression: { start, end: end - 2 }, alias: aliasOf(last) };
  const hasBareAlias = end - start > 1 && isName(last) && last.keyword !== 'end' && endsOperand(tokens[end - 2]);
  return hasBareAlias ? { expression: { start, end: end - 1 }, alias: last } : { expression: span, alias: undefined };
}

/** MySQL and SQLite take a string as an alias. */
function aliasOf(token: Token): Token {
  return token.kind === 'string' ? { ...token, text: unquote(token.text) } : token;
}

/**
 * The labels of result columns that are written with capitals, by their lower case. PostgreSQL folds them, and the
 * other databases do not.
 */
export function labelsAsWritten(outline: Outline): Map<string, string> | undefined {
  const quoted = new Set(outline.tokens.filter(({ kind }) => kind === 'name').map(({ text }) => text));
  const labels = new Map<string, string>();
  for (const list of resultLists(outline)) {
    list.forEach((span, position) => {
      const label = writtenLabel(outline, span, position);
      if (label?.kind !== 'word' || label.text === label.key || quoted.has(label.key)) return;
      if (!labels.has(label.key)) labels.set(label.key, label.text);
    });
  }
  return labels.size > 0 ? labels : undefined;
}

function writtenLabel(outline: Outline, span: Span, position: number): Token | undefined {
  const { expression, alias } = selectItemOf(outline, span);
  if (alias && expression.end + 1 < span.end) return alias;
  // A lone name only counts as the first item. Programs read `select userName from …` by that spelling.
  const isLoneName = position === 0 && span.end - span.start === 1;
  const label = isLoneName ? outline.tokens[span.start] : alias;
  // Without AS, a word in capitals is more likely a habit than a wish.
  return label?.text === label?.text.toUpperCase() ? undefined : label;
}

/** The select lists whose columns can reach the result, the outermost first. A subquery in WHERE has none. */
function resultLists(outline: Outline): (readonly Span[])[] {
  const { tokens, syntax, statements } = outline;
  const lists: (readonly Span[])[] = [];
  const blocks = new Set(statements);
  // A Set's iterator also visits what is added on the way.
  for (const block of blocks) {
    const returning = returningOf(block)?.body;
    if (returning) lists.push(new Reader(tokens, returning, syntax.dialect).itemsIn(returning));
    for (const term of block.kind === 'query' ? block.terms : []) if (term.kind === 'select') lists.push(term.items);
    for (const inner of sourcesOf(outline, block)) blocks.add(inner);
  }
  return lists;
}

/** A block's CTEs, derived tables and bracketed terms, and the subqueries among its items. */
function sourcesOf({ tokens, nested }: Outline, block: Block): Block[] {
  const clauses =
    block.kind === 'query' ? block.terms.flatMap((term) => (term.kind === 'select' ? term.clauses : [])) : [];
  const ends = new Map(clauses.filter(({ name }) => name !== 'from').map(({ start, body }) => [start, body.end]));
  const sources: Block[] = [];
  for (let at = block.span.start; at < block.span.end; at++) {
    const inner = nested.get(at);
    if (inner) sources.push(inner);
    at = inner ? closeOf(tokens, at) : (ends.get(at) ?? at + 1) - 1;
  }
  return sources;
}
