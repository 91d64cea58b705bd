import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { findNodeSqlite } from '../../src/driver/sqlite/node-api';
import { expectFailure, factoryOn, failure, folderWith } from '../support';

// The suite runs once on each backend. These are the places where node:sqlite, left to itself, differs.
const XML = `<update id="run">\${sql}</update><select id="rows" resultType="map">\${sql}</select>
  <select id="all" resultType="map">select * from t</select>`;
const open = (url = 'sqlite::memory:', options = {}) => factoryOn(url, XML, options);

const chosen = process.env.TYBATIS_SQLITE ?? '';
afterEach(() => void (process.env.TYBATIS_SQLITE = chosen));

test.each(['select ? as a', 'select :name as a'])('the stray placeholder in "%s" is not NULL', async (sql) => {
  expect((await failure((await open()).selectMany('m.rows', sql))).message).toMatch(/parameter/i);
});

test('blobs are Buffers, DDL changes no rows, and errors name their result code', async () => {
  const factory = await open();
  await factory.update('m.run', 'create table t (b blob unique)');
  expect(await factory.update('m.run', "insert into t values (x'01'), (x'02')")).toBe(2);
  expect(await factory.update('m.run', 'create table u (a int)')).toBe(0);
  expect((await factory.selectMany('m.all')).map(({ b }) => Buffer.isBuffer(b) && b.toString('hex'))).toEqual([
    '01',
    '02',
  ]);
  const error = await expectFailure(factory.update('m.run', "insert into t values (x'01')"), 'UNIQUE_VIOLATION');
  expect(error.cause.code).toBe('SQLITE_CONSTRAINT_UNIQUE');
});

test.each([
  ['add b int default 2', { a: 1, b: 2 }],
  ['rename a to z', { z: 1 }],
  ["add b text default 'x'; alter table t drop a", { b: 'x' }],
])("a prepared select sees another connection's %s", async (change, row) => {
  const url = `sqlite:${join(folderWith(), 'a.db')}`;
  const [first, second] = [await open(url), await open(url)];
  await first.runScript('create table t (a int); insert into t values (1)');
  expect(await first.selectMany('m.all')).toEqual([{ a: 1 }]);
  await second.runScript(`alter table t ${change}`);
  expect(await first.selectMany('m.all')).toEqual([row]);
});

test('mode=rw makes no file', async () => {
  const path = join(folderWith(), 'absent.db');
  await expectFailure(open(`file:${path}?mode=rw`), 'CONNECTION_FAILED', 'unable to open');
  expect(existsSync(path)).toBe(false);
});

test('an unknown backend is refused', async () => {
  process.env.TYBATIS_SQLITE = 'sqlite3';
  await expectFailure(open(), 'INVALID_OPTION', 'TYBATIS_SQLITE');
});

test('node:sqlite is refused where Node lacks it, or with an option that it lacks', async () => {
  process.env.TYBATIS_SQLITE = 'node:sqlite';
  const opening = open(undefined, { driverOptions: { verbose() {} } });
  if (findNodeSqlite()) await expectFailure(opening, 'INVALID_OPTION', '"verbose"');
  else await expectFailure(opening, 'DRIVER_MISSING', 'Node 22.16');
});
