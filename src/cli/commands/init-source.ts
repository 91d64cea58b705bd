import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { Misuse } from '../terminal';

export type Manifest = Partial<Record<'scripts' | 'dependencies' | 'devDependencies', Record<string, string>>>;

const PACKAGE_ROOT = resolve(__dirname, '../../..');
const COPY = 'vendor/tybatis';

export function readManifest(path: string): Manifest {
  try {
    return existsSync(path) ? (JSON.parse(readFileSync(path, 'utf8').replace(/^\ufeff/, '')) as object) : {};
  } catch {
    throw new Misuse(`${path} is not valid JSON.`);
  }
}

/** Where the current project, or else the one that installed us, got tybatis. That may be a tarball or a git URL. */
export function knownSource(folder: string): string | undefined {
  const parent = dirname(PACKAGE_ROOT);
  for (const project of basename(parent) === 'node_modules' ? ['.', dirname(parent)] : ['.']) {
    const { dependencies, devDependencies } = readManifest(join(project, 'package.json'));
    const source = dependencies?.tybatis ?? devDependencies?.tybatis;
    if (source)
      return source.replace(/(?<=^file:).*/, (path) => relative(folder, resolve(project, path)).replaceAll('\\', '/'));
  }
  return undefined;
}

/** Nothing says where a clone or a global install came from, so the project gets a copy. Gives its source. */
export function copyPackage(folder: string): string {
  const copy = join(folder, COPY);
  for (const part of ['dist', 'schema', 'LICENSE'])
    cpSync(join(PACKAGE_ROOT, part), join(copy, part), { recursive: true });
  // npm would run the build, and install the tools for it.
  const built = { ...readManifest(join(PACKAGE_ROOT, 'package.json')), scripts: undefined, devDependencies: undefined };
  writeFileSync(join(copy, 'package.json'), `${JSON.stringify(built, null, 2)}\n`);
  return `file:${COPY}`;
}
