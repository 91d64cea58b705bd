import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createSessionFactory, MapperManager, TybatisError } from '../../src';
import { createDatabase } from './servers';

export { sleep };
export const ROOT = resolve(__dirname, '../..');

const SERVERS = { mysql: process.env.TEST_MYSQL_URL, postgresql: process.env.TEST_POSTGRES_URL, sqlite: 'embedded' };
const CHOSEN = process.env.TEST_DATABASES ? process.env.TEST_DATABASES.split(',') : Object.keys(SERVERS);
if (!CHOSEN.every((name) => name in SERVERS)) throw new Error(`TEST_DATABASES takes some of ${Object.keys(SERVERS)}.`);
const TYPES = {
  mysql: { SERIAL: 'int auto_increment primary key', DATETIME: 'datetime(3)', BYTES: 'blob' },
  postgresql: { SERIAL: 'serial primary key', DATETIME: 'timestamp(3)', BYTES: 'bytea' },
  sqlite: { SERIAL: 'integer primary key', DATETIME: 'datetime', BYTES: 'blob' },
};

const folders = [];
const factories = [];
afterEach(() => Promise.all(factories.splice(0).map((factory) => factory.close({ timeoutMs: 50 }))));
afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A temporary folder with these files. */
export function folderWith(files = {}, parent = tmpdir()) {
  mkdirSync(parent, { recursive: true });
  const folder = mkdtempSync(join(parent, 'tybatis-'));
  folders.push(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export const mapper = (body, namespace = 'm') =>
  body.trimStart().startsWith('<mapper') ? body : `<mapper namespace="${namespace}">${body}</mapper>`;

export function managerOf(bodies, options = undefined) {
  const manager = new MapperManager(options);
  for (const body of [bodies].flat()) manager.loadXml(mapper(body), 'test.xml');
  return manager;
}

/** A factory that closes after the test. It records its `statements` and `warnings`. */
export async function factoryOn(url, bodies, options = {}) {
  const [statements, warnings] = [[], []];
  const logger = {
    debug: (fields) => statements.push(fields),
    warn: (fields, message) => (fields.sql ? statements.push(fields) : warnings.push(message)),
  };
  const factory = await createSessionFactory({ url, mappers: managerOf(bodies), logger, ...options });
  factories.push(factory);
  return Object.assign(factory, {
    statements,
    warnings,
    queries: () => statements.filter(({ cached }) => !cached).length,
  });
}

/** Runs a suite on each database, in a database of its own. */
export function eachDatabase(title, suite, only = Object.keys(SERVERS)) {
  for (const name of only) {
    (SERVERS[name] && CHOSEN.includes(name) ? describe : describe.skip)(`${title} on ${name}`, () => {
      let own;
      let admin;
      const db = {
        name,
        url: '',
        factory: (bodies, options = {}) => factoryOn(db.url, bodies, options),
        pick: (choices) => choices[name] ?? choices.other,
        async run(...statements) {
          for (const sql of statements)
            await admin.update(
              'm.run',
              sql.replace(/\b(SERIAL|DATETIME|BYTES)\b/g, (type) => TYPES[name][type]),
            );
        },
        rows: (sql) => admin.selectMany('m.rows', sql),
        column: async (sql) => (await db.rows(sql)).map((row) => row && Object.values(row)[0]),
        /** Makes these tables anew, and then runs the statements. */
        async tables(tables, ...statements) {
          const names = Object.keys(tables);
          await db.run(
            ...names.toReversed().map((table) => `drop table if exists ${table}`),
            ...names.map((table) => `create table ${table} (${tables[table]})`),
            ...statements,
          );
        },
      };
      beforeAll(async () => {
        own =
          name === 'sqlite' ? { url: `sqlite:${join(folderWith(), 'test.db')}` } : await createDatabase(SERVERS[name]);
        db.url = own.url;
        admin = await createSessionFactory({
          url: db.url,
          mappers: managerOf('<update id="run">${sql}</update><select id="rows" resultType="map">${sql}</select>'),
        });
      });
      afterAll(async () => {
        await admin.close();
        await own.drop?.();
      });
      suite(db);
    });
  }
}

export const SERVER_DATABASES = ['mysql', 'postgresql'];

/** The TybatisError that a promise rejects with, or a function throws. */
export async function failure(work) {
  const error = await Promise.resolve()
    .then(() => (typeof work === 'function' ? work() : work))
    .then(
      () => 'it did not fail',
      (thrown) => thrown,
    );
  expect(error).toBeInstanceOf(TybatisError);
  return error;
}

export async function expectFailure(work, code, ...parts) {
  const error = await failure(work);
  expect({ code: error.code, message: error.message }).toMatchObject({ code });
  for (const part of parts) expect(error.message).toContain(part);
  return error;
}

/** Waits until `check` stops throwing. */
export async function eventually(check) {
  for (let tries = 1; ; tries++) {
    try {
      return await check();
    } catch (error) {
      if (tries === 400) throw error;
      await sleep(50);
    }
  }
}

export function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, opened };
}

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

/** Runs Node in a process of its own. In the repository, `require('tybatis')` is the built package. */
export function node(args, { env = {}, cwd = ROOT } = {}) {
  return new Promise((done) => {
    const options = { cwd, env: { ...process.env, DATABASE_URL: '', ...env }, timeout: 100_000, maxBuffer: 1 << 26 };
    execFile(process.execPath, args, options, (error, stdout, stderr) =>
      done({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });
}

/** Runs `body` with a `factory` in a process of its own, which has to exit by itself, and gives what it returns. */
export async function inProcess(options, xml, body, { flags = [], env = {} } = {}) {
  const script = `const tybatis = require('tybatis');
    (async () => {
      const mappers = new tybatis.MapperManager();
      mappers.loadXml(${JSON.stringify(mapper(xml))});
      const factory = await tybatis.createSessionFactory({ mappers, ...${typeof options === 'string' ? options : JSON.stringify(options)} });
      console.log(JSON.stringify((await (async () => { ${body} })()) ?? null));
      await factory.close();
    })()`;
  const { code, stdout, stderr } = await node([...flags, '-e', script], { env });
  expect({ code, stderr: code === 0 ? '' : stderr }).toEqual({ code: 0, stderr: '' });
  return { result: JSON.parse(stdout), stderr };
}
