import type { Catalog } from '../../mapper/catalog';
import type { Statement } from '../../mapper/model';
import { Fault } from '../../support/errors';
import type { Place } from '../../support/place';
import { elementsOf, flagOf, type XmlElement } from '../../xml/element';
import type { Findings } from '../findings';
import { checkOverride, moduleFrom, type Override } from '../schema/overrides';

/** What one `<tsType>` says. */
export interface StatementOverride extends Override {
  /** The label of a column, or the path of a parameter. */
  readonly name: string;
  readonly at: Place;
}

export interface StatementOverrides {
  readonly columns: readonly StatementOverride[];
  readonly parameters: readonly StatementOverride[];
}

export function overridesOf({ id }: Statement, { declarations }: Catalog, findings: Findings): StatementOverrides {
  const overrides = { columns: [] as StatementOverride[], parameters: [] as StatementOverride[] };
  const declaration = declarations.of('statement').get(id);
  for (const element of declaration ? elementsOf(declaration.element, 'tsType') : []) {
    try {
      const list = element.attributes.column === undefined ? overrides.parameters : overrides.columns;
      list.push(readOverride(element));
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      findings.add('error', 'ts-type', element.at, `A <tsType> of ${id} is wrong: ${error.message}.`, id);
    }
  }
  return overrides;
}

function readOverride(element: XmlElement): StatementOverride {
  const { column, parameter, type, from } = element.attributes;
  if ((column === undefined) === (parameter === undefined)) throw new Fault('it needs either "column" or "parameter"');
  const override = {
    type,
    from: from && moduleFrom(element.at.source.name, from),
    nullable: flagOf(element, 'nullable'),
  };
  checkOverride(override);
  return { ...override, name: column ?? (parameter as string), at: element.at };
}
