import { join } from 'node:path';
import { Schema } from '../../analysis/schema/schema';
import { resolveSetup } from '../../config/resolve';
import type { TableColumn } from '../../driver/driver';
import { camelCase } from '../../hydrate/labels';
import { Documents } from '../../mapper/documents';
import { type Dialect, quoteName, quoteQualifiedName } from '../../sql/dialect';
import { ensure } from '../../support/kinds';
import { parseXml } from '../../xml/parse';
import { Findings } from '../../analysis/findings';
import { pascalCase } from '../../analysis/types/type-text';
import { writeNewFiles } from '../new-files';
import { findingsAsText } from '../report';
import { Misuse } from '../terminal';
import { type CommonFlags, factoryOptionsOf, NO_DATABASE, openDatabase } from '../workspace';
import { moduleText } from './generate';

export interface ScaffoldFlags extends CommonFlags {
  readonly out: string;
  readonly force?: boolean;
}

const escapeXml = (text: string): string =>
  text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('"', '&quot;');
/** A name in SQL must not be taken for a placeholder. */
const sqlText = (text: string): string =>
  text
    .replace(/[#$][{<]/g, '\\$&')
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;');
const identifier = (name: string): string =>
  camelCase(name.replace(/[^\p{L}\p{N}]+/gu, '_').replace(/^_|_$/g, '')).replace(
    /^(?=\p{N}|$|(and|or|not|in|null|true|false|eq|neq|lte?|gte?)$)/u,
    '_',
  );

export async function scaffold(tables: readonly string[], flags: ScaffoldFlags): Promise<number> {
  const setup = await resolveSetup(await factoryOptionsOf([], flags));
  const database = await openDatabase(setup, flags.schema);
  if (!database) throw new Misuse(NO_DATABASE);
  const { dialect } = database.driver;
  const schema = new Schema(database);
  const files = new Map<string, string>();
  try {
    for (const table of tables) {
      const columns = (await schema.load(quoteQualifiedName(table, dialect)))?.columns;
      if (!columns) throw new Misuse(`The database has no table "${table}".`);
      const base = join(flags.out, table.replace(/[^\p{L}\p{N}_.-]/gu, '_'));
      const xml = mapperOf(table, columns, dialect);
      const [documents, findings] = [new Documents(), new Findings()];
      documents.add(base, parseXml(xml, `${base}.xml`));
      files
        .set(`${base}.xml`, xml)
        .set(
          `${base}.ts`,
          await moduleText({ documents, setup, database, findings }, { ...flags, out: `${base}.ts`, typeIds: false }),
        );
      if (findings.count('error') > 0)
        throw new Misuse(`The mapper for "${table}" would not work:\n${findingsAsText(findings.list())}`);
    }
  } finally {
    await database.close();
  }
  writeNewFiles(files, flags.force);
  return 0;
}

function mapperOf(table: string, columns: readonly TableColumn[], dialect: Dialect): string {
  const namespace = identifier(table);
  const target = sqlText(quoteQualifiedName(table, dialect));
  const properties = new Map<TableColumn, string>();
  const property = (column: TableColumn): string =>
    ensure(
      properties,
      column,
      () =>
        identifier(column.name) + ([...properties.values()].includes(identifier(column.name)) ? properties.size : ''),
    );
  const name = (column: TableColumn): string => sqlText(quoteName(column.name, dialect));
  const value = (column: TableColumn): string =>
    `#{${property(column)}${column.kind === 'json' ? ', typeHandler=json' : ''}}`;
  const equals = (column: TableColumn): string => `${name(column)} = ${value(column)}`;
  const keys = columns.filter(({ primary }) => primary);
  const serial = columns.find((column) => column.serial);
  const writable = columns.filter((column) => !column.serial && !column.computed);
  const changeable = writable.filter(({ primary }) => !primary);
  const where = `where ${keys.map(equals).join(' and ')}`;
  // A column with a default is left out when it is not given.
  const list = (text: (column: TableColumn) => string): string =>
    writable
      .map((column) =>
        column.hasDefault
          ? `\n      <if test="${property(column)} != null">${text(column)},</if>`
          : `\n      ${text(column)},`,
      )
      .join('');
  const brackets = (prefix: string, text: (column: TableColumn) => string): string =>
    `<trim prefix="${prefix}(" suffix=")" suffixOverrides=",">${list(text)}\n    </trim>`;
  const select = `select <include refid="columns"/> from ${target}`;
  const statement = (kind: string, attributes: string, sql: string): string =>
    `  <${kind} ${attributes}>\n    ${sql}\n  </${kind}>`;

  const parts = [
    `  <resultMap id="row" type="${pascalCase(table)}">\n${columns.map((column) => `    <${column.primary ? 'id' : 'result'} column="${escapeXml(column.name)}" property="${property(column)}"/>\n`).join('')}  </resultMap>`,
    `  <sql id="columns">${columns.map(name).join(', ')}</sql>`,
    statement(
      'select',
      'id="all" resultMap="row" returns="many"',
      keys.length > 0 ? `${select} order by ${keys.map(name).join(', ')}` : select,
    ),
    keys.length > 0 && statement('select', 'id="byId" resultMap="row" returns="one"', `${select} ${where}`),
    writable.length > 0 &&
      statement(
        'insert',
        `id="insert"${serial ? ` useGeneratedKeys="true" keyProperty="${property(serial)}" keyColumn="${escapeXml(serial.name)}"` : ''}`,
        `insert into ${target}\n    ${brackets('', name)}\n    ${brackets('values ', value)}`,
      ),
    keys.length > 0 &&
      changeable.length > 0 &&
      statement(
        'update',
        'id="update"',
        `update ${target}\n    set ${changeable.map(equals).join(',\n        ')}\n    ${where}`,
      ),
    keys.length > 0 && statement('delete', 'id="deleteById"', `delete from ${target} ${where}`),
  ];
  return `<?xml version="1.0" encoding="UTF-8"?>\n<mapper namespace="${namespace}">\n${parts.filter(Boolean).join('\n\n')}\n</mapper>\n`;
}
