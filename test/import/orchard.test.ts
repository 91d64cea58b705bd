import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { eachDatabase, node } from '../support';
import { project } from '../support/cli';
import { ORCHARD, orchardTables, STRICT } from './orchard';

/** It is compiled, so each line also tests a type. */
const CALLS = `import { createSessionFactory, paged, type SessionFactory } from 'tybatis';
  import { Harvest, Keeper, KeeperMapper, options, ShedMapper, Tree, TreeExample, TreeMapper, TreeQuery } from './data';

  const failure = (call: Promise<unknown>) => call.then(() => 'it did not fail', (error: Error) => error.message);
  const names = (trees: Tree[]) => trees.map(({ name }) => name);

  async function calls(factory: SessionFactory) {
    const [trees, keepers, sheds] = [factory.getMapper(TreeMapper), factory.getMapper(KeeperMapper), factory.getMapper(ShedMapper)];
    const pear = (await trees.byId(1))!;
    const streamed: Tree[] = [];
    for await (const tree of trees.stream()) streamed.push(tree);
    const example = new TreeExample().where('season', '=', 'AUTUMN').or().where('id', '=', 2).orderBy('rowNo', 'desc');
    example.limit = 2;
    // @ts-expect-error The column holds numbers.
    void (() => example.where('rowNo', '=', 'two'));
    // @ts-expect-error There is no such column.
    void (() => example.orderBy('price'));
    // @ts-expect-error It gives no list.
    void (() => paged(trees, { page: 1, size: 1 }).byId(1));
    const page = await paged(trees, { page: 1, size: 2, orderBy: 'rowNo desc' }).all();
    const reads = {
      pear,
      classes: [pear instanceof Tree, pear.keeper instanceof Keeper, pear.harvests[0] instanceof Harvest],
      quince: await trees.byId(3),
      nobody: await trees.byId(9),
      bounded: names(await trees.all({ offset: 1, limit: 1 })),
      streamed: names(streamed),
      byName: (await trees.byName()).get('Cherry')?.rowNo,
      inherited: await trees.version(),
      inRows: await trees.inRows(2, 3),
      total: (await trees.totalKilos()) + 1,
      secondPage: await trees.search(TreeQuery.of({ query: '%', page: 2, size: 50 })),
      late: await trees.search(TreeQuery.of({ season: 'AUTUMN' })),
      ripe: [await trees.ripeIn('AUTUMN'), await trees.ripeIn('SUMMER')],
      constant: await trees.shouting(null),
      example: names(await trees.selectByExample(example)),
      page: [names(page.items), page.total],
      annotated: [await keepers.byId(8), await keepers.names([8]), (await keepers.treeWithKeeper(1))?.keeper?.name],
      plusPage: await sheds.pageFrom(7, { page: 2, size: 1 }),
    };
    const [fig, plum] = [Tree.of({ name: ' Fig ' }), Tree.of({ name: 'Plum' })];
    const writes = {
      inserted: [await trees.insert(fig), fig.id, await trees.inRows(1, 1), (await trees.byId(fig.id))?.height],
      planted: await keepers.plant(plum).then(() => plum.id),
      renamed: [await trees.rename(fig, 'Date'), await trees.rename(Tree.of({ id: 99 }), 'Date')],
      left: await trees.remove([1, 2, 3]).then(async () => names(await trees.all())),
    };
    const failures = {
      count: await failure(trees.count()),
      unwritten: await failure(trees.unwritten()),
      miswritten: await failure(trees.miswritten()),
      getter: await failure(trees.soundingLike(new TreeQuery())),
      static: await failure(trees.shouting('a')),
      provider: await failure(keepers.provided()),
      handler: await failure(keepers.badged()),
      base: await failure(sheds.selectById(1)),
      wrapper: await failure(sheds.wrapped(null)),
    };
    return { reads, writes, failures };
  }

  createSessionFactory({ ...options, url: process.argv[2] }).then(async (factory) => {
    console.log(JSON.stringify(await calls(factory)));
    await factory.close();
  });`;

const { folder, tybatis, tsc } = project({ 'tsconfig.json': STRICT, 'main.ts': CALLS });
const read = (path) => readFileSync(join(folder, 'data', path), 'utf8');
let imported;
let compiled;

beforeAll(async () => {
  imported = await tybatis('import', ORCHARD, '--out', 'data');
  compiled = await tsc();
}, 120_000);

test('the output compiles with no edit', () => {
  expect(imported).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('4 mappers with 50 methods, 7 models, 1 Example.'),
  });
  expect(compiled).toBe('');
});

test('the XML is copied unchanged, and a faulty statement is only left out of what is loaded', () => {
  const original = (name) => readFileSync(join(ORCHARD, 'src/main/resources/mapper', name), 'utf8');
  expect(read('xml/mapper/CrudMapper.xml')).toBe(original('CrudMapper.xml'));
  expect(read('xml-not-loaded/mapper/TreeMapper.xml')).toBe(original('TreeMapper.xml'));
  const changed = read('xml/mapper/TreeMapper.xml')
    .split('\n')
    .filter((line, at) => line.trim() !== original('TreeMapper.xml').split('\n')[at].trim());
  expect(changed).toEqual(['  <!-- Left out: see IMPORT.md. -->']);
});

test('settings come from each file and the active profile, and no password is copied', async () => {
  const { stdout } = await node(['-p', "JSON.stringify(require('./out/data').options)"], { cwd: folder });
  const { settings, variables } = JSON.parse(stdout);
  expect(variables).toEqual({ trees: 'tree' });
  expect(settings).toEqual({
    allowFullTable: true,
    callSettersOnNulls: false,
    lenientExpressions: true,
    zeroEqualsEmptyString: true,
    defaultStatementTimeout: 30,
    mapUnderscoreToCamelCase: true,
    timezone: '+08:00',
  });
  const files = readdirSync(join(folder, 'data'), { recursive: true }).filter((path) => /\.\w+$/.test(path));
  expect([...files.map(read), imported.stdout, imported.stderr].join('')).not.toMatch(/quince-jelly|db\.invalid/);
});

test.each([
  'TreeMapper.java:43: TreeMapper.count: a default method',
  'KeeperMapper.java:40: KeeperMapper.provided: its @SelectProvider',
  'BadgeHandler.java:6: BadgeHandler: a type handler',
  'Texts.java:11: Texts.shout: a static member',
  'TreeQuery.java:19: TreeQuery.getSoundex',
  'ShedMapper.java:11: What ShedMapper inherits',
  'ShedMapper.java:13: ShedMapper.wrapped',
  'TreeMapper.xml:61: TreeMapper.miswritten: Unknown fragment',
  'andOlderThan()',
  'config.xml:15: The plugin PageInterceptor is left out',
])('it lists %s', (finding) => {
  expect(imported.stdout).toContain(finding);
  expect(read('IMPORT.md')).toContain(finding);
});

eachDatabase('an imported project', (db) => {
  let results;
  beforeAll(async () => {
    await orchardTables(db);
    const { stdout, stderr } = await node(['out/main.js', db.url], { cwd: folder });
    expect(stderr).toBe('');
    results = JSON.parse(stdout);
  });

  test('objects have their Java classes and types', () => {
    const { pear, classes, quince, nobody, total } = results.reads;
    expect(pear).toEqual({
      createdAt: '2024-03-01T00:00:00.000Z',
      params: {},
      id: 1,
      name: 'Pear',
      grafted: '1',
      isHealthy: false,
      rowNo: 1,
      season: 'AUTUMN',
      height: '2.50',
      keeper: { id: '7', name: 'Ida', badge: null },
      harvests: [
        { id: 1, pickedOn: '2024-10-01', kilos: 10.5 },
        { id: 2, pickedOn: '2024-10-08', kilos: 4.5 },
      ],
    });
    expect([classes, nobody, total]).toEqual([[true, true, true], null, 16]);
    expect(quince).toMatchObject({ grafted: null, isHealthy: true, height: '0.50', keeper: null, harvests: [] });
  });

  test('each kind of method gives what it does in Java', () => {
    expect(results.reads).toMatchObject({
      bounded: ['Cherry'],
      streamed: ['Pear', 'Cherry', 'Quince'],
      byName: 2,
      inherited: '1',
      inRows: ['Cherry', 'Quince'],
      annotated: [{ id: '8', name: 'Jon' }, ['Jon'], 'Ida'],
      plusPage: { items: [{ name: 'Jon' }], total: 2 },
    });
    expect(results.writes).toEqual({
      inserted: [1, 4, [' Pear ', 'Fig'], '0.50'],
      planted: 5,
      renamed: [true, false],
      left: ['Date', 'Plum'],
    });
  });

  test('mappers read getters, the fields of enums, and constants', () => {
    expect(results.reads).toMatchObject({
      secondPage: ['Quince'],
      late: ['Cherry', 'Quince'],
      ripe: [[' Pear ', 'Quince'], []],
      constant: ['it\'s "nobody" */ \\ `${x}`\n'],
    });
  });

  test('an Example and a page drive the same XML', () => {
    expect(results.reads).toMatchObject({ example: ['Quince', 'Cherry'], page: [['Quince', 'Cherry'], 3] });
  });

  test.each([
    ['count', 'TreeMapper.count was not carried over from Java (src/main/java'],
    ['unwritten', 'TreeMapper.unwritten was not carried over'],
    ['miswritten', 'Unknown fragment "noSuchColumns"'],
    ['getter', 'TreeQuery.getSoundex was not carried over'],
    ['static', 'Texts.shout was not carried over'],
    ['provider', 'KeeperMapper.provided was not carried over'],
    ['handler', 'BadgeHandler was not carried over'],
    ['base', 'ShedMapper.selectById was not carried over'],
    ['wrapper', 'Wrapper builds its SQL in Java'],
  ])('the %s that is Java code throws by name', (call, message) => {
    expect(results.failures[call]).toContain(message);
  });
});
