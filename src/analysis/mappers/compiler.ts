import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type * as Ts from 'typescript';
import { TybatisError } from '../../support/errors';

/** A user's TypeScript project, opened with the compiler that it has. The two APIs are alike but for these members. */
export interface Compiler {
  /** Only its flags and its tests of nodes may be used. */
  readonly ts: typeof Ts;
  readonly checker: Ts.TypeChecker;
  readonly files: readonly Ts.SourceFile[];
  aliasOf(type: Ts.Type): Ts.Symbol | undefined;
  declarationOf(symbol: Ts.Symbol): Ts.Declaration | undefined;
  /** The text of a tag in its comment. */
  tagOf(symbol: Ts.Symbol, name: string): string | undefined;
  close(): void;
}

/** What we use of `typescript/sync`, the API of TypeScript 7.1 and later. */
interface NativeApi {
  createSnapshot(options: { openProjects: string[] }): {
    getProjects(): readonly {
      checker: Ts.TypeChecker;
      program: { getSourceFileNames(): readonly string[]; getSourceFile(name: string): Ts.SourceFile };
    }[];
  };
  close(): void;
}

interface NativeSymbol {
  readonly declarations: readonly { resolve(): Ts.Declaration | undefined }[];
  getJsDocTags(checker: Ts.TypeChecker): readonly { name: string; text?: string }[];
}

const isOwnFile = (name: string): boolean => !name.includes('/node_modules/') && !/(^|\/)lib\.[\w.]*d\.ts$/.test(name);

/** `path` is that of a tsconfig.json. */
export async function openProject(path: string): Promise<Compiler> {
  for (const from of [path, __filename]) {
    const { resolve } = createRequire(from);
    const find = (name: string): string | undefined => {
      try {
        return resolve(name);
      } catch {
        return undefined;
      }
    };
    const [api, ast] = [find('typescript/sync'), find('typescript/ast')];
    if (api && ast) return openNative(path, api, ast);
    // TypeScript 7.0 has no stable API, and has that of version 6 in a package beside it.
    for (const found of [find('typescript'), find('@typescript/typescript6')]) {
      const ts = found === undefined ? undefined : (createRequire(from)(found) as typeof Ts);
      if (typeof ts?.createProgram === 'function') return openClassic(path, ts);
    }
  }
  const advice = 'With TypeScript 7.0, run: npm install --save-dev @typescript/typescript6';
  throw new TybatisError('INVALID_OPTION', `--project needs TypeScript 5, 6, or 7.1 and later. ${advice}`);
}

function openClassic(path: string, ts: typeof Ts): Compiler {
  const fail = ({ messageText }: Ts.Diagnostic): never => {
    throw new TybatisError('INVALID_OPTION', `${path}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`);
  };
  const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: fail };
  const config = ts.getParsedCommandLineOfConfigFile(path, {}, host) as Ts.ParsedCommandLine;
  const program = ts.createProgram(config.fileNames, config.options);
  return {
    ts,
    checker: program.getTypeChecker(),
    files: program.getSourceFiles().filter(({ fileName }) => isOwnFile(fileName)),
    aliasOf: (type) => type.aliasSymbol,
    declarationOf: (symbol) => symbol.declarations?.[0],
    tagOf: (symbol, name) => symbol.getJsDocTags().find((tag) => tag.name === name)?.text?.[0].text,
    close: () => {},
  };
}

async function openNative(path: string, apiModule: string, astModule: string): Promise<Compiler> {
  const load = (file: string): Promise<object> => import(pathToFileURL(file).href);
  const ts = { ...(await load(astModule)), ...(await load(apiModule)) } as typeof Ts & { API: new () => NativeApi };
  const api = new ts.API();
  const [project] = api.createSnapshot({ openProjects: [path] }).getProjects();
  if (!project) {
    api.close();
    throw new TybatisError('INVALID_OPTION', `TypeScript cannot open the project ${path}.`);
  }
  const { checker, program } = project;
  const native = (symbol: Ts.Symbol): NativeSymbol => symbol as unknown as NativeSymbol;
  const names = program.getSourceFileNames().filter(isOwnFile);
  return {
    ts,
    checker,
    files: names.map((name) => program.getSourceFile(name)),
    aliasOf: (type) => (type as unknown as { getAliasSymbol(): Ts.Symbol | undefined }).getAliasSymbol(),
    declarationOf: (symbol) => native(symbol).declarations[0]?.resolve(),
    tagOf: (symbol, name) =>
      native(symbol)
        .getJsDocTags(checker)
        .find((tag) => tag.name === name)?.text,
    close: () => api.close(),
  };
}
