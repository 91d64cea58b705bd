import { splitStatements } from '../../sql/outline/split';
import type { Syntax } from '../../sql/syntax';
import { type Token, tokenize } from '../../sql/tokens';

/** One statement of a schema file. */
export interface ScriptStatement {
  readonly sql: string;
  readonly line: number;
  readonly tokens: readonly Token[];
}

/** From dbmate's `migrate:down` to its next `migrate:up`, and from the `@UNDO` of MyBatis Migrations to the end. */
const UNDOING = /^--\s*migrate:down\b[^]*?(?=^--\s*migrate:up\b|$(?![^]))|^--\s*\/\/\s*@UNDO\b[^]*/gim;
/** What pg_dump writes for psql: rows of data, and commands such as `\connect`. */
const FOR_PSQL = /^COPY .* FROM stdin;$[^]*?^\\\.$|^\\[a-z].*$/gm;
/** The mysql client's command, and the comment of MyBatis Migrations. */
const DELIMITER = /^[ \t]*(?:--\s*(?:\/\/\s*)?@)?delimiter[ \t]+(\S+)[ \t]*$/gim;

/** Keeps the lines, so that a failure can be pointed at. */
const blank = (text: string): string => text.replace(/[^\n]/g, '');
const linesIn = (text: string): number => text.split('\n').length - 1;

/** The statements that bring a database forward. `${name}` is replaced where there is such a variable. */
export function statementsOf(
  written: string,
  syntax: Syntax,
  variables: Readonly<Record<string, unknown>>,
): ScriptStatement[] {
  const known: Record<string, unknown> = { changelog: 'CHANGELOG', ...variables };
  let text = written
    .replace(/\r\n?/g, '\n')
    .replace(UNDOING, blank)
    .replace(/\$\{([\w.:]+)\}/g, (whole, name: string) => (Object.hasOwn(known, name) ? String(known[name]) : whole));
  if (syntax.dialect === 'postgresql') text = text.replace(FOR_PSQL, blank);

  // With its group, `split` gives each delimiter before the part that it holds for.
  const parts = [';', ...text.split(DELIMITER)];
  const statements: ScriptStatement[] = [];
  let line = 1;
  for (let at = 0; at < parts.length; at += 2) {
    const [delimiter, part] = [parts[at], parts[at + 1]];
    let counted = 0;
    for (const [from, to] of rangesOf(part, delimiter, syntax)) {
      const sql = part.slice(from, to);
      const tokens = tokenize(sql, syntax);
      if (tokens.length === 0) continue;
      line += linesIn(part.slice(counted, from + tokens[0].start));
      counted = from + tokens[0].start;
      statements.push({ sql, line, tokens });
    }
    line += linesIn(part.slice(counted));
  }
  return statements;
}

/** Each range has the comments before its statement, since MySQL runs some comments. */
function rangesOf(text: string, delimiter: string, syntax: Syntax): [from: number, to: number][] {
  if (delimiter === ';') {
    const tokens = tokenize(text, syntax);
    const spans = splitStatements(tokens, syntax.dialect);
    return spans.map(({ start, end }) => [tokens[start - 1]?.end ?? 0, tokens[end]?.start ?? text.length]);
  }
  // A delimiter of one's own is chosen so that it only ends a line where it ends a statement.
  const ends = [...text.matchAll(new RegExp(`${delimiter.replace(/\W/g, '\\$&')}[ \\t]*$`, 'gm'))];
  const starts = [0, ...ends.map((end) => end.index + end[0].length)];
  return starts.map((from, at) => [from, ends[at]?.index ?? text.length]);
}
