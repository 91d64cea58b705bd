import { isObject } from '../support/kinds';
import type { ResultMapping, SelectOptions } from './statement-options';

/** Says which options in `results` have no effect beside the others of their property. */
export function idleOptionsIn(results: SelectOptions['results'] = {}): string[] {
  return Object.entries(results).flatMap(([property, given]) => {
    if (!isObject(given)) return [];
    const mapping: ResultMapping = given;
    const isNested = Boolean(mapping.results ?? mapping.resultMap ?? mapping.select);
    const idle = isNested ? (['id', 'typeHandler'] as const) : (['many', 'columnPrefix', 'lazy', 'batchBy'] as const);
    const because = `${isNested ? 'with' : 'without'} select, results or resultMap`;
    const reasons = idle
      .filter((option) => mapping[option])
      .map((option) => `The option "${option}" of the result "${property}" has no effect ${because}.`);
    return [...reasons, ...idleOptionsIn(mapping.results)];
  });
}
