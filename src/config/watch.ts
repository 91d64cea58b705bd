import { statSync } from 'node:fs';
import type { Documents } from '../mapper/documents';
import { findMapperFiles, type MapperPath, readMapperFile } from '../mapper/files';
import { messageOf } from '../support/errors';

const POLL_MS = 200;

/** A text that changes whenever the file does. Empty when the file is gone. */
function stampOf(file: string): string {
  const stats = statSync(file, { throwIfNoEntry: false });
  return stats ? `${stats.mtimeMs} ${stats.size} ${stats.ino}` : '';
}

/**
 * Calls `onChange` with the mapper files whenever one is added, changed or removed. It polls, since file events miss
 * editors' renames and mounted folders. Gives the function that stops it.
 */
export async function watchMapperFiles(
  paths: readonly MapperPath[],
  onChange: (files: ReadonlyMap<string, string>) => void | Promise<void>,
): Promise<() => void> {
  let known = new Map<string, string>();
  let timer: NodeJS.Timeout | undefined;
  let stopped = false;

  async function scan(): Promise<Map<string, string>> {
    const found = await Promise.all(paths.map((path) => findMapperFiles(path).catch(() => [])));
    // A known file that no longer looks like a mapper is a broken edit, and not a removal.
    return new Map(
      [...known.keys(), ...found.flat()]
        .map((file) => [file, stampOf(file)] as const)
        .filter(([, stamp]) => stamp !== ''),
    );
  }

  async function poll(): Promise<void> {
    const current = await scan().catch(() => known);
    const changed = current.size !== known.size || [...current].some(([file, stamp]) => known.get(file) !== stamp);
    known = current;
    if (changed && !stopped) await onChange(current);
    if (!stopped) timer = setTimeout(poll, POLL_MS).unref();
  }

  known = await scan();
  timer = setTimeout(poll, POLL_MS).unref();
  return () => {
    stopped = true;
    clearTimeout(timer);
  };
}

/** Rebuilds the documents from the files on each change. A broken edit is reported, and changes nothing. */
export function reloadOnChange(
  paths: readonly MapperPath[],
  documents: Documents,
  replace: (documents: Documents) => void,
  warn: (message: string) => void,
): Promise<() => void> {
  const parsed = new Map<string, { stamp: string; root: ReturnType<typeof readMapperFile> }>();
  return watchMapperFiles(paths, (files) => {
    try {
      const next = documents.withoutFiles();
      for (const file of parsed.keys()) if (!files.has(file)) parsed.delete(file);
      for (const [file, stamp] of files) {
        const entry = parsed.get(file)?.stamp === stamp ? parsed.get(file) : undefined;
        const root = entry?.root ?? readMapperFile(file);
        parsed.set(file, { stamp, root });
        next.add(file, root);
      }
      replace(next);
    } catch (error) {
      warn(`A changed mapper was not loaded, and the last good version keeps serving.\n${messageOf(error)}`);
    }
  });
}
