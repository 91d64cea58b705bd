import { ScriptReader } from '../../sql/script-reader';
import type { Syntax } from '../../sql/syntax';
import { type Token, tokenize } from '../../sql/tokens';
import type { Place } from '../../support/place';

/** One statement of a schema file. */
export interface SchemaStatement {
  readonly sql: string;
  readonly at: Place;
  readonly tokens: readonly Token[];
}

/** From dbmate's `migrate:down` to its next `migrate:up`, and from the `@UNDO` of MyBatis Migrations to the end. */
const UNDOING = /^--\s*migrate:down\b[^]*?(?=^--\s*migrate:up\b|$(?![^]))|^--\s*\/\/\s*@UNDO\b[^]*/gim;
/** Such as `\connect`. */
const PSQL_COMMAND = /^\\[a-z].*$/gm;

/** Keeps the lines, so that a failure can be pointed at. */
const blank = (text: string): string => text.replace(/[^\n]/g, '');

/** The statements that bring a database forward. `${name}` is replaced where there is such a variable. */
export function statementsOf(
  file: { name: string; text: string },
  syntax: Syntax,
  variables: Readonly<Record<string, unknown>>,
): SchemaStatement[] {
  const known: Record<string, unknown> = { changelog: 'CHANGELOG', ...variables };
  let text = file.text
    .replace(/\r\n?/g, '\n')
    .replace(UNDOING, blank)
    .replace(/\$\{([\w.:]+)\}/g, (whole, name: string) => (Object.hasOwn(known, name) ? String(known[name]) : whole));
  if (syntax.dialect === 'postgresql') text = text.replace(PSQL_COMMAND, blank);

  const reader = new ScriptReader({ name: file.name, text: `${text}\n`, secret: true }, syntax);
  const statements: SchemaStatement[] = [];
  for (let statement = reader.next(); statement; statement = reader.next()) {
    const { sql, at, copyData } = statement;
    const tokens = tokenize(sql, syntax);
    // Rows bear on no type.
    if (copyData === undefined && tokens.length > 0) statements.push({ sql, at, tokens });
  }
  return statements;
}
