import { readdirSync, statSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { Misuse } from '../terminal';

/** Flyway's names: V for a version, B for a baseline, U for an undo and R for a repeatable. */
const FLYWAY = /^(?:([VBU])(\d+(?:[._]\d+)*)|(R))__/;
const UNDO = /^U\d.*__|(^|[._-])(down|undo|rollback)\.sql$/i;

/** The SQL files of `--schema`, in the order in which they are to run. */
export function schemaFiles(paths: readonly string[]): string[] {
  return paths.flatMap((path) => {
    // Reading a file that is not there says so.
    if (!isFolder(path)) return [path];
    const files = migrationsIn(path);
    if (files.length === 0) throw new Misuse(`The folder ${path} holds no .sql file.`);
    return files;
  });
}

/** A text that changes whenever one of the files does. */
export function stampOfSchema(paths: readonly string[]): string {
  const stampOf = (file: string): string => {
    const stats = statSync(file, { throwIfNoEntry: false });
    return `${file} ${stats?.mtimeMs} ${stats?.size}`;
  };
  return paths.flatMap((path) => (isFolder(path) ? sqlFilesIn(path) : [path]).map(stampOf)).join('\n');
}

const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

function sqlFilesIn(folder: string): string[] {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return names
    .filter((name) => /\.sql$/i.test(name) && !basename(name).startsWith('.'))
    .map((name) => join(folder, name));
}

function migrationsIn(folder: string): string[] {
  // dbmate keeps a dump of the whole schema beside its migrations, and Prisma other SQL.
  const inner = join(folder, 'migrations');
  if (isFolder(inner)) return migrationsIn(inner);
  const files = sqlFilesIn(folder).filter((file) => !UNDO.test(basename(file)));
  if (files.some((file) => FLYWAY.test(basename(file)))) return inFlywayOrder(files);
  // MyBatis Migrations starts with its bootstrap.sql.
  const isBootstrap = (file: string): number => Number(basename(file) === 'bootstrap.sql');
  return files.sort((a, b) => isBootstrap(b) - isBootstrap(a) || naturally(relative(folder, a), relative(folder, b)));
}

const naturally = (a: string, b: string): number => a.localeCompare(b, 'en', { numeric: true });

/** The last baseline, the versions after it, and then the repeatables. Flyway passes over any other file too. */
function inFlywayOrder(files: readonly string[]): string[] {
  const ofKind = (kind: string): string[] =>
    files.filter((file) => FLYWAY.test(basename(file)) && basename(file)[0] === kind);
  const versionOf = (file: string): string => FLYWAY.exec(basename(file))?.[2].replaceAll('_', '.') ?? '';
  const byVersion = (a: string, b: string): number => naturally(versionOf(a), versionOf(b));
  const baseline = ofKind('B').sort(byVersion).slice(-1);
  const versions = ofKind('V').filter((file) => baseline.every((start) => byVersion(file, start) > 0));
  return [...baseline, ...versions.sort(byVersion), ...ofKind('R').sort((a, b) => naturally(basename(a), basename(b)))];
}
