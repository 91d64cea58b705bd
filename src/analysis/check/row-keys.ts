import { looseName } from '../../expression/members';
import { Labels } from '../../hydrate/labels';
import { type Statement, variantsOf } from '../../mapper/model';
import { suggest } from '../../support/suggest';
import type { Column } from '../../values/column';
import type { Findings } from '../findings';
import { placeWithin } from './places';

/** A select must return what its rows are told apart by. `columns` are those of all its forms. */
export function checkRowKeys(statement: Statement, columns: readonly Column[], findings: Findings): void {
  const { id, at, mapKey, resultMaps } = statement;
  if (columns.length === 0 || resultMaps.length !== 1) return;
  const [map] = resultMaps;
  const labels = columns.map(({ name }) => name);

  const column = map.discriminator?.column;
  if (column !== undefined && new Labels(columns).indexOf(column) === undefined) {
    const message = `${id} does not return "${column}", the column of its discriminator.${suggest(column, labels)}`;
    findings.add('error', 'missing-column', at, message, id);
  }

  if (mapKey === undefined) return;
  const mappings = [...variantsOf(map)].flatMap(({ args, mappings: own }) => [...args, ...own]);
  const names = [...labels, ...mappings.flatMap(({ property }) => property ?? [])];
  const headOf = (name: string): string => looseName(name.split('.')[0]);
  if (names.some((name) => headOf(name) === headOf(mapKey))) return;
  // A class may still work it out.
  const message = `The mapKey of ${id} is "${mapKey}", which no column fills.${suggest(mapKey, names)}`;
  findings.add('warning', 'missing-column', placeWithin(at, /mapKey/), message, id);
}
