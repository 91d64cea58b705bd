import { isUtf8 } from 'node:buffer';
import { statSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { decode, encodingExists } from 'iconv-lite';
import { glob } from 'tinyglobby';
import { MapperError, TybatisError } from '../../support/errors';
import { decodeText, readBytes } from '../../xml/decode';
import type { Findings } from '../findings';

const MAX_FILES = 100_000;
const BUILD_FOLDERS = ['target', 'build', 'out', 'bin'];

/** The files of a Java project, by their paths from its root. */
export class ProjectFiles {
  private constructor(
    readonly root: string,
    private readonly paths: readonly string[],
    private readonly encoding: string | undefined,
    private readonly findings: Findings,
  ) {}

  static async scan(
    { project, out, encoding }: { project: string; out: string; encoding?: string },
    findings: Findings,
  ): Promise<ProjectFiles> {
    const root = resolve(project);
    if (!statSync(root, { throwIfNoEntry: false })?.isDirectory()) {
      throw new TybatisError('FILE_UNREADABLE', `There is no folder at ${root}. Name the root of the Java project.`);
    }
    if (encoding !== undefined && !encodingExists(encoding)) {
      throw new TybatisError('INVALID_OPTION', `The encoding ${JSON.stringify(encoding)} is not known.`);
    }
    const ignore = ['**/node_modules/**', '**/src/test/**', '**/src/it/**'];
    const found = await glob('**/*.{java,kt,xml,yml,yaml,properties}', {
      cwd: root,
      ignore,
      followSymbolicLinks: false,
    });
    const earlierImport = `${relative(root, resolve(out)).replaceAll('\\', '/')}/`;
    const paths = found.filter((path) => !isBuildOutput(path) && !path.startsWith(earlierImport)).sort();
    if (paths.length > MAX_FILES) {
      throw new TybatisError('LIMIT_EXCEEDED', `${root} has more than ${MAX_FILES} source files. Name one project.`);
    }
    return new ProjectFiles(root, paths, encoding, findings);
  }

  matching(pattern: RegExp): string[] {
    return this.paths.filter((path) => pattern.test(path));
  }

  /** `undefined` for a file that cannot be read, which is reported. */
  bytes(file: string): Buffer | undefined {
    return this.reporting(file, () => readBytes(join(this.root, file)));
  }

  /** The text of a file that does not declare its encoding, with `\n` for every line break. */
  text(file: string): string | undefined {
    const bytes = this.bytes(file);
    return bytes && this.reporting(file, () => this.#decode(bytes, file).replace(/\r\n?/g, '\n'));
  }

  /** Reports the failure of reading one file, so that the rest goes on. */
  reporting<T>(file: string, read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof TybatisError)) throw error;
      const { line, reason } = error instanceof MapperError ? error : { line: 1, reason: error.message };
      this.findings.add('unread', { file, line }, reason.replaceAll(join(this.root, file), 'this file'));
      return undefined;
    }
  }

  #decode(bytes: Buffer, file: string): string {
    if (isUtf8(bytes) || bytes.includes(0)) return decodeText(bytes, file, true);
    const encoding = this.encoding ?? likelyEncoding(bytes);
    const text = decode(bytes, encoding);
    if (text.includes('\ufffd')) {
      throw new TybatisError('INVALID_ENCODING', `It is neither UTF-8 nor ${encoding}. Name its --encoding.`);
    }
    if (this.encoding === undefined) {
      const message = `This file is not UTF-8, and was read as ${encoding}. If that is wrong, name its --encoding.`;
      this.findings.add('differs', { file, line: 1 }, message);
    }
    return text;
  }
}

/** Under `src`, a folder such as `build` is a package. */
function isBuildOutput(path: string): boolean {
  const folders = path.split('/');
  const sources = folders.indexOf('src');
  const isSource = sources === -1 && path.endsWith('.java') && !folders.includes('target');
  return !isSource && folders.slice(0, sources).some((folder) => BUILD_FOLDERS.includes(folder));
}

/** Chinese text is runs of bytes past ASCII. In Western text they mostly stand alone. */
function likelyEncoding(bytes: Buffer): string {
  const runs = bytes.toString('latin1').match(/[\x80-\xff]+/g) ?? [];
  const inPairs = runs.filter((run) => run.length > 1).length * 2 > runs.length;
  return inPairs && !decode(bytes, 'gb18030').includes('\ufffd') ? 'GB18030' : 'windows-1252';
}
