import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, existsSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';

rmSync('dist', { recursive: true, force: true });
const { resolve } = createRequire(import.meta.url);
const tsc = resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json'], { stdio: 'inherit' });
// The grammar's own package builds a native module when it is installed, and only its WebAssembly is needed.
copyFileSync(resolve('tree-sitter-java/tree-sitter-java.wasm'), 'dist/import/java/tree-sitter-java.wasm');
copyFileSync(resolve('tree-sitter-java/LICENSE'), 'dist/import/java/tree-sitter-java.LICENSE');
if (existsSync('dist/cli/bin.js')) chmodSync('dist/cli/bin.js', 0o755);
