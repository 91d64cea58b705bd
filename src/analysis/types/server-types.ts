import type { Role } from '../../sql/roles';
import { SqlText } from '../../sql/sql-text';
import { isBytes, isDate } from '../../support/kinds';
import type { Column } from '../../values/column';
import type { Database } from '../database';
import { describeColumns } from '../mappers/returning';
import { ask } from '../schema/catalog-queries';
import type { Sample } from './bound-values';

// Questions about types that only the server can answer. Nothing here runs the user's SQL.

const PREPARED = 'tybatis_parameters';

/** The type that PostgreSQL works out for each placeholder, where that is more than its last resort, text. */
export async function parameterTypesOf(text: SqlText, database: Database): Promise<(Column | undefined)[]> {
  if (database.driver.dialect !== 'postgresql' || text.compound || text.roles.length === 0) return [];
  const roles = Array.from(text.roles, (role) => role ?? 'untyped');
  const given = roles.map((role) => (role === 'untyped' ? 'text' : 'unknown'));
  try {
    await database.connection.control(`prepare ${PREPARED} (${given.join(', ')}) as ${text.sql}`);
  } catch {
    // With no values, it cannot always choose among operators.
    return [];
  }
  const names = await ask(
    database,
    'select unnest(parameter_types)::text from pg_prepared_statements where name = $1',
    [PREPARED],
  ).finally(() => database.connection.control(`deallocate ${PREPARED}`));
  const probe = new SqlText(`select ${names.map(([name]) => `null::${String(name)}`).join(', ')}`, text.syntax);
  const columns = await database.connection.describe(probe, []);
  return columns.map((column, slot) => (column.typeName === 'text' && roles[slot] !== 'column' ? undefined : column));
}

/** Each form that the result's columns take when these placeholders are given these values. */
export async function columnsWithSamples(
  text: SqlText,
  samples: ReadonlyMap<number, readonly Sample[]>,
  others: readonly (Sample | undefined)[],
  database: Database,
): Promise<(readonly Column[])[]> {
  const results: (readonly Column[])[] = [];
  for (const round of roundsOf(samples)) {
    const values = Array.from(text.roles, (_, slot) => round.get(slot) ?? others[slot] ?? null);
    const asked = database.driver.dialect === 'postgresql' ? text : withLiterals(text, round);
    // A call with such values would fail too, and so has no result to type.
    await describeColumns(asked, values, database).then(
      (columns) => results.push(columns),
      () => undefined,
    );
  }
  return results;
}

/** All placeholders change together, and then each by itself. */
function roundsOf(samples: ReadonlyMap<number, readonly Sample[]>): Map<number, Sample>[] {
  const together = (at: number): Map<number, Sample> =>
    new Map([...samples].map(([slot, list]) => [slot, list[Math.min(at, list.length - 1)]]));
  const longest = Math.max(...[...samples.values()].map(({ length }) => length));
  const alone = [...samples].flatMap(([slot, list]) => list.slice(1).map((sample) => together(0).set(slot, sample)));
  return [...Array.from({ length: longest }, (_, at) => together(at)), ...(samples.size > 1 ? alone : [])];
}

/** MySQL only looks at values when it executes. A literal has the type that the driver would send. */
function withLiterals(text: SqlText, round: ReadonlyMap<number, Sample>): SqlText {
  const spell = (slot: number): string => {
    const sample = round.get(slot);
    return sample === undefined ? '?' : ` ${literalOf(sample, text.roles[slot])} `;
  };
  const pieces = text.fragment({ from: 0, to: text.sql.length });
  return new SqlText(pieces.map((piece) => (typeof piece === 'string' ? piece : spell(piece))).join(''), text.syntax);
}

function literalOf(sample: Sample, role: Role): string {
  if (isDate(sample)) return "timestamp '2000-01-01 00:00:00'";
  if (isBytes(sample)) return "cast('1' as binary)";
  if (typeof sample === 'string') return role === 'arithmetic' ? '1.5' : "'1.5'";
  if (typeof sample === 'boolean') return '1';
  // An integer is sent as a BIGINT, which a short literal would not be.
  return sample === 1.5 ? '1.5e0' : '10000000000000';
}
