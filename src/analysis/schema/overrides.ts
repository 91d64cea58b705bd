import { statSync } from 'node:fs';
import { dirname, isAbsolute, resolve } from 'node:path';
import { Fault } from '../../support/errors';

/** What the user says of a column or a parameter, in place of what would be derived. */
export interface Override {
  /** A TypeScript type. With `from`, the name of an exported one, which `[]` may follow. */
  readonly type?: string;
  /** The module that exports it: a package, or an absolute path. */
  readonly from?: string;
  readonly nullable?: boolean;
}

/** By `table.column`, as the user spelt it. */
export type ColumnOverrides = ReadonlyMap<string, Override>;

const EXPORTED_NAME = /^[\p{L}_$][\p{L}\p{N}_$.]*(\[\])*$/u;
const STRING_LITERAL = /'[^'\\\n\r]*'/g;
const PLAIN_TYPE = /^[\p{L}\p{N}_$ .,:;?|&<>[\]{}()-]+$/u;
const INNERMOST_BRACKETS = /<[^<>[\]{}()]*>|\[[^<>[\]{}()]*\]|\{[^<>[\]{}()]*\}|\([^<>[\]{}()]*\)/g;

/** The type is written into the generated file, so it must not be able to end its declaration. */
export function checkOverride({ type, from, nullable }: Override): void {
  if (type === undefined) {
    if (from !== undefined) throw new Fault('"from" needs a "type", the name that it exports');
    if (nullable === undefined) throw new Fault('it needs a "type" or "nullable"');
  } else if (from !== undefined) {
    if (!EXPORTED_NAME.test(type)) throw new Fault(`with "from", the type must be a name, and "${type}" is none`);
  } else if (!isOneType(type)) {
    throw new Fault(`"${type}" is not a plain type. Export it from a module, and name that in "from"`);
  }
}

function isOneType(type: string): boolean {
  let rest = type.replace(STRING_LITERAL, 'x');
  if (!PLAIN_TYPE.test(rest)) return false;
  for (let before = ''; before !== rest;) {
    before = rest;
    rest = rest.replace(INNERMOST_BRACKETS, 'x');
  }
  return !/[<>[\]{}(),:;?]/.test(rest) && rest.trim() !== '';
}

/** A package stays as it is. A path counts from the file that names it, and gets the extension that Node wants. */
export function moduleFrom(file: string, from: string): string {
  if (!from.startsWith('.') && !isAbsolute(from)) return from;
  const path = resolve(dirname(file), from);
  const endings = ['', '.ts', '.d.ts', '.tsx', '.mts', '.cts', '/index.ts'];
  const candidates = [
    ...endings.map((ending) => path + ending),
    path.replace(/js$/, 'ts'),
    path.replace(/js$/, 'd.ts'),
  ];
  const found = candidates.find((candidate) => statSync(candidate, { throwIfNoEntry: false })?.isFile());
  if (!found) throw new Fault(`there is no module "${from}", counted from ${dirname(resolve(file))}`);
  return found;
}
