// Runs every XML and SQL sample of the manual. Each has a case here, in which `into` gives a fragment its surroundings.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Column, Entity, Id } from '../../src/entity';
import { collect, eachDatabase, expectFailure, ROOT } from '../support';
import { SAMPLES, samplesIn, sampleWith } from './samples';
import { shopTables } from './shop';

const asSelect = (sql) => `<select id="it">${sql}</select>`;
const asResults = (sql) => (results) =>
  `<resultMap id="it" type="It">${results}</resultMap><select id="it" resultMap="it">${sql}</select>`;
const withSelect = (map, sql) => (xml) => `${xml}<select id="it" resultMap="${map}">${sql}</select>`;
const selects = (id, parameter, expected) => async (factory) =>
  expect(await factory.selectMany(id, parameter)).toMatchObject(expected);
const writes = (id, parameter, sql, expected) => async (factory, db) => {
  await factory.update(id, parameter);
  expect(await db.column(sql)).toEqual(expected);
};
const assigns = (id, parameter, expected) => async (factory) => {
  await factory.update(id, parameter);
  expect(parameter).toMatchObject(expected);
};

/** Whether `m.it` is answered from the cache the second time, and not after `write`. */
const cachesUntil = (write, read = 'm.it') =>
  async function (factory) {
    const asksTheDatabase = async () => {
      const before = factory.queries();
      await factory.selectMany(read, 1);
      return factory.queries() > before;
    };
    expect([await asksTheDatabase(), await asksTheDatabase()]).toEqual([true, false]);
    await factory.update(write, 1);
    expect(await asksTheDatabase()).toBe(true);
  };
const deleteFrom = (table) => `<delete id="clear">delete from ${table} where id = #{id}</delete>`;

@Entity('post')
class Post {
  @Id() id;
  @Column() title;
}

const PEAR = [{ name: 'Pear' }];
const POSTS = [{ title: 'Hello' }, { title: 'Again' }];
const POSTS_OF = '<select id="postsOf">select * from post where author_id = #{id}</select>';

const CASES = {
  caching: {
    '<cache ': {
      into: (xml) => xml + asSelect('select * from post') + deleteFrom('post'),
      check: cachesUntil('m.clear'),
    },
    feed_view: {
      rows: ['create view feed_view as select * from post'],
      into: (xml) => [`<cache/>${xml}`, `<mapper namespace="authors">${deleteFrom('author')}</mapper>`],
      check: cachesUntil('authors.clear', 'm.feed'),
    },
    'tables="audit"': {
      rows: ['create table audit (id int)'],
      into: (xml) => [xml, `<mapper namespace="audit"><cache/>${asSelect('select * from audit')}</mapper>`],
      check: cachesUntil('m.removePost', 'audit.it'),
    },
    post_score: {
      on: 'postgresql',
      rows: ['create table vote (id int)', "create function post_score(int) returns int language sql as 'select $1'"],
      into: (xml) => [`<cache/>${xml}`, `<mapper namespace="votes">${deleteFrom('vote')}</mapper>`],
      check: cachesUntil('votes.clear', 'm.score'),
    },
  },
  'command-line': { 'tybatis-ignore': { check: selects('m.report', { filter: 'where id = 1' }, [{ code: '7' }]) } },
  entities: {
    'entity.Post': {
      options: { entities: [Post] },
      into: (xml) => xml.replace('…', '1 = 1'),
      check: selects('m.recent', {}, [expect.any(Post), expect.any(Post)]),
    },
  },
  mappers: {
    '<mapper namespace="fruits">': { check: selects('fruits.byId', 1, PEAR) },
    '#{user.name}': {
      into: asSelect,
      check: selects('m.it', { user: { name: 'Ann' }, ids: [1], code: 7 }, [POSTS[0]]),
    },
    'in (#{ids})': { into: asSelect, check: selects('m.it', { ids: [1, 9] }, PEAR) },
    'as=identifier': {
      into: asSelect,
      check: selects('m.it', { table: 'fruit', sort: 'price' }, [{ id: 2 }, { id: 1 }]),
    },
    '<bind ': { check: selects('m.find', { name: 'P', minPrice: 10 }, PEAR) },
    '<include ': { check: selects('m.names', {}, [{ name: 'Pear' }, { name: 'Lime' }]) },
    databaseId: { on: 'mysql', check: selects('m.any', {}, [{ name: expect.any(String) }]) },
    'tags.size()': {
      into: (xml) => asSelect(`select * from fruit ${xml.replace('…', 'where id = 1')}`),
      check: selects('m.it', { tags: ['x'], status: 'paid' }, PEAR),
    },
    'defined(name)': {
      check: writes('m.patch', { id: 1, note: null }, 'select coalesce(note, name) from fruit where id = 1', ['Pear']),
    },
    'xmlns:xsi': {
      into: (xml) => `${xml}${asSelect('select * from fruit where id = 1')}</mapper>`,
      check: selects('fruits.it', {}, PEAR),
    },
  },
  paging: {
    resultOrdered: {
      into: (xml) =>
        xml + /<resultMap[^]*<\/resultMap>/.exec(sampleWith('result-maps', 'columnPrefix="post_"').code)[0],
      async check(factory) {
        const [ann] = await collect(factory.selectCursor('m.authors'));
        expect(ann.posts.map(({ id }) => id).sort()).toEqual([1, 2]);
      },
    },
  },
  'result-maps': {
    'com.acme.Fruit': {
      check: (factory) =>
        Promise.all([selects('m.all', {}, [{ unit_price: 8 }, {}])(factory), selects('m.count', {}, [2])(factory)]),
    },
    'columnPrefix="post_"': { check: selects('m.authors', {}, [{ name: 'Ann', posts: POSTS }]) },
    '<association property="author"': {
      into: (xml) =>
        sampleWith('result-maps', 'columnPrefix="post_"').code.replace('</collection>', `${xml}</collection>`),
      async check(factory) {
        const author = await factory.selectOne('m.authors');
        expect(author.posts[1].author).toBe(author);
      },
    },
    '<constructor>': {
      into: withSelect('fruit', 'select * from fruit where id = 1'),
      check: selects('m.it', {}, PEAR),
    },
    authorWithPosts: {
      into: withSelect('authorWithPosts', 'select * from author'),
      check: selects('m.it', {}, [{ posts: POSTS }]),
    },
    'fetchType="lazy"': {
      into: (xml) => asResults('select * from author')(xml) + POSTS_OF,
      check: async (factory) => expect(await (await factory.selectOne('m.it')).posts).toMatchObject(POSTS),
    },
    postsOfAll: {
      into: (xml) => xml.replace(/<collection.*/, asResults('select * from author')),
      check: selects('m.it', {}, [{ posts: POSTS }]),
    },
    'identity="Author"': {
      into: (xml) =>
        xml +
        asResults('select id as post_id, author_id as id from post')(
          '<id column="post_id" property="id"/><association property="writer" resultMap="writer"/>',
        ),
      async check(factory) {
        const [first, second] = await factory.selectMany('m.it');
        expect([first.writer === second.writer, first.writer.id]).toEqual([true, 1]);
      },
    },
  },
  sessions: {
    'returns="page"': {
      async check(factory) {
        const fruits = factory.getMapper('m');
        expect(await fruits.rename(1, 'Nashi')).toBe(1);
        expect((await fruits.byName()).get('Nashi')).toEqual(await fruits.byId(1));
        expect(await fruits.search({ minPrice: 1 }, { page: 1, size: 1 })).toMatchObject({ pages: 2 });
      },
    },
  },
  types: { '<tsType ': { into: (xml) => xml.replace('…', '1 as top'), check: selects('m.busiest', {}, [{ top: 1 }]) } },
  values: {
    'javaType="double"': {
      on: 'mysql',
      into: asResults('select 1.50 as price, at as sold_at, 1 as ripe from sale'),
      check: selects('m.it', {}, [{ price: 1.5, soldAt: expect.stringMatching(/^2024-03-01 08:00:00/), ripe: true }]),
    },
    'jdbcType=DATE': {
      into: asSelect,
      check: selects('m.it', { code: 7, when: new Date(2024, 2, 1, 12) }, [{ id: 1 }]),
    },
    'jdbcType=DECIMAL': {
      on: 'postgresql',
      into: (sql) => `<update id="it">${sql}</update>`,
      check: writes('m.it', { id: 1, price: '90.00' }, 'select price from fruit where id = 1', [90]),
    },
    MoneyHandler: {
      options: { typeHandlers: { MoneyHandler: { toDatabase: Number, fromDatabase: (value) => `€${value}` } } },
      into: asResults('select price from fruit where id = 1'),
      check: selects('m.it', {}, [{ price: '€80' }]),
    },
    EnumOrdinalTypeHandler: {
      options: { types: { Status: ['NEW', 'PAID'] } },
      into: asResults("select 'NEW' as status, 1 as stage"),
      check: selects('m.it', {}, [{ status: 'NEW', stage: 'PAID' }]),
    },
  },
  writing: {
    '<delete id="remove">': { check: writes('m.remove', { name: 'Pear' }, 'select name from fruit', ['Lime']) },
    'where 1 = 1': {
      options: { settings: { strict: true } },
      into: (xml) =>
        xml
          .split('\n\n')
          .map((sql, at) => `<delete id="way${at}">${sql}</delete>`)
          .join(''),
      async check(factory) {
        await expectFailure(factory.delete('m.way0', { name: null }), 'FULL_TABLE_WRITE');
        await expectFailure(factory.delete('m.way1', { ids: [] }), 'FULL_TABLE_WRITE');
      },
    },
    '<insert id="add" ': { check: assigns('m.add', { name: 'Fig', price: 1 }, { id: 3 }) },
    addAll: {
      check: assigns(
        'm.addAll',
        [
          { name: 'Fig', price: 1 },
          { name: 'Plum', price: 2 },
        ],
        [{ id: 3 }, { id: 4 }],
      ),
    },
    '<selectKey ': { on: 'postgresql', check: assigns('m.addNumbered', { name: 'Fig' }, { id: 3 }) },
    removeAuthor: { check: writes('m.removeAuthor', 1, 'select id from post union select id from author', []) },
    order_total: {
      on: 'mysql',
      rows: ['create procedure order_total(in id int, out total int) set total = id * 10'],
      check: assigns('m.total', { id: 7, total: null }, { total: 70 }),
    },
    order_tax: {
      on: 'postgresql',
      rows: ["create function order_tax(int) returns int language sql as 'select $1 * 2'"],
      check: assigns('m.tax', { id: 7, result: null }, { result: 14 }),
    },
  },
};

const WITH_CASES = samplesIn(['xml', 'sql'], CASES);

eachDatabase('the XML and SQL of the manual', (db) => {
  for (const { place, code, setUp } of WITH_CASES.filter(({ setUp }) => (setUp?.on ?? 'sqlite') === db.name)) {
    test(`${place} runs, and does what its page says`, async () => {
      if (!setUp) throw new Error('This sample needs a case.');
      await shopTables(db);
      await db.run(...(setUp.rows ?? []));
      await setUp.check(await db.factory(setUp.into?.(code) ?? code, setUp.options), db);
    });
  }
});

test("the manual's Redis user has the rights of the one that the store is tested with", () => {
  const [rights] = /~tybatis.*/.exec(sampleWith('caching', 'ACL SETUSER').code);
  expect(readFileSync(join(ROOT, 'test/support/redis-servers.ts'), 'utf8')).toContain(`${rights}\``);
});

test('no sample is in a language that these tests leave out', () => {
  const others = SAMPLES.filter(({ language }) => !['ts', 'xml', 'sql', 'sh'].includes(language));
  expect(others).toEqual([sampleWith('caching', 'ACL SETUSER'), sampleWith('configuration', '[connection]')]);
});
