import type { Dialect } from '../sql/dialect';
import { defaultSyntax } from '../sql/syntax';
import { nameOf, tokenize } from '../sql/tokens';

/** The parts of a table's name as SQL spells it, without their quotes. */
export function splitTableName(table: string, dialect: Dialect): { schema: string | null; name: string } {
  const [name = '', schema = null] = tokenize(table, defaultSyntax(dialect))
    .flatMap((token) => nameOf(token, dialect) ?? [])
    .reverse();
  return { schema, name };
}
