import { closeSync, openSync, readSync, realpathSync, statSync } from 'node:fs';
import { isAbsolute, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { glob, isDynamicPattern } from 'tinyglobby';
import { raise, type Report, reporting, TybatisError } from '../support/errors';
import { nearest } from '../support/suggest';
import { decodeText, readBytes } from '../xml/decode';
import type { XmlElement } from '../xml/element';
import { parseXml, sniffRootName } from '../xml/parse';
import type { Documents } from './documents';

/** A path or `file:` URL. Where it names mappers, it may be a file, a folder (read recursively) or a glob. */
export type MapperPath = string | URL;

const HEAD_BYTES = 64 * 1024;
const head = Buffer.allocUnsafe(HEAD_BYTES);

export function pathOf(path: MapperPath): string {
  if (typeof path === 'string') return path.startsWith('file:') ? fileURLToPath(path) : path;
  if (typeof path?.href === 'string') return fileURLToPath(path.href);
  throw new TybatisError(
    'INVALID_OPTION',
    'Mappers are given as the path of a file or folder, a glob, or a list of those.',
  );
}

/** Relative to the working directory when it is inside it. */
export function displayName(file: string): string {
  const short = relative(process.cwd(), file);
  return short.startsWith('..') || isAbsolute(short) ? file : short;
}

/** The real paths of the mapper files at a path. Other XML files in a folder or glob are passed over. */
export async function findMapperFiles(given: MapperPath): Promise<string[]> {
  const path = pathOf(given);
  if (/^\s*</.test(path))
    throw new TybatisError('INVALID_OPTION', 'This is XML, not a path. Load text with MapperManager.loadXml().');
  const stats = statOf(path);
  if (stats?.isFile()) return [realpathSync(path)];
  if (!stats && !isDynamicPattern(path))
    throw new TybatisError('FILE_UNREADABLE', `There is no mapper file or folder at ${resolve(path)}.`);
  const found = stats
    ? (await glob('**/*.xml', { cwd: path, caseSensitiveMatch: false, ignore: ['**/node_modules/**'] })).map((file) =>
        join(path, file),
      )
    : await glob(process.platform === 'win32' ? path.replaceAll('\\', '/') : path, { caseSensitiveMatch: false });
  return found
    .filter((file) => /\.xml$/i.test(file) && isMapperFile(file))
    .sort()
    .map((file) => realpathSync.native(file));
}

function statOf(path: string): ReturnType<typeof statSync> {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** A file that cannot be told apart counts as a mapper, so that loading it says what is wrong. */
function isMapperFile(file: string): boolean {
  let length: number;
  try {
    const descriptor = openSync(file, 'r');
    length = readSync(descriptor, head);
    closeSync(descriptor);
  } catch {
    return true;
  }
  // Without its zero bytes, the start of UTF-16 reads as ASCII.
  const root = sniffRootName(head.toString('latin1', 0, length).replaceAll('\0', ''));
  return root === undefined
    ? length === HEAD_BYTES
    : root !== 'mappers' &&
        /^m/i.test(root) &&
        root.length > 4 &&
        root.length < 8 &&
        nearest(root, ['mapper']) !== undefined;
}

export function readMapperFile(file: string): XmlElement {
  const name = displayName(file);
  return parseXml(decodeText(readBytes(file), name), name);
}

/** Loads each file once, however many of the paths lead to it. */
export async function loadMapperFiles(
  documents: Documents,
  paths: readonly MapperPath[],
  report: Report = raise,
): Promise<void> {
  for (const path of paths) {
    const files = await findMapperFiles(path);
    if (files.length === 0) {
      throw new TybatisError(
        'FILE_UNREADABLE',
        `No mapper was found at ${resolve(pathOf(path))}. A mapper is an .xml file whose root is <mapper>.`,
      );
    }
    for (const file of files)
      if (!documents.has(file)) reporting(report, () => documents.add(file, readMapperFile(file), report));
  }
}
