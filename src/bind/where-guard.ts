import { MapperError } from '../support/errors';
import type { Call } from './call';
import type { LostFilter } from './lost-filter';

/** Refuses a write whose WHERE is gone. The lesser losses, which MyBatis lets through, are traps. */
export function guardFilter({ catalog, statement, options }: Call, lost: LostFilter): void {
  if (options.allowFullTable ?? catalog.settings.allowFullTable) return;
  const { id, at } = statement;
  const everyRow = "so it would change every row. Check the parameter's names, or pass { allowFullTable: true }.";
  switch (lost) {
    case 'where':
      throw new MapperError('FULL_TABLE_WRITE', `The WHERE of ${id} came out empty, ${everyRow}`, at);
    case 'conditions':
      return catalog.trap(
        'FULL_TABLE_WRITE',
        `The WHERE of ${id} was left with only a constant such as 1 = 1, ${everyRow}`,
        at,
      );
    case 'list':
      return catalog.trap(
        'FULL_TABLE_WRITE',
        `An empty <foreach> dropped its condition from the WHERE of ${id}, so more rows would change than the list names. Write in (#{list}), where an empty list matches nothing, or put the <foreach> in an <if> if that is meant.`,
        at,
      );
  }
}
