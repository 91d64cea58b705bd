import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { checkInterface } from '../../analysis/check/interfaces';
import type { Database } from '../../analysis/database';
import { Findings } from '../../analysis/findings';
import { Describer } from '../../analysis/mappers/describer';
import { GENERATED_MARK, readInterfaces } from '../../analysis/mappers/interfaces';
import { ModuleWriter } from '../../analysis/types/module';
import { resolveSetup, type Setup } from '../../config/resolve';
import type { Documents } from '../../mapper/documents';
import { readConfigModule } from '../config-module';
import { findingsAsText } from '../report';
import { Misuse, plural, print, tell, withProgress } from '../terminal';
import { keepWatching } from '../watch';
import { catalogOf, type CommonFlags, factoryOptionsOf, loadDocuments, NO_DATABASE, openDatabase } from '../workspace';

export interface GenerateFlags extends CommonFlags {
  readonly out: string;
  readonly project?: string;
  readonly check?: boolean;
  readonly watch?: boolean;
}

interface Inputs {
  readonly documents: Documents;
  readonly setup: Setup;
  readonly database: Database;
  readonly findings: Findings;
}

export async function moduleText(
  { documents, setup, database, findings }: Inputs,
  { out, project, config, typeIds }: Pick<GenerateFlags, 'out' | 'project' | 'config'> & { typeIds: boolean },
): Promise<string> {
  const catalog = catalogOf(documents, setup, database.syntax, findings.addError);
  const statements = catalog.compileAll(findings.addError);
  if (findings.count('error') > 0) return '';
  const interfaces = project
    ? await readInterfaces(project, [...new Set(statements.map(({ namespace }) => namespace))])
    : [];
  const byId = new Map(statements.map((statement) => [statement.id, statement]));
  for (const mapper of interfaces)
    checkInterface({ ...mapper, specs: undefined, usedBare: false }, catalog, byId, findings);
  const describer = new Describer(database, (await readConfigModule(config))?.columnTypes);
  await describer.schema.checkOverrides();
  const options = { out: resolve(out), interfaces, typeIds, progress: withProgress };
  return new ModuleWriter(catalog, describer, findings, options).write(statements);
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
  const text = await moduleText({ documents, setup, database, findings }, { ...flags, typeIds: true }).finally(() =>
    database.close(),
  );
  const errors = findings.count('error');
  if (quiet && (errors > 0 || text === before)) return 0;
  process.stderr.write(findingsAsText(findings.list()));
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
  return keepWatching(setup, flags.schema, (reason) => generateOnce(setup, flags, reason === 'refresh'));
}
