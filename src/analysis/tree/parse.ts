import { quoteName } from '../../sql/dialect';
import type { Syntax } from '../../sql/syntax';
import { type Token, tokenize } from '../../sql/tokens';
import { words } from '../../support/words';
import { type Query, type TableName, Unsupported } from './nodes';
import type { Raw, Reading } from './raw';
import { readQuery, readStatement } from './read-query';

export interface Tree {
  readonly query: Query;
  /** Every name that may be a table's, at any depth. */
  readonly tables: readonly TableName[];
}

/** The parser reserves these for other databases, and so takes none of them for a label. */
const ELSEWHERE_RESERVED = words(
  'sort top cluster distribute qualify pivot unpivot sample settings format prewhere start connect',
);

interface Parser {
  init(): Promise<void>;
  parse(sql: string, dialect: string): Raw[];
}

/** The tree of one statement, or `undefined` if the parser cannot read it. */
export async function parseStatement(sql: string, syntax: Syntax): Promise<Tree | undefined> {
  // It is 4 MB of WebAssembly, which most commands do not need.
  const parser = require('@guanmingchiu/sqlparser-ts') as Parser;
  await parser.init();
  let statements: Raw[];
  try {
    statements = parser.parse(respell(sql, syntax), syntax.dialect);
  } catch {
    return undefined;
  }
  if (statements.length !== 1) return undefined;
  const reading: Reading = { dialect: syntax.dialect, tables: [], query: (raw) => readQuery(raw, reading) };
  try {
    return { query: readStatement(statements[0], reading), tables: reading.tables };
  } catch (error) {
    if (error instanceof Unsupported) return undefined;
    throw error;
  }
}

/** The same statement as the parser can take it: with numbered placeholders, and whatever the server's `sql_mode` is. */
function respell(sql: string, syntax: Syntax): string {
  // Only the server knows whether it runs the text of such a comment.
  if (syntax.dialect === 'mysql' && /\/\*M?!\d/.test(sql)) throw new Unsupported('executable comment');
  const tokens = tokenize(sql, syntax);
  const assignmentsAt = tokens[0]?.key === 'update' ? tokens.findIndex(({ keyword }) => keyword === 'set') : -1;
  const spell = (token: Token, index: number): string => {
    if (token.kind === 'placeholder' && syntax.dialect !== 'postgresql') return ` ?${token.slot + 1} `;
    const written = sql.slice(token.start, token.end);
    const isCall = tokens[index + 1]?.key === '(';
    if (ELSEWHERE_RESERVED.has(token.key) && !isCall) return quoteName(token.key, syntax.dialect);
    if (syntax.dialect === 'sqlite' && isSqliteHint(tokens, index)) return '';
    // The parser lacks NOT GLOB, which is typed as NOT LIKE is.
    if (syntax.dialect === 'sqlite' && token.key === 'glob' && tokens[index - 1]?.key === 'not' && !isCall)
      return 'like';
    if (syntax.dialect !== 'mysql') return written;
    if (token.keyword === 'mod' && !isCall) return '%';
    // The parser lacks MySQL's `!`. This binds as tightly, and nothing is claimed of it.
    if (token.key === '!') return '~';
    if (token.kind === 'name') return quoteName(token.text, 'mysql');
    if (token.kind === 'string') return syntax.backslashEscapes ? written : written.replaceAll('\\', '\\\\');
    return token.key === ',' && token.depth === 0 && index < assignmentsAt ? ' cross join ' : written;
  };
  const gapBefore = (index: number): string => (tokens[index - 1]?.end === tokens[index].start ? '' : ' ');
  const text = tokens.map((token, index) => gapBefore(index) + spell(token, index)).join('');
  // A lock has no bearing on types, and the parser lacks these.
  return text
    .replace(/ lock in share mode$/i, '')
    .replace(/ for (no key update|key share)( of [\w", ]+| nowait| skip locked)*$/i, '');
}

/** The words of `as [not] materialized (`, which only advise the planner. */
function isSqliteHint(tokens: readonly Token[], index: number): boolean {
  const at = tokens[index].key === 'not' ? index + 1 : index;
  const follows = tokens[at - 1]?.key === 'as' || (tokens[at - 1]?.key === 'not' && tokens[at - 2]?.key === 'as');
  return follows && tokens[at]?.key === 'materialized' && tokens[at + 1]?.key === '(';
}
