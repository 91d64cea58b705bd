import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from '../../analysis/database';
import { resolveSetup, type Setup } from '../../config/resolve';
import { watchMapperFiles } from '../../config/watch';
import type { Documents } from '../../mapper/documents';
import { messageOf } from '../../support/errors';
import { Describer } from '../../analysis/mappers/describer';
import { GENERATED_MARK, readInterfaces } from '../../analysis/mappers/interfaces';
import { checkInterface } from '../../analysis/check/interfaces';
import { Findings } from '../../analysis/findings';
import { ModuleWriter } from '../../analysis/types/module';
import { Misuse, plural, print, tell, withProgress } from '../terminal';
import { catalogOf, type CommonFlags, factoryOptionsOf, loadDocuments, NO_DATABASE, openDatabase } from '../workspace';

export interface GenerateFlags extends CommonFlags {
  readonly out: string;
  readonly project?: string;
  readonly check?: boolean;
  readonly watch?: boolean;
}

const WATCH_TICK_MS = 200;
/** A database does not say when its schema changes, so it is asked again this often. */
const REFRESH_MS = 10_000;

export async function moduleText(
  documents: Documents,
  setup: Setup,
  database: Database,
  findings: Findings,
  { out, project }: Pick<GenerateFlags, 'out' | 'project'>,
  typeIds = true,
): Promise<string> {
  const catalog = catalogOf(documents, setup, database.syntax, findings.addError);
  const statements = catalog.compileAll(findings.addError);
  if (findings.count('error') > 0) return '';
  const interfaces = project ? readInterfaces(project, [...new Set(statements.map(({ namespace }) => namespace))]) : [];
  const byId = new Map(statements.map((statement) => [statement.id, statement]));
  for (const mapper of interfaces)
    checkInterface({ ...mapper, specs: undefined, usedBare: false }, catalog, byId, findings);
  return new ModuleWriter(catalog, new Describer(database), findings, {
    out: resolve(out),
    interfaces,
    typeIds,
    progress: withProgress,
  }).write(statements);
}

async function generateOnce(setup: Setup, flags: GenerateFlags, quiet = false): Promise<number> {
  const { out } = flags;
  const before = existsSync(out)
    ? readFileSync(out, 'utf8')
        .replace(/^\ufeff/, '')
        .replaceAll('\r\n', '\n')
    : undefined;
  if (before && !before.includes(GENERATED_MARK) && !flags.check)
    throw new Misuse(`${out} was not written by tybatis, so it is left alone. Choose another --out, or remove it.`);
  const findings = new Findings();
  const documents = await loadDocuments(setup, findings.addError);
  const database = await openDatabase(setup, flags.schema);
  if (!database) throw new Misuse(NO_DATABASE);
  const text = await moduleText(documents, setup, database, findings, flags).finally(() => database.close());
  const errors = findings.count('error');
  if (quiet && (errors > 0 || text === before)) return 0;
  process.stderr.write(findings.text());
  if (errors > 0) tell(`${plural(errors, 'error')}, so ${out} was left as it was.`);
  else if (text === before) print(`${out} is up to date.`);
  else if (flags.check) tell(`${out} is out of date. Run tybatis generate without --check.`);
  else {
    mkdirSync(dirname(out), { recursive: true });
    writeFileSync(out, text);
    print(`Wrote ${out}.`);
  }
  return errors > 0 || (flags.check && text !== before) ? 1 : 0;
}

export async function generate(paths: readonly string[], flags: GenerateFlags): Promise<number> {
  if (flags.check && flags.watch) throw new Misuse('Give --check or --watch, not both.');
  const setup = await resolveSetup(await factoryOptionsOf(paths, flags));
  if (!flags.watch) return generateOnce(setup, flags);

  let changed = false;
  await watchMapperFiles(setup.paths, () => void (changed = true));
  const schemaTime = (): number | undefined =>
    flags.schema ? statSync(flags.schema, { throwIfNoEntry: false })?.mtimeMs : undefined;
  let [seenSchema, lastRun] = [schemaTime(), performance.now()];
  await generateOnce(setup, flags);
  tell('Watching for changes. Stop with Ctrl-C.');
  for (; ; await sleep(WATCH_TICK_MS)) {
    const edited = changed || seenSchema !== schemaTime();
    if (!edited && performance.now() - lastRun < REFRESH_MS) continue;
    [changed, seenSchema] = [false, schemaTime()];
    await generateOnce(setup, flags, !edited).catch((error: unknown) => tell(messageOf(error)));
    lastRun = performance.now();
  }
}
