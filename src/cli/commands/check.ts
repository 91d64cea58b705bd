import type { Database } from '../../analysis/database';
import { resolveSetup } from '../../config/resolve';
import type { Documents } from '../../mapper/documents';
import type { Statement } from '../../mapper/model';
import type { Report } from '../../support/errors';
import { splitList } from '../../support/kinds';
import { suggest } from '../../support/suggest';
import { elementsOf } from '../../xml/element';
import { Describer } from '../../analysis/mappers/describer';
import { readInterfaces } from '../../analysis/mappers/interfaces';
import { ColumnGaps } from '../../analysis/check/columns';
import { checkInterface } from '../../analysis/check/interfaces';
import { lintFragments, lintStatement } from '../../analysis/check/lint';
import { prepareStatement } from '../../analysis/check/prepare';
import { Findings, RULES } from '../../analysis/findings';
import { Misuse, plural, print, withProgress } from '../terminal';
import { catalogOf, type CommonFlags, factoryOptionsOf, loadDocuments, openDatabase } from '../workspace';

export interface CheckFlags extends CommonFlags {
  readonly format: 'text' | 'json';
  readonly project?: string;
  readonly ignore?: string;
  readonly strict?: boolean;
}

export async function check(paths: readonly string[], flags: CheckFlags): Promise<number> {
  const ignored = splitList(flags.ignore);
  const unknown = ignored.find((rule) => !(RULES as readonly string[]).includes(rule));
  if (unknown) throw new Misuse(`There is no rule "${unknown}".${suggest(unknown, RULES)}`);
  const findings = new Findings(ignored);
  const setup = await resolveSetup(await factoryOptionsOf(paths, flags));
  const documents = await loadDocuments(setup, findings.addError);
  const database = await openDatabase(setup, flags.schema);
  const statements = new Map<string, Statement>();
  try {
    // With no database to say which, every databaseId that the mappers name gets its turn.
    const others = database || setup.catalog.databaseId ? [] : databaseIdsOf(documents);
    const catalogs = [undefined, ...others].map((databaseId) => {
      const report: Report = (error) =>
        void (databaseId === undefined && others.length > 0 && error.code === 'UNKNOWN_REFERENCE'
          ? null
          : findings.addError(error));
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
    if (database) await checkOn(database, [...statements.values()], findings);
    const namespaces = documents.all().map(({ attributes }) => attributes.namespace ?? '');
    for (const mapper of flags.project ? readInterfaces(flags.project, [...new Set(namespaces)]) : [])
      checkInterface(mapper, catalog, statements, findings);
  } finally {
    await database?.close();
  }

  const [errors, warnings] = [findings.count('error'), findings.count('warning')];
  const unchecked = new Set(
    findings
      .list()
      .filter(({ severity }) => severity === 'unchecked')
      .map(({ statement }) => statement),
  ).size;
  const summary = {
    files: documents.all().length,
    statements: statements.size,
    database: database?.driver.dialect ?? null,
    errors,
    warnings,
    unchecked,
  };
  if (flags.format === 'json') print(JSON.stringify({ summary, findings: findings.list() }, null, 2));
  else {
    const rest = database
      ? `, ${plural(unchecked, 'statement')} not fully checked.`
      : '. No SQL was checked: give --url or --schema for that.';
    print(
      `${findings.text()}${plural(summary.statements, 'statement')} in ${plural(summary.files, 'file')}: ${plural(errors, 'error')}, ${plural(warnings, 'warning')}${rest}`,
    );
  }
  return errors > 0 || (flags.strict && warnings > 0) ? 1 : 0;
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

async function checkOn(database: Database, statements: readonly Statement[], findings: Findings): Promise<void> {
  const describer = new Describer(database);
  const gaps = new ColumnGaps();
  await withProgress('Preparing statements', statements, async (statement) => {
    const results = await prepareStatement(statement, describer, findings);
    if (results.length > 0) gaps.add(statement, results);
    else statement.resultMaps.forEach((map) => gaps.excuse(map));
    if (statement.selectKey) await prepareStatement(statement.selectKey.statement, describer, findings);
  });
  gaps.report(findings);
}
