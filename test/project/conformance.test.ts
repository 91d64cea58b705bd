import { readFileSync } from 'node:fs';
import { eachDatabase, failure, managerOf } from '../support';

function revive(_, value) {
  if (value?.$date) return new Date(value.$date);
  if (value?.$bigint) return BigInt(value.$bigint);
  if (value?.$set) return new Set(value.$set);
  return value?.$map ? new Map(Object.entries(value.$map)) : value;
}

const read = (name) => JSON.parse(readFileSync(`${__dirname}/../fixtures/conformance/${name}.json`, 'utf8'), revive);
const casesOf = (name) =>
  read(name).flatMap((group) => group.cases.map((expected, at) => [`${group.name} (${at + 1})`, group, expected]));
/** Spacing outside literals does not count. */
const tokens = (sql) =>
  sql
    .match(/--[^\n]*|'(?:[^']|'')*'|[\w$\u0080-\uffff]+|\S/g)
    .map((token) => (token.startsWith('--') ? token.replace(/\s/g, '') : token));

/** A Java map leaves some null properties out. */
function withoutNulls(value) {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (value === null || typeof value !== 'object') return value;
  return Object.fromEntries(
    Object.entries(value)
      .filter(([, item]) => item != null)
      .map(([key, item]) => [key, withoutNulls(item)]),
  );
}

test.each(casesOf('render'))('render: %s', async (_, group, expected) => {
  const render = () => managerOf(group.mappers, group.options).render(expected.statement, expected.parameter);
  if (expected.error !== undefined) return expect((await failure(render)).message).toContain(expected.error);
  const { sql, values } = render();
  expect([tokens(sql), values]).toEqual([tokens(expected.sql), expected.values]);
});

eachDatabase('results', (db) => {
  beforeEach(() => db.run(...read('setup')));

  test.each(casesOf('results'))('%s', async (_, group, expected) => {
    const call = async () =>
      (await db.factory(group.mappers, group.options))[expected.call](expected.statement, parameter);
    const parameter = JSON.parse(JSON.stringify(expected.parameter));
    if (expected.error !== undefined) return expect((await failure(call)).message).toContain(expected.error);
    expect(withoutNulls(await call())).toEqual(withoutNulls(expected.result));
    expect(parameter).toEqual(expected.parameterAfter ?? expected.parameter);
  });
});
