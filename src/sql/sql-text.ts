import { LRUCache } from 'lru-cache';
import { ensure } from '../support/kinds';
import { type Dialect, joinParts } from './dialect';
import { type Effects, effectsOf, isLock } from './effects';
import { type InsertLayout, insertLayoutOf } from './insert';
import { type Role, rolesOf } from './roles';
import { type Token, tokenize } from './tokens';

/** One statement of a text that holds several, with the positions of its values in the whole. */
export interface Piece {
  readonly text: SqlText;
  readonly slots: readonly number[];
}

/** Finished SQL and all that we read from it. It is read once, and the tokens are not kept. */
export class SqlText {
  /** Without the semicolons around it, and ending outside any comment, so that clauses can be appended. */
  readonly sql: string;
  readonly effects: Effects;
  readonly insert: InsertLayout | undefined;
  readonly roles: readonly Role[];
  /** Has a LIMIT of its own, or a clause that one cannot follow. */
  readonly limited: boolean;
  readonly returning: boolean;
  /** Has a WHERE of its own, outside any brackets. */
  readonly filtered: boolean;
  /** Has a semicolon between statements. */
  readonly compound: boolean;
  /** Names given with mixed case after AS, by their lower case. PostgreSQL folds them; the others do not. */
  readonly aliases: ReadonlyMap<string, string> | undefined;
  private split: readonly Piece[] | undefined;

  constructor(
    text: string,
    readonly dialect: Dialect,
  ) {
    let tokens = tokenize(text, dialect);
    const end = tokens.findLastIndex(({ key }) => key !== ';');
    const start = Math.max(
      0,
      tokens.findIndex(({ key }) => key !== ';'),
    );
    this.sql = text.slice(start > 0 ? tokens[start].start : 0, tokens[end + 1]?.start);
    if (/--|#/.test(this.sql.slice(this.sql.lastIndexOf('\n') + 1))) this.sql += '\n';
    if (start > 0 || end + 1 < tokens.length) tokens = tokenize(this.sql, dialect);

    const top = (test: (token: Token, index: number) => boolean): boolean =>
      tokens.some((token, index) => token.depth === 0 && test(token, index));
    this.effects = effectsOf(tokens, dialect);
    this.insert = ['insert', 'replace'].includes(this.effects.verb) ? insertLayoutOf(this.sql, tokens) : undefined;
    // A procedure declares the types of its parameters.
    this.roles = rolesOf(tokens, this.insert).map((role) => (this.effects.verb === 'call' ? 'column' : role));
    this.filtered = top(({ key }) => key === 'where');
    this.limited =
      this.effects.verb !== 'select' ||
      (tokens.at(-1)?.key === ')' && tokens[0].key === '(') ||
      top(
        ({ key }, index) => ['limit', 'offset', 'fetch', 'into'].includes(key) || isLock(key, tokens[index + 1]?.key),
      );
    this.returning = top(({ key }) => key === 'returning');
    // The body of a routine or trigger has semicolons of its own.
    const routine =
      this.effects.verb === 'begin' || (this.effects.verb === 'create' && top(({ key }) => key === 'begin'));
    this.compound = !routine && top(({ key }) => key === ';');
    this.aliases = dialect === 'postgresql' ? aliasesOf(tokens) : undefined;
  }

  get pieces(): readonly Piece[] {
    if (this.split) return this.split;
    const groups: Token[][] = [[]];
    for (const token of tokenize(this.sql, this.dialect)) {
      if (token.key === ';' && token.depth === 0) groups.push([]);
      else groups[groups.length - 1].push(token);
    }
    return (this.split = groups
      .filter((group) => group.length > 0)
      .map((group) => {
        const sql = joinParts(partsOf(this.sql, group), this.dialect);
        return {
          text: sqlText(sql, this.dialect),
          slots: group.filter(({ slot }) => slot >= 0).map(({ slot }) => slot),
        };
      }));
  }
}

const texts = new LRUCache<string, SqlText>({ max: 2000, maxSize: 2_000_000, sizeCalculation: (_, key) => key.length });

/** For SQL that is made at the call, and so has no template to keep it. */
export function sqlText(sql: string, dialect: Dialect): SqlText {
  return ensure(texts, `${dialect} ${sql}`, () => new SqlText(sql, dialect));
}

/** The text around the placeholders of a run of tokens. */
export function partsOf(sql: string, tokens: readonly Token[]): string[] {
  const parts: string[] = [];
  let from = tokens[0].start;
  for (const token of tokens) {
    if (token.kind !== 'placeholder') continue;
    parts.push(sql.slice(from, token.start));
    from = token.end;
  }
  return [...parts, sql.slice(from, tokens[tokens.length - 1].end)];
}

function aliasesOf(tokens: readonly Token[]): Map<string, string> | undefined {
  const quoted = new Set(tokens.filter(({ kind }) => kind === 'name').map(({ text }) => text));
  const aliases = tokens.filter(({ kind, key, text }, index) => {
    if (kind !== 'word' || key === text || quoted.has(key)) return false;
    const before = tokens[index - 1];
    const after = tokens[index + 1]?.key;
    if (before?.key === 'as') return after !== ')';
    // `select user_name userName, …`: a mixed-case word that ends a select item.
    return (
      (after === ',' || after === 'from') &&
      text !== text.toUpperCase() &&
      (before?.kind !== 'symbol' || before.key === ')')
    );
  });
  return aliases.length > 0 ? new Map(aliases.map(({ key, text }) => [key, text])) : undefined;
}
