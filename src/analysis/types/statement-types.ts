import type { Catalog } from '../../mapper/catalog';
import type { Statement } from '../../mapper/model';
import { Fault } from '../../support/errors';
import { ensure } from '../../support/kinds';
import type { Slot } from '../../template/nodes';
import type { Describer } from '../mappers/describer';
import { type Meeting, Sources } from '../mappers/sources';
import { Variants } from '../mappers/variants';
import type { Findings } from '../findings';
import { parameterTypes, type ParameterTypes } from './parameters';
import { type ResultNames, ResultTypes } from './results';
import { columnType, union } from './type-text';

export interface StatementTypes {
  readonly parameter: ParameterTypes;
  /** `undefined` when it gives no rows. */
  readonly result: { readonly type: string; readonly nullable: boolean } | undefined;
}

/** What an unknown `${}` is tried as. */
const GUESSES = ['1', '', '1 = 1'];

export async function typesOfStatement(
  statement: Statement,
  catalog: Catalog,
  describer: Describer,
  names: ResultNames,
  findings: Findings,
): Promise<StatementTypes> {
  const { id, at, resultMaps } = statement;
  const variants = new Variants(statement);
  const meetings = new Map<Slot, Meeting[]>();
  const results: { type: string; nullable: boolean }[] = [];
  let keyType = 'unknown';
  let doubt: string | undefined;

  const attempts = GUESSES.map((guess) => [...variants.covering(guess), variants.bare(guess)]);
  for (const [position, first] of attempts[0].entries()) {
    const isBare = position === attempts[0].length - 1;
    let described = await describer.describe(first.shape);
    for (const attempt of first.trustworthy ? [] : attempts.slice(1))
      if (described.verdict.kind !== 'sound') described = await describer.describe(attempt[position].shape);
    const { text, slots, verdict } = described;
    const sources = await Sources.of(text, describer);
    sources.meetings().forEach((meeting, slot) => meeting && ensure(meetings, slots[slot], () => []).push(meeting));
    const serial = text.insert && (await describer.tableColumns(text.insert.table)).find((column) => column.serial);
    if (serial) keyType = columnType(serial, catalog.settings.bigint);

    if (verdict.kind !== 'sound') {
      if (verdict.kind === 'refused' && first.trustworthy && !isBare)
        findings.add('error', 'sql', at, `${id}: ${verdict.reason}`, id);
      else if (!isBare) doubt = first.trustworthy ? verdict.reason : 'it needs the text of its ${…}';
    } else if (verdict.columns.length > 0) {
      try {
        // A made-up ${} in the select list gives a made-up column.
        if (!first.trustworthy && verdict.columns.some(({ name }) => /^(1|1 = 1|\?column\?)$/.test(name)))
          doubt = 'its columns come from ${…}';
        else
          results.push(
            new ResultTypes(catalog, sources.results(verdict.columns), names).of(resultMaps[0], verdict.columns),
          );
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        if (!isBare) findings.add('error', 'missing-column', at, `${id}: ${error.message}`, id);
      }
    }
  }

  const unknown =
    resultMaps.length > 1 || (statement.kind === 'select' && (doubt !== undefined || results.length === 0));
  if (unknown && doubt) findings.add('unchecked', 'sql', at, `The result of ${id} is typed as unknown: ${doubt}.`, id);
  const known =
    results.length > 0
      ? { type: union(...results.map(({ type }) => type)), nullable: results.some(({ nullable }) => nullable) }
      : undefined;
  return {
    parameter: parameterTypes(statement, meetings, keyType, catalog),
    result: unknown ? { type: 'unknown', nullable: false } : known,
  };
}
