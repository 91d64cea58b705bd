import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Misuse, plural, print, tell, withProgress } from '../terminal';

interface ImportOptions {
  readonly out: string;
  readonly force?: boolean;
  readonly encoding?: string;
}

const SHOWN_FINDINGS = 200;

export async function importJava(project: string, { out, force, encoding }: ImportOptions): Promise<number> {
  // No other command needs the parsers of Java and YAML.
  const { importProject, strayMappers } = await import('../../import/import-project.js');
  const { describeFinding } = await import('../../import/write/report.js');
  const { files, findings, counts } = await importProject({
    project,
    out,
    encoding,
    forEachFile(sources, work) {
      tell(`Reading ${plural(sources.length, 'Java file')}.`);
      return withProgress('Reading', sources, work);
    },
  });

  const existing = [...files.keys()].map((path) => join(out, path)).filter((path) => existsSync(path));
  if (existing.length > 0 && !force) {
    const others = existing.length > 1 ? ` and ${plural(existing.length - 1, 'other file')}` : '';
    throw new Misuse(
      `Nothing was written, since this would overwrite ${existing[0]}${others}. Add --force to allow that.`,
    );
  }
  for (const [path, content] of files) {
    mkdirSync(dirname(join(out, path)), { recursive: true });
    writeFileSync(join(out, path), content);
  }

  for (const finding of findings.slice(0, SHOWN_FINDINGS)) print(describeFinding(finding));
  const parts = [
    `${plural(counts.mappers, 'mapper')} with ${plural(counts.methods, 'method')}`,
    plural(counts.models, 'model'),
    plural(counts.examples, 'Example'),
  ];
  print(`Wrote ${plural(files.size, 'file')} to ${out}: ${parts.join(', ')}.`);
  for (const path of await strayMappers(out, files))
    print(`${join(out, path)} is not from this import, and is loaded too.`);
  if (counts.throwing > 0) print(`${counts.throwing} of the methods cannot run until you write them again.`);
  if (findings.length > 0) print(`${join(out, 'IMPORT.md')} lists ${plural(findings.length, 'thing')} to look at.`);
  return 0;
}
