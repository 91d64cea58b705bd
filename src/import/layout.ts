import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import type { Layout } from './write/options';

/** The nearest `package.json` above the output says which kind of module its files are. */
export function layoutOf(out: string): Layout {
  const folder = resolve(out);
  for (let root = folder; root !== dirname(root); root = dirname(root)) {
    const manifest = join(root, 'package.json');
    if (!existsSync(manifest)) continue;
    const pathInPackage = relative(root, folder).replaceAll('\\', '/');
    return { style: isEsmPackage(manifest) ? 'esm' : 'commonjs', pathInPackage };
  }
  return { style: 'commonjs', pathInPackage: basename(folder) };
}

function isEsmPackage(manifest: string): boolean {
  try {
    return (JSON.parse(readFileSync(manifest, 'utf8').trim()) as { type?: unknown }).type === 'module';
  } catch {
    // Node will say what is wrong with it.
    return false;
  }
}
