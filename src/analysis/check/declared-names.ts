import type { Catalog } from '../../mapper/catalog';
import type { Statement } from '../../mapper/model';
import { suggest } from '../../support/suggest';
import { Arguments } from '../../template/scope';
import { placeOfAttribute } from '../../xml/element';
import type { Findings } from '../findings';
import { rootNames } from '../mappers/paths';
import { escapeRegExp, placeWithin } from './places';

/** With several `params`, no other name can be read. A lone one may be an object, whose properties can. */
export function checkParams({ id, at, params, template, selectKey }: Statement, findings: Findings): void {
  if (!params || params.length < 2) return;
  const keys = selectKey?.properties ?? [];
  const known = [...new Arguments(params, params).byName.keys(), 'params', ...keys];
  const used = [template, ...(selectKey ? [selectKey.statement.template] : [])].flatMap(({ nodes }) =>
    rootNames(nodes),
  );
  for (const name of used.filter((each) => !known.includes(each))) {
    const place = placeWithin(at, new RegExp(`(?<=[{"\\s!(])${escapeRegExp(name)}\\b(?=[^<>]*[}"])`));
    findings.add(
      'error',
      'unknown-parameter',
      place,
      `${id} uses "${name}", which is not in its params.${suggest(name, params)}`,
      id,
    );
  }
}

export function checkKeyProperty(
  { id, generatedKeys, selectKey }: Statement,
  catalog: Catalog,
  findings: Findings,
): void {
  const element = catalog.declarations.of('statement').get(id)?.element;
  const { keyProperty, useGeneratedKeys } = element?.attributes ?? {};
  if (!element || !keyProperty || generatedKeys || selectKey || useGeneratedKeys === 'false') return;
  const message = `${id} never sets "${keyProperty}". Add useGeneratedKeys="true", or a <selectKey>.`;
  findings.add('warning', 'key', placeOfAttribute(element, 'keyProperty'), message, id);
}
