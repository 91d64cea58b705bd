import type { Statement } from '../../mapper/model';
import { suggest } from '../../support/suggest';
import { keyColumnsOf } from '../../write/key-columns';
import type { Findings } from '../findings';
import { isSameName } from '../infer/scope';
import type { Describer } from '../mappers/describer';
import { columnsWithDomainDefault, isLenient, mayCompleteInserts, uniqueIndexes } from '../schema/catalog-queries';
import type { Table } from '../schema/schema';
import type { Insert } from '../tree/nodes';
import { placeWithin } from './places';

/** The inserts of one form of a statement, each with its table. */
export type Inserts = ReadonlyMap<Insert, Table>;

interface Subject {
  readonly statement: Statement;
  readonly table: Table;
  /** What each form of the statement inserts into the table. */
  readonly inserts: readonly Insert[];
}

export async function checkInserts(
  statement: Statement,
  forms: readonly Inserts[],
  describer: Describer,
  findings: Findings,
): Promise<void> {
  const all = forms.flatMap((form) => [...form]);
  const tables = new Set(all.map(([, table]) => table));
  for (const table of tables) {
    if (table.view) continue;
    const subject = { statement, table, inserts: all.filter(([, own]) => own === table).map(([insert]) => insert) };
    await checkOmitted(subject, describer, findings);
    await checkConflictTarget(subject, describer, findings);
    if (tables.size === 1) checkKeys(subject, findings);
  }
}

/** A column that only some branches leave out is the caller's to give. */
async function checkOmitted(
  { statement, table, inserts }: Subject,
  { database }: Describer,
  findings: Findings,
): Promise<void> {
  const { dialect } = database.driver;
  const isListed = (name: string): boolean =>
    inserts.some(({ columns }) => columns?.some((each) => isSameName(each, name, dialect)) ?? true);
  const needed = table.columns.filter(
    ({ name, nullable, hasDefault, serial, computed, enumValues }) =>
      // MySQL gives an enum its first label.
      !(nullable || hasDefault || serial || computed || (dialect === 'mysql' && enumValues)) && !isListed(name),
  );
  if (needed.length === 0 || (await mayCompleteInserts(database, table.written))) return;
  const provided = await columnsWithDomainDefault(database, table.written);
  const omitted = needed.filter(({ name }) => !provided.includes(name));
  if (omitted.length === 0) return;
  // SQLite lets a primary key be null, unless it says otherwise.
  const mayPass =
    inserts.some(({ ignoresErrors }) => ignoresErrors) ||
    (dialect === 'sqlite' && omitted.every(({ primary }) => primary)) ||
    (await isLenient(database));
  const list = omitted.map(({ name }) => `"${name}"`).join(', ');
  const message = `${statement.id} leaves out ${list}, which ${table.name} needs: NOT NULL, with no default.`;
  findings.add(mayPass ? 'warning' : 'error', 'omitted-column', statement.at, message, statement.id);
}

/** PostgreSQL only looks for the index when it plans the insert. SQLite refuses to prepare it. */
async function checkConflictTarget(
  { statement, table, inserts }: Subject,
  { database }: Describer,
  findings: Findings,
): Promise<void> {
  const targets = inserts.flatMap(({ conflictColumns }) => (conflictColumns ? [conflictColumns] : []));
  if (targets.length === 0 || database.driver.dialect !== 'postgresql') return;
  const keyOf = (columns: readonly string[]): string => [...new Set(columns)].sort().join(', ');
  const indexes = (await uniqueIndexes(database, table.written)).map(keyOf);
  for (const target of targets.filter((columns) => !indexes.includes(keyOf(columns)))) {
    const message = `${statement.id} names a conflict on (${target.join(', ')}), but ${table.name} has no unique index on just that.`;
    findings.add('error', 'conflict-target', placeWithin(statement.at, /\bon\s+conflict\b/i), message, statement.id);
  }
}

function checkKeys({ statement, table, inserts }: Subject, findings: Findings): void {
  const { id, at, generatedKeys: keys } = statement;
  // With a RETURNING of its own, the keys are taken from that.
  if (!keys || inserts.some(({ returning }) => returning.length > 0)) return;
  keyColumnsOf(table.columns, keys).forEach((column, position) => {
    const [property, named] = [keys.properties[position], keys.columns[position] as string | undefined];
    if (!column && named !== undefined) {
      const known = table.columns.map(({ name }) => name);
      const message = `The keyColumn of ${id} is "${named}", which ${table.name} does not have.${suggest(named, known)}`;
      findings.add('error', 'key', placeWithin(at, /keyColumn/), message, id);
    } else if (!column || !(column.serial || column.hasDefault || column.computed)) {
      const message = `${id} wants a key for "${property}", but ${table.name} generates none${column ? ` for "${column.name}"` : ''}.`;
      findings.add('warning', 'key', placeWithin(at, /keyProperty/), message, id);
    }
  });
}
