import type { Database } from '../../analysis/database';
import { ask } from '../../analysis/schema/catalog-queries';
import { isName } from '../../sql/tokens';
import { messageOf } from '../../support/errors';
import { positionOf } from '../../support/place';
import { decodeText, readBytes } from '../../xml/decode';
import { Misuse } from '../terminal';
import { schemaFiles } from './files';
import { type SchemaStatement, statementsOf } from './script';

export interface SchemaSource {
  readonly paths: readonly string[];
  readonly variables: Readonly<Record<string, unknown>>;
}

const PRODUCTS = { mysql: 'MySQL', postgresql: 'PostgreSQL', sqlite: 'SQLite' };
/** These would leave the scratch database, or change the server. None of them bears on a type. */
const BEYOND_THE_DATABASE = new RegExp(
  [
    '^(use|grant|revoke|flush|attach|detach|install|uninstall|shutdown|kill|reset master|purge|reassign|drop owned)\\b',
    '^(create|alter|drop|rename|comment on) (or replace )?(database|user|role|group|tablespace|server|system|subscription|policy|default privileges)\\b',
    '^set (password|default role|role|session authorization|.*\\b(global|persist|persist_only))\\b',
    '^alter .* owner to ',
  ].join('|'),
);
const MYSQL_DATABASE = /^(create|alter|drop) (or replace )?schema\b/;

/** Runs the files of `--schema` in a database that is ours to throw away. */
export async function applySchema(
  database: Omit<Database, 'close'>,
  { paths, variables }: SchemaSource,
): Promise<void> {
  const { connection, driver, syntax } = database;
  const files = schemaFiles(paths).map((file) => {
    const all = statementsOf({ name: file, text: decodeText(readBytes(file), file) }, syntax, variables);
    return { file, statements: all.filter((statement) => staysInside(statement, driver.dialect)) };
  });
  if (driver.dialect === 'mysql') {
    const others = await otherDatabases(database);
    for (const { file, statements } of files) for (const statement of statements) refuseOthers(statement, file, others);
  }
  for (const { file, statements } of files) {
    for (const { sql, at } of statements) {
      await connection.control(sql).catch((error: unknown) => {
        const hint = driver.dialect === 'sqlite' ? ' For the SQL of another database, add its --url.' : '';
        throw new Misuse(
          `${file}:${positionOf(at).line} does not run on ${PRODUCTS[driver.dialect]}: ${messageOf(error).replace(/\.?$/, '.')}${hint}`,
        );
      });
    }
  }
  if (connection.inTransaction) await connection.control('commit');
}

function staysInside({ tokens }: SchemaStatement, dialect: string): boolean {
  const words = tokens.map(({ key }) => key || '?').join(' ');
  return !BEYOND_THE_DATABASE.test(words) && !(dialect === 'mysql' && MYSQL_DATABASE.test(words));
}

async function otherDatabases(database: Omit<Database, 'close'>): Promise<Set<string>> {
  const sql =
    "select schema_name from information_schema.schemata where schema_name not in (database(), 'information_schema')";
  return new Set((await ask(database, sql)).map(([name]) => String(name).toLowerCase()));
}

/** One MySQL connection reaches every database, by a name before a dot. */
function refuseOthers({ tokens, at }: SchemaStatement, file: string, others: ReadonlySet<string>): void {
  const named = tokens.find(
    (token, index) => isName(token) && tokens[index + 1]?.key === '.' && others.has(token.text.toLowerCase()),
  );
  if (!named) return;
  throw new Misuse(
    `${file}:${positionOf(at).line} has "${named.text}.", and the server has a database of that name. Nothing was run, since --schema must not touch it. Leave the prefix out, or use another alias.`,
  );
}
