import { join } from 'node:path';
import { folderWith, node, ROOT } from '.';

export const BIN = join(ROOT, 'dist/cli/bin.js');

/** A folder inside the repository, where `import 'tybatis'` is the built package. */
export function project(files) {
  const folder = folderWith(files, join(ROOT, 'temp'));
  return {
    folder,
    tybatis: (...args) => node([BIN, ...args], { cwd: folder }),
    tsc: async (...args) =>
      (await node([require.resolve('typescript/bin/tsc'), '-p', '.', ...args], { cwd: folder })).stdout,
  };
}

export const TSCONFIG = JSON.stringify({
  compilerOptions: {
    strict: true,
    module: 'node16',
    target: 'es2022',
    types: ['node'],
    skipLibCheck: true,
    rootDir: '.',
    outDir: 'out',
  },
});
