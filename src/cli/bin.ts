#!/usr/bin/env node
import { Command, CommanderError, Option } from 'commander';
import { type ErrorCode, TybatisError } from '../support/errors';
import { check } from './commands/check';
import { generate } from './commands/generate';
import { importJava } from './commands/import';
import { init } from './commands/init';
import { render, run } from './commands/run';
import { scaffold } from './commands/scaffold';
import { manifest } from './manifest';
import { Misuse, tell } from './terminal';

const PATHS = ['[paths...]', 'mapper files, folders or globs (default: those of --config, or "mapper")'] as const;
const PARAMS = ['--params <json>', 'the parameter; write a date as {"$date": "2024-02-29T10:30:00Z"}'] as const;
const PROJECT = '--project <tsconfig>';
/** The command could not do its job, as opposed to finding a fault in the mappers. */
const MISUSE: readonly ErrorCode[] = [
  'INVALID_OPTION',
  'FILE_UNREADABLE',
  'DRIVER_MISSING',
  'CONNECTION_FAILED',
  'UNKNOWN_STATEMENT',
];

const program = new Command('tybatis')
  .description(
    'Checks XML mappers, derives their types, and tries their statements.\nExits with 0, with 1 for findings, or with 2 for misuse.',
  )
  .version(manifest.version)
  .exitOverride()
  .showHelpAfterError('Add --help for the options and examples.');

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];
const format = (...choices: string[]): Option =>
  new Option('--format <format>', 'how to print').choices(choices).default(choices[0]);

function command<Arguments extends unknown[]>(
  name: string,
  description: string,
  examples: string[],
  action: (...args: Arguments) => number | Promise<number>,
): Command {
  return program
    .command(name)
    .description(description)
    .option('--url <url>', 'the database (default: that of --config, or DATABASE_URL)')
    .option(
      '--schema <path>',
      'SQL files or migrations, run in SQLite or a scratch database at --url; may be repeated',
      repeated,
    )
    .option(
      '--config <file>',
      'a module of factory options (default: tybatis.config.ts), mybatis-config.xml, or a TOML, JSON or INI file',
    )
    .option('--environment <id>', 'the <environment> of a mybatis-config.xml')
    .option('--database-id <id>', "the databaseId (default: the database's)")
    .option('--var <name=value>', 'a variable for ${name}; may be repeated', repeated)
    .option('--set <name=value>', 'a setting, such as mapUnderscoreToCamelCase=true; may be repeated', repeated)
    .addHelpText(
      'after',
      `\nExamples:\n${examples.map((example) => `  tybatis ${name} ${example}`.trimEnd()).join('\n')}`,
    )
    .action(async (...args) => void (process.exitCode = await action(...(args as Arguments))));
}

command(
  'check',
  'report every problem in the mappers; with a database, prepare each branch of each statement',
  ['mapper', 'mapper --url mysql://root@localhost/shop', '--schema schema.sql --project tsconfig.json --format json'],
  check,
)
  .argument(...PATHS)
  .option(PROJECT, "hold the project's mapper interfaces against the XML")
  .option('--ignore <rules>', 'rules to leave out, with commas between')
  .option('--strict', 'exit with 1 for warnings too')
  .option('--watch', 'check again after each edit')
  .addOption(format('text', 'json', 'github'));

command(
  'generate',
  'write TypeScript types and mapper definitions from the SQL',
  [
    'mapper --url postgres://localhost/shop --out src/mappers.generated.ts',
    '--schema db/migrations --url mysql://root@localhost --out src/mappers.generated.ts --check',
  ],
  generate,
)
  .argument(...PATHS)
  .requiredOption('--out <file>', 'the TypeScript file to write')
  .option(PROJECT, "write definitions for the project's hand-written mapper interfaces")
  .option('--check', 'write nothing, and exit with 1 when the file is out of date')
  .option('--watch', 'keep the file fresh');

command('render', "print a statement's SQL and values", ['shop.search mapper --params \'{"name": "pear"}\''], render)
  .argument('<id>', 'the statement')
  .argument(...PATHS)
  .option(...PARAMS)
  .addOption(format('text', 'json'));

command(
  'run',
  'run a statement or an SQL file; a write is rolled back unless --commit is given',
  [
    'shop.byId --params 1 --url sqlite:shop.db',
    'shop.rename --params \'{"id": 1, "name": "pear"}\' --commit',
    '--file schema.sql --commit',
  ],
  run,
)
  .argument('[id]', 'the statement')
  .argument(...PATHS)
  .option(...PARAMS)
  .option('--file <path>', 'a schema file or dump to run as it is, in place of a statement')
  .option('--encoding <name>', 'the encoding of that file, if it is not UTF-8 and has no byte-order mark')
  .option('--commit', 'keep what it writes')
  .addOption(format('table', 'json'));

command(
  'scaffold',
  'write a CRUD mapper and its types for existing tables',
  ['customer product --url mysql://root@localhost/shop'],
  scaffold,
)
  .argument('<tables...>', 'the tables')
  .option('--out <folder>', 'where to write', 'mapper')
  .option('--force', 'overwrite existing files');

command('init', 'start a working project', ['', 'my-service --url postgres://localhost/shop'], init)
  .argument('[folder]', 'where (default: here)')
  .option('--force', 'overwrite existing files');

program
  .command('import')
  .description("write a Java project's MyBatis data layer as TypeScript")
  .argument('<project>', 'the root of the Java project')
  .requiredOption('--out <folder>', 'where to write')
  .option('--encoding <name>', 'the encoding of sources that are not UTF-8, such as GBK')
  .option('--force', 'overwrite existing files')
  .addHelpText('after', '\nExamples:\n  tybatis import ../shop-java --out src/data')
  .action(async (project, options) => void (process.exitCode = await importJava(project, options)));

// A reader such as `head` may close the pipe early.
process.stdout.on('error', () => {});

program.parseAsync().catch((error: unknown) => {
  if (error instanceof CommanderError) return void (process.exitCode = error.exitCode === 0 ? 0 : 2);
  const expected =
    error instanceof Misuse || error instanceof TybatisError || (error as NodeJS.ErrnoException).syscall !== undefined;
  tell(expected ? (error as Error).message : String((error as Error).stack ?? error));
  process.exitCode = error instanceof TybatisError && !MISUSE.includes(error.code) ? 1 : 2;
});
