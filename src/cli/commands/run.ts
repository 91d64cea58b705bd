import { inspect } from 'node:util';
import { bindCall } from '../../bind/bind-call';
import { makeCall } from '../../bind/call';
import { createSessionFactory } from '../../config/create-factory';
import { resolveSetup } from '../../config/resolve';
import { mayWrite } from '../../execute/policy';
import type { Factory } from '../../session/factory';
import { defaultSyntax } from '../../sql/syntax';
import { raise } from '../../support/errors';
import { isBytes, isDate, isObject, isPlainObject } from '../../support/kinds';
import { parseJson, stringifyJson } from '../../values/json';
import { Misuse, plural, print, tell } from '../terminal';
import { applySchema } from '../schema/apply';
import { makeScratch } from '../schema/scratch';
import {
  catalogOf,
  schemaSourceOf,
  type CommonFlags,
  factoryOptionsOf,
  loadDocuments,
  NO_DATABASE,
} from '../workspace';
import { runFile } from './run-file';

export interface RunFlags extends CommonFlags {
  readonly params?: string;
  readonly format: 'text' | 'table' | 'json';
  readonly commit?: boolean;
  readonly file?: string;
  readonly encoding?: string;
}

const WIDEST_CELL = 60;

function parameterOf({ params }: RunFlags): unknown {
  const revive = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(revive);
    if (!isPlainObject(value)) return value;
    return typeof value.$date === 'string'
      ? new Date(value.$date)
      : Object.fromEntries(Object.entries(value).map(([key, item]) => [key, revive(item)]));
  };
  try {
    return params === undefined ? null : revive(parseJson(params));
  } catch {
    throw new Misuse(
      `--params is not valid JSON. Quote it for the shell, as in --params '{"name": "pear"}' or --params '"pear"'.`,
    );
  }
}

/** JSON has no cycles, and a result may. */
function toJson(value: unknown, indent?: number): string {
  const plain = (item: unknown, parents: readonly unknown[]): unknown => {
    if (!isObject(item) || isDate(item) || typeof item.then === 'function') return item;
    if (isBytes(item)) return `0x${Buffer.from(item).toString('hex')}`;
    if (parents.includes(item)) return '[circular]';
    const inner = (child: unknown): unknown => plain(child, [...parents, item]);
    return Array.isArray(item)
      ? item.map(inner)
      : Object.fromEntries(Object.entries(item).map(([key, child]) => [key, inner(child)]));
  };
  return stringifyJson(plain(value, []) ?? null, indent);
}

export async function render(id: string, paths: readonly string[], flags: RunFlags): Promise<number> {
  const parameter = parameterOf(flags);
  const setup = await resolveSetup(await factoryOptionsOf(paths, flags));
  const catalog = catalogOf(
    await loadDocuments(setup, raise),
    setup,
    setup.address && defaultSyntax(setup.address.dialect),
    raise,
  );
  const { shape, values } = catalog.statement(id).template.render(parameter);
  print(
    flags.format === 'json'
      ? toJson({ sql: shape.sql, values }, 2)
      : `${shape.sql.replace(/\n\s*\n/g, '\n')}\n-- values: ${toJson(values)}`,
  );
  return 0;
}

export function run(id: string | undefined, paths: readonly string[], flags: RunFlags): Promise<number> {
  if (flags.file !== undefined && id === undefined) return runFile(flags.file, flags);
  if (flags.file !== undefined || id === undefined) throw new Misuse("Give either a statement's id or --file.");
  if (flags.encoding !== undefined) throw new Misuse('--encoding only goes with --file.');
  return runStatement(id, paths, flags);
}

async function runStatement(id: string, paths: readonly string[], flags: RunFlags): Promise<number> {
  const parameter = parameterOf(flags);
  const options = await factoryOptionsOf(paths, flags);
  const setup = await resolveSetup(options);
  if (!setup.address && !setup.ownPool) throw new Misuse(NO_DATABASE);
  const schema = flags.schema && schemaSourceOf(setup, flags.schema);
  await using scratch = schema && setup.address?.dialect !== 'sqlite' ? await makeScratch(setup, schema) : undefined;
  const driverOptions = scratch ? { ...options.driverOptions, database: scratch.name } : options.driverOptions;
  await using factory = (await createSessionFactory({ ...options, driverOptions })) as unknown as Factory;
  const { pool, driver } = factory.engine;
  if (schema && !scratch) {
    const connection = await pool.acquire();
    await applySchema({ connection, driver, syntax: factory.catalog.syntax }, schema).finally(() =>
      pool.release(connection),
    );
  }

  const { statement, text } = bindCall(makeCall(factory.catalog, id, parameter, undefined));
  const irreversible = (text.compound ? text.pieces.map((piece) => piece.text) : [text]).find(
    ({ effects: { verb, writes } }) =>
      ['commit', 'end'].includes(verb) ||
      (driver.dialect === 'mysql' &&
        writes &&
        !['insert', 'update', 'delete', 'replace', 'select', 'set'].includes(verb)),
  );
  if (irreversible && !flags.commit)
    throw new Misuse(
      `${statement.id} was not run: its ${irreversible.effects.verb.toUpperCase()} may commit by itself, and could not be rolled back. Add --commit to run it.`,
    );

  await using session = factory.openSession({ autoCommit: irreversible !== undefined });
  if (statement.kind === 'select' || text.returning) {
    const objects = await session.selectMany(id, parameter);
    print(flags.format === 'json' ? toJson(objects, 2) : `${tableOf(objects)}(${plural(objects.length, 'row')})`);
  } else {
    const rows = await session.update(id, parameter);
    print(
      flags.format === 'json'
        ? toJson({ rows, committed: flags.commit === true, parameter }, 2)
        : `${plural(rows, 'row')} written.`,
    );
  }
  await (flags.commit ? session.commit() : session.rollback());
  if (mayWrite(statement, text)) tell(flags.commit ? 'Committed.' : 'Rolled back. Add --commit to keep it.');
  return 0;
}

function tableOf(objects: readonly unknown[]): string {
  if (objects.length === 0) return '';
  const records = objects.map((object): Record<string, unknown> =>
    object === null ? {} : isObject(object) && !isDate(object) && !isBytes(object) ? object : { value: object },
  );
  const names = [...new Set(records.flatMap((record) => Object.keys(record)))];
  // Stored text must not be able to send the terminal control codes.
  const cell = (value: unknown): string => {
    const text = typeof value === 'string' ? value : isDate(value) ? value.toISOString() : toJson(value);
    const safe = text.replace(/\p{Cc}/gu, (character) => inspect(character).slice(1, -1));
    return safe.length > WIDEST_CELL ? `${safe.slice(0, WIDEST_CELL - 1)}…` : safe;
  };
  const rows = [names, ...records.map((record) => names.map((name) => record[name]))].map((row) => row.map(cell));
  const widths = names.map((_, at) => rows.reduce((widest, row) => Math.max(widest, row[at].length), 0));
  rows.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  return rows
    .map(
      (row) =>
        `${row
          .map((text, at) => text.padEnd(widths[at]))
          .join('  ')
          .trimEnd()}\n`,
    )
    .join('');
}
