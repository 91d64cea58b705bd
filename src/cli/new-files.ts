import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { Misuse, print } from './terminal';

/** Writes all of the files or, when one exists and `force` is not given, none. */
export function writeNewFiles(files: ReadonlyMap<string, string>, force: boolean | undefined): void {
  const existing = [...files.keys()].filter((path) => existsSync(path));
  if (existing.length > 0 && !force)
    throw new Misuse(
      `Nothing was written, since this would overwrite ${existing.join(', ')}. Add --force to allow that.`,
    );
  for (const [path, text] of files) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
    print(`Wrote ${path}.`);
  }
}
