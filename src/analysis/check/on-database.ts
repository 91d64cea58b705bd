import type { Statement } from '../../mapper/model';
import type { Column } from '../../values/column';
import type { Database, Progress } from '../database';
import type { Findings } from '../findings';
import { Describer } from '../mappers/describer';
import { Variants } from '../mappers/variants';
import { ColumnGaps } from './columns';
import { checkForeignColumns } from './foreign-columns';
import { checkMeaning } from './meaning';
import { prepareStatement } from './prepare';
import { checkRowKeys } from './row-keys';

/** The rules that need a database. */
export async function checkOnDatabase(
  statements: readonly Statement[],
  { database, findings, progress }: { database: Database; findings: Findings; progress: Progress },
): Promise<void> {
  const describer = new Describer(database);
  const gaps = new ColumnGaps();
  const returned = new Map<string, Column[]>();
  await progress('Preparing statements', statements, async (statement) => {
    const forms = await prepareStatement(statement, describer, findings);
    const results = forms.flatMap(({ verdict }) => (verdict.kind === 'sound' ? [verdict.columns] : []));
    if (results.length > 0) gaps.add(statement, results);
    else statement.resultMaps.forEach((map) => gaps.excuse(map));
    returned.set(statement.id, results.flat());
    // The text of a `${…}` may bring more columns.
    if (!new Variants(statement).hasOpenText) checkRowKeys(statement, results.flat(), findings);
    await checkMeaning(statement, forms, describer, findings);
    if (statement.selectKey) await prepareStatement(statement.selectKey.statement, describer, findings);
  });
  gaps.report(findings);
  checkForeignColumns(statements, returned, findings);
}
