import { join } from 'node:path';
import { eachDatabase, node, ROOT } from '../support';
import { project } from '../support/cli';
import { STRICT } from './orchard';

const CALLS = `import { createSessionFactory } from 'tybatis';
  import { Card, options, Query, Reader, ReaderMapper, Shelf, Shelves } from './data';

  const failure = (call: () => unknown) =>
    Promise.resolve().then(call).then(() => 'it did not fail', (error: Error) => error.message);

  createSessionFactory({ ...options, url: process.argv[2] }).then(async (factory) => {
    const readers = factory.getMapper(ReaderMapper);
    const added = Reader.of({ name: 'dee' });
    const results = {
      ann: await readers.untyped(1),
      total: await readers.untypedTotal(),
      page: await readers.page(Query.of({ page: 2 })),
      sets: [await readers.ages(), await readers.sortedAges()],
      badge: await readers.badge(),
      columns: [await readers.valueOf('NAME'), await readers.valueOf('AGE')],
      added: await readers.add(added).then(() => [added.id, added.name]),
      inherited: await factory.getMapper(Shelves).describe(Shelf.of({ column: 'NAME', books: 3, present: 'A' })),
      overload: await factory.getMapper(Shelves).find2('bob'),
      checked: await failure(() => Reader.of({ age: -1 })),
      getter: await failure(() => readers.byPin(Card.of({ pin: '1' }))),
      setter: await failure(() => readers.card()),
    };
    console.log(JSON.stringify(results));
    await factory.close();
  });`;

const { folder, tybatis, tsc } = project({ 'tsconfig.json': STRICT, 'main.ts': CALLS });
let imported;
let compiled;

beforeAll(async () => {
  imported = await tybatis('import', join(ROOT, 'test/fixtures/java/library'), '--out', 'data');
  compiled = await tsc();
}, 120_000);

test('the output compiles, and only what is not carried over as it is gets listed', () => {
  expect(compiled).toBe('');
  expect(imported.stdout.match(/\w+\.(java|xml):\d+: [\w.]+/g).sort()).toEqual([
    'Card.java:10: Card.getPin',
    'Card.java:12: Card.getPhone',
    'Card.java:14: Card.setRoles',
    'Column.java:18: Column.toString',
    'ReaderMapper.xml:3: ReaderMapper.untyped',
    'ReaderMapper.xml:4: ReaderMapper.untypedTotal',
    'Shelves.java:22: The',
    'Shelves.java:24: This',
  ]);
});

eachDatabase('imported models with code of their own', (db) => {
  let results;
  beforeAll(async () => {
    await db.tables(
      { reader: 'id SERIAL, name varchar(20), age int, joined DATETIME, active int' },
      `insert into reader (name, age, joined, active) values
        (' ann ', 30, '2024-03-01 08:00:00', 2), ('bob', 9, null, 0), ('cy', 30, null, 0)`,
    );
    const { stdout, stderr } = await node(['out/main.js', db.url], { cwd: folder });
    expect(stderr).toBe('');
    results = JSON.parse(stdout);
  });

  test('getters, setters and first values give what they do in Java', () => {
    expect(results.ann).toEqual({
      id: '1',
      name: 'ANN',
      age: 30,
      adult: true,
      nick: 'anon',
      joined: '2024-03-01T08:00:00.000Z',
      active: 2,
      grade: 'A',
      token: expect.stringMatching(/^[\da-f-]{36}$/),
    });
    expect(results.checked).toBe('No age: -1');
  });

  test('a getter or a setter that is not translated throws by name', () => {
    expect(results.getter).toContain('Card.getPin was not carried over');
    expect(results.setter).toContain('Card.setRoles was not carried over');
  });

  test.each([
    ['a select with no result type has that of its method', 'total', 69],
    ["a mapper reads an interface's default getter", 'page', [3]],
    [
      'a set has each value once',
      'sets',
      [
        [30, 9],
        [9, 30],
      ],
    ],
    ["a parent's constructor runs", 'badge', { name: null, label: 'No. bob', age: 9 }],
    ["an enum's getter is worked out for each member", 'columns', ['bob', '9']],
    ['an inherited statement knows the types of its arguments', 'inherited', 'reader.name 1.5 a'],
    ['an overload does not get the types of another', 'overload', 2],
    ['a generated key has the type of its field', 'added', ['4', 'DEE']],
  ])('%s', (_, call, value) => {
    expect(results[call]).toEqual(value);
  });
});
