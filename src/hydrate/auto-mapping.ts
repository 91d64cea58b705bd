import type { ResultMap } from '../mapper/model';
import type { ResolvedSettings } from '../mapper/settings';
import { Fault } from '../support/errors';
import { suggest } from '../support/suggest';
import { camelCase, type Labels, pathOfLabel } from './labels';

export interface AutoMapped {
  readonly index: number;
  readonly path: readonly string[];
}

export interface AutoTarget {
  /** A Java map, which MyBatis fills with the labels as they are. */
  readonly keepsLabels: boolean;
  /** A registered class's own properties. */
  readonly properties: readonly string[] | undefined;
  /** The indexes of the columns that are used otherwise. */
  readonly skipped: ReadonlySet<number>;
}

/** The columns that a map does not name, each with the property that it fills. */
export function autoMap(
  map: ResultMap,
  prefix: string,
  labels: Labels,
  target: AutoTarget,
  settings: ResolvedSettings,
  warn: (message: string) => void,
): AutoMapped[] {
  const mappings = [...map.args, ...map.mappings];
  const namedColumns = new Set(
    mappings
      .flatMap(({ column, select }) => select?.keys.map((key) => key.column) ?? column ?? [])
      .map((column) => column.toLowerCase()),
  );
  const fold = (name: string): string => (target.keepsLabels ? name : name.toLowerCase());
  const taken = new Set(mappings.flatMap(({ property }) => (property === undefined ? [] : fold(property))));
  const camel = settings.mapUnderscoreToCamelCase && !target.keepsLabels;
  const found: AutoMapped[] = [];

  for (const { index, name } of labels.under(prefix)) {
    if (name === '' || target.skipped.has(index) || namedColumns.has(name.toLowerCase())) continue;
    let path = pathOfLabel(name);
    // `who` and `who.name` cannot both be nested.
    if (path.length > 1 && labels.indexOf(prefix + path[0]) !== undefined) path = [name];
    const [head] = path;
    if (camel) path = path.map(camelCase);
    if (target.properties) {
      const spellings = camel ? [head, head.replaceAll('_', '')] : [head];
      const { properties } = target;
      const property =
        properties.find((own) => own === head) ??
        properties.find((own) => spellings.some((spelling) => fold(spelling) === fold(own)));
      if (property === undefined) {
        const problem = `the column "${prefix}${name}" has no property in ${map.type}.${suggest(camelCase(head), properties)}`;
        if (settings.autoMappingUnknownColumnBehavior === 'FAILING') throw new Fault(problem);
        if (settings.autoMappingUnknownColumnBehavior === 'WARNING') warn(problem);
        continue;
      }
      path = [property, ...path.slice(1)];
    }
    if (taken.has(fold(path.join('.')))) continue;
    taken.add(fold(path.join('.')));
    found.push({ index, path });
  }
  return found;
}
