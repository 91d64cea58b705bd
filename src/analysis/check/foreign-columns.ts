import { Labels } from '../../hydrate/labels';
import { type Statement, variantsOf } from '../../mapper/model';
import { suggest } from '../../support/suggest';
import type { Column } from '../../values/column';
import { placeOfAttribute } from '../../xml/element';
import type { Findings } from '../findings';

/** A batched select must return the column that ties its rows to their parents. `results` are by statement id. */
export function checkForeignColumns(
  statements: readonly Statement[],
  results: ReadonlyMap<string, readonly Column[]>,
  findings: Findings,
): void {
  const maps = new Set(statements.flatMap(({ resultMaps }) => resultMaps));
  // A Set's iterator also visits what is added on the way.
  for (const map of maps) {
    for (const variant of variantsOf(map)) maps.add(variant);
    for (const { nested, select, foreignColumns, at } of [...map.args, ...map.mappings]) {
      if (nested) maps.add(nested);
      const columns = select?.batch ? results.get(select.statementId) : undefined;
      if (!select || !columns?.length) continue;
      const labels = new Labels(columns);
      for (const name of foreignColumns.filter((each) => labels.indexOf(each) === undefined)) {
        const place = placeOfAttribute({ name: '', attributes: {}, children: [], at }, 'foreignColumn');
        const known = columns.map((column) => column.name);
        const message = `The foreignColumn is "${name}", which ${select.statementId} does not return.${suggest(name, known)}`;
        findings.add('error', 'foreign-column', place, message, select.statementId);
      }
    }
  }
}
