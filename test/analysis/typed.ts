import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { mapper } from '../support';
import { project, TSCONFIG } from '../support/cli';

export const escapeXml = (sql) => sql.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

const SAME = `import type * as g from './generated';
import type { Statements } from 'tybatis';
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function same<A, B>(_: Same<A, B>): void;
export type Used = [typeof g, Statements];`;

/** Generates the types of a mapper. `complaintsAbout` then gives those of some lines of code that do not compile. */
export async function generated(url, xml, { files = {}, args = [] } = {}) {
  const made = project({ 'mapper/m.xml': mapper(xml), 'tsconfig.json': TSCONFIG, ...files });
  const { code, stderr } = await made.tybatis('generate', '--url', url, '--out', 'generated.ts', ...args);
  expect({ code, stderr: code === 0 ? '' : stderr }).toEqual({ code: 0, stderr: '' });
  async function complaintsAbout(lines) {
    writeFileSync(join(made.folder, 'uses.ts'), `${SAME.replaceAll('\n', ' ')}\n${lines.join('\n')}`);
    const complaints = (await made.tsc('--noEmit')).split(/\n(?=\S)/).filter(Boolean);
    return complaints.map((text) => `${lines[Number(/^uses\.ts\((\d+)/.exec(text)?.[1]) - 2] ?? ''}\n${text}`);
  }
  return { ...made, stderr, text: readFileSync(join(made.folder, 'generated.ts'), 'utf8'), complaintsAbout };
}

/** A result as TypeScript source. */
export function literal(value, seen = []) {
  if (seen.includes(value) || value instanceof Promise) return 'undefined as never';
  if (Array.isArray(value)) return `[${value.map((item) => literal(item, seen))}]`;
  if (Buffer.isBuffer(value)) return 'Buffer.alloc(0)';
  if (typeof value?.getTime === 'function') return 'new Date()';
  if (typeof value !== 'object' || value === null) return inspect(value);
  const members = Object.entries(value).map(
    ([name, item]) => `${JSON.stringify(name)}: ${literal(item, [...seen, value])}`,
  );
  return `{ ${members} }`;
}
