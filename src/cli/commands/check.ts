import { checkInterface } from '../../analysis/check/interfaces';
import { lintFragments, lintSilences, lintStatement } from '../../analysis/check/lint';
import { checkOnDatabase } from '../../analysis/check/on-database';
import { Findings, RULES } from '../../analysis/findings';
import { readInterfaces } from '../../analysis/mappers/interfaces';
import { resolveSetup, type Setup } from '../../config/resolve';
import type { Documents } from '../../mapper/documents';
import type { Statement } from '../../mapper/model';
import type { Report } from '../../support/errors';
import { splitList } from '../../support/kinds';
import { suggest } from '../../support/suggest';
import { elementsOf } from '../../xml/element';
import { findingsAsText, findingsForGithub } from '../report';
import { Misuse, plural, print, withProgress } from '../terminal';
import { keepWatching } from '../watch';
import { catalogOf, type CommonFlags, factoryOptionsOf, loadDocuments, openDatabase } from '../workspace';

export interface CheckFlags extends CommonFlags {
  readonly format: 'text' | 'json' | 'github';
  readonly project?: string;
  readonly ignore?: string;
  readonly strict?: boolean;
  readonly watch?: boolean;
}

/** What was looked at. */
interface Extent {
  readonly files: number;
  readonly statements: number;
  readonly database: string | null;
}

export async function check(paths: readonly string[], flags: CheckFlags): Promise<number> {
  const ignored = splitList(flags.ignore);
  const unknown = ignored.find((rule) => !(RULES as readonly string[]).includes(rule));
  if (unknown) throw new Misuse(`There is no rule "${unknown}".${suggest(unknown, RULES)}`);
  const setup = await resolveSetup(await factoryOptionsOf(paths, flags));
  let printed = '';
  const checkOnce = async (reason: 'edit' | 'refresh'): Promise<number> => {
    const findings = new Findings({ ignored, obeysComments: true });
    const text = reportOf(findings, await inspect(setup, flags, findings), flags.format);
    if (reason === 'edit' || text !== printed) print(text);
    printed = text;
    return findings.count('error') > 0 || (flags.strict && findings.count('warning') > 0) ? 1 : 0;
  };
  return flags.watch ? keepWatching(setup, flags.schema, checkOnce) : checkOnce('edit');
}

async function inspect(setup: Setup, flags: CheckFlags, findings: Findings): Promise<Extent> {
  const documents = await loadDocuments(setup, findings.addError);
  const database = await openDatabase(setup, flags.schema);
  const statements = new Map<string, Statement>();
  try {
    // With no database to say which, every databaseId that the mappers name gets its turn.
    const others = database || setup.catalog.databaseId ? [] : databaseIdsOf(documents);
    const catalogs = [undefined, ...others].map((databaseId) => {
      const report: Report = (error) => {
        const mayBeForOther = databaseId === undefined && others.length > 0 && error.code === 'UNKNOWN_REFERENCE';
        if (!mayBeForOther) findings.addError(error);
      };
      const catalog = catalogOf(documents, setup, database?.syntax, report, databaseId);
      for (const statement of catalog.compileAll(report)) {
        statements.set(statement.id, statement);
        lintStatement(statement, catalog, findings);
      }
      return catalog;
    });
    const used = new Set([...catalogs.flatMap(({ usedFragments }) => [...usedFragments])]);
    const catalog = catalogs[catalogs.length - 1];
    lintFragments(catalog, documents, used, findings);
    lintSilences(documents, findings);
    if (database) await checkOnDatabase([...statements.values()], { database, findings, progress: withProgress });
    const namespaces = documents.all().map(({ attributes }) => attributes.namespace ?? '');
    for (const mapper of flags.project ? await readInterfaces(flags.project, [...new Set(namespaces)]) : [])
      checkInterface(mapper, catalog, statements, findings);
  } finally {
    await database?.close();
  }
  return { files: documents.all().length, statements: statements.size, database: database?.driver.dialect ?? null };
}

function reportOf(findings: Findings, extent: Extent, format: CheckFlags['format']): string {
  const list = findings.list();
  const [errors, warnings] = [findings.count('error'), findings.count('warning')];
  const unchecked = new Set(list.filter(({ severity }) => severity === 'unchecked').map(({ statement }) => statement))
    .size;
  if (format === 'json')
    return JSON.stringify({ summary: { ...extent, errors, warnings, unchecked }, findings: list }, null, 2);
  const rest = extent.database
    ? `, ${plural(unchecked, 'statement')} not fully checked.`
    : '. No SQL was checked: give --url or --schema for that.';
  const summary = `${plural(extent.statements, 'statement')} in ${plural(extent.files, 'file')}: ${plural(errors, 'error')}, ${plural(warnings, 'warning')}${rest}`;
  return (format === 'github' ? findingsForGithub(list) : findingsAsText(list)) + summary;
}

function databaseIdsOf(documents: Documents): string[] {
  return [
    ...new Set(
      documents.all().flatMap((root) =>
        elementsOf(root)
          .flatMap((element) => [element, ...elementsOf(element, 'selectKey')])
          .flatMap(({ attributes }) => attributes.databaseId ?? []),
      ),
    ),
  ];
}
