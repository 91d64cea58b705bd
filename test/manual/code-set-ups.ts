// What a TypeScript sample needs besides the shop, and what shows that it did its work.
//   on        its database, if not SQLite          files    more files in its folder
//   rows      SQL to run first                     follows  texts of the page's samples to run first
//   given     names that it takes for granted      replace  what stands for an address or the like
//   check     is given the sample's own names too
import 'reflect-metadata';
import { AsyncLocalStorage } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Injectable, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import pg from 'pg';
import { pino } from 'pino';
import { ORCHARD, orchardTables } from '../import/orchard';
import { freePort } from '../support/servers';
import { sampleWith } from './samples';
import { mapperFile } from './shop';

class Fruit {
  id = 0;
  name = '';
}

class Money {
  static parse = (text) => Object.assign(new Money(), { text });
}

const fruitsMapper = ({ factory }) => ({ fruits: factory.getMapper('fruits') });
const order = { order: {} };
const journalHas =
  (...entries) =>
  async ({ db }) =>
    expect(await db.column('select entry from journal order by entry')).toEqual(entries);
const hasFruits =
  (count) =>
  async ({ db }) =>
    expect(await db.column('select count(*) from fruit')).toEqual([count]);
const moreFruits = (count) => [`insert into fruit (name, price) values ${Array(count).fill("('Fig', 60)")}`];

function tagEntity({ Entity, Id, runCode }) {
  return runCode('@Entity() class Tag { @Id() id!: number }', { Entity, Id });
}

function orderEntity({ runCode, ...scope }) {
  return runCode(
    `@Entity('orders') class Order { @Id() id!: number; @Version() version!: number; @Column() note!: string }
    const orders = factory.getRepository(Order);`,
    scope,
  );
}

const withUsers = {
  follows: ["@Entity('users')", 'const users = '],
  given: async (scope) => ({ ...(await tagEntity(scope)), hash: 'x' }),
};

async function importedOrchard({ db, tybatis, require }) {
  await orchardTables(db);
  expect(await tybatis('import', ORCHARD, '--out', 'data')).toMatchObject({ code: 0 });
  return require('./data');
}

async function treeMapper(scope) {
  const { options, TreeMapper, TreeExample } = await importedOrchard(scope);
  const factory = await scope.createSessionFactory({ ...options, url: scope.url });
  const trees = factory.getMapper(TreeMapper);
  return { brands: trees, users: trees, BrandExample: TreeExample, filter: new TreeExample() };
}

async function startNest(module, provider) {
  const app = await NestFactory.createApplicationContext(module, { logger: false, abortOnError: false });
  return { instance: app.get(provider), close: () => app.close() };
}

export const CODE_SET_UPS = {
  caching: {
    AsyncLocalStorage: { given: () => ({ AsyncLocalStorage }) },
    'needs the ioredis': { replace: async () => ({ 'redis://127.0.0.1': `redis://127.0.0.1:${await freePort()}` }) },
    // A store does not connect until it is used. `cache/` has the tests of real Clusters and Sentinels.
    'cluster: [': {
      replace: () =>
        Object.fromEntries(['node-1', 'node-2', 'node-3', 'sentinel-1'].map((host) => [host, '127.0.0.1'])),
    },
  },
  configuration: {
    'postgres://': { on: 'postgresql' },
    'propertyTypes: {': { given: () => ({ Order: class {}, Line: class {} }) },
    'const parameterTypes': {
      files: mapperFile('orders', '<insert id="add">select 1</insert><update id="move">select 1</update>'),
      check: ({ createSessionFactory, url, mappers, parameterTypes }) =>
        createSessionFactory({ url, mappers, parameterTypes, types: { Order: class {}, Status: ['NEW'] } }),
    },
    search_path: { on: 'postgresql' },
    'pg.Pool': {
      on: 'postgresql',
      given: ({ url }) => ({ pg, connectionString: url }),
      check: ({ factory, pool }) => factory.close().then(() => pool.end()),
    },
    'replicas:': { on: 'postgresql', given: ({ url }) => ({ primaryUrl: url, firstUrl: url, secondUrl: url }) },
    'tybatis.toml': {
      on: 'mysql',
      files: ({ url }) => {
        const { hostname, port, username, password, pathname } = new URL(url);
        process.env.SHOP_PASSWORD = decodeURIComponent(password);
        const toml = sampleWith('configuration', '[connection]')
          .code.replace('localhost', hostname)
          .replace('3306', port || '3306')
          .replace('user = "shop"', `user = "${username}"`)
          .replace('database = "shop"', `database = "${pathname.slice(1)}"`);
        return { 'tybatis.toml': toml };
      },
      replace: ({ folder }) => ({ "'tybatis.toml'": JSON.stringify(join(folder, 'tybatis.toml')) }),
      check: async ({ factory }) => expect(await factory.selectOne('fruits.byId', 1)).toMatchObject({ unitPrice: 8 }),
    },
  },
  connecting: {
    'postgres://': { on: 'postgresql' },
    getAuthToken: {
      on: 'mysql',
      given: ({ url }) => ({ signer: { getAuthToken: () => decodeURIComponent(new URL(url).password) } }),
    },
  },
  decorators: {
    '@Mapper': {
      files: mapperFile('fruits', '<update id="rename">update fruit set name = #{name} where id = #{id}</update>'),
      given: () => ({ Fruit }),
      async check({ factory, Fruits }) {
        const fruits = factory.getMapper(Fruits);
        expect([await fruits.addAll([{ name: 'Fig' }]), await fruits.rename(3, 'Date')]).toEqual([1, 1]);
        expect(await fruits.search({ name: 'Date' })).toMatchObject([{ id: 3 }]);
      },
    },
    'const results': {
      async check({ runCode, ...scope }) {
        const { author } = await runCode(
          `@Mapper('authors') class Authors {
            @SelectOne('select a.id, a.name, p.id as post_id, p.title as post_title from author a join post p on p.author_id = a.id', { results }) one;
            @SelectMany('select author_id, code from post where author_id in (#{ids})') tagsOf;
          }
          const author = await factory.getMapper(Authors).one();`,
          scope,
        );
        expect(author).toMatchObject({ fullName: 'Ann', posts: [{ title: 'Hello' }, { title: 'Again' }] });
        expect(await author.tags).toHaveLength(2);
      },
    },
    '@Transactional': {
      check: (scope) => new scope.Orders(scope.factory).place({}).then(() => journalHas('order', 'stock')(scope)),
    },
  },
  entities: {
    "@Entity('users')": { given: tagEntity },
    'const users = ': { ...withUsers, follows: ["@Entity('users')"] },
    'is.gt': withUsers,
    selectAll: withUsers,
    'Ann Lee': {
      ...withUsers,
      check: async ({ db }) =>
        expect(await db.rows('select full_name, password from users')).toEqual([
          { full_name: 'Ann Lee', password: 'secret' },
        ]),
    },
    VERSION_CONFLICT: { given: orderEntity },
    OrderLine: { given: orderEntity },
    'as User': withUsers,
    'class Dog': {
      async check({ factory, Animal, Dog }) {
        await factory.getRepository(Dog).save({ breed: 'Collie' });
        expect(await factory.getRepository(Animal).selectAll()).toEqual([expect.any(Dog)]);
      },
    },
  },
  errors: {
    UNIQUE_VIOLATION: {
      given: () => ({ user: { email: 'ann@example.com' } }),
      check: ({ returned }) => expect(returned).toBe('That email is taken.'),
    },
  },
  guarantees: {
    outcomeUnknown: { given: () => ({ randomUUID, amount: 5 }), check: (scope) => journalHas(scope.reference)(scope) },
    'reports.yearly': {
      on: 'postgresql',
      files: mapperFile('reports', '<select id="yearly">select pg_sleep(30)</select>'),
    },
  },
  import: {
    "from './data'": {
      given: importedOrchard,
      replace: () => ({ Order: 'Tree', customer: 'name' }),
      check: async ({ db }) => expect(await db.column('select name from tree where id = 4')).toEqual(['Ann']),
    },
    // The fixture's XML has no branch for a list.
    BrandExample: {
      given: treeMapper,
      replace: () => ({ "'status'": "'rowNo'", "'sort'": "'id'", "'in', ids": "'=', 2" }),
    },
    'paged(': {
      given: treeMapper,
      replace: () => ({ selectUserList: 'selectByExample', createTime: 'createdAt' }),
      check: ({ items, total }) => expect({ items, total }).toEqual({ items: [], total: 3 }),
    },
  },
  mappers: {
    MapperManager: { given: () => ({ text: '<mapper namespace="more"/>' }) },
  },
  migrations: {
    runScript: {
      files: { 'schema.sql': "insert into journal values ('a;'); insert into journal values ('b');" },
      given: ({ folder }) => ({ readFileSync: (name, encoding) => readFileSync(join(folder, name), encoding) }),
      check: journalHas('a;', 'b'),
    },
  },
  mybatis: {
    'mybatis-config.xml': {
      files: ({ url }) => ({
        'mybatis-config.xml': `<configuration>
          <environments default="test"><environment id="test">
            <transactionManager type="JDBC"/>
            <dataSource type="POOLED"><property name="url" value="jdbc:${url}"/></dataSource>
          </environment></environments>
          <mappers><mapper resource="mapper/fruits.xml"/></mappers>
        </configuration>`,
      }),
      replace: ({ folder }) => ({ 'src/main/resources': folder }),
      check: async ({ factory }) => expect(await factory.selectOne('fruits.byId', 1)).toMatchObject({ name: 'Pear' }),
    },
  },
  paging: {
    'offset: 40': { rows: moreFruits(43), check: ({ third }) => expect(third).toHaveLength(5) },
    'jobs.waiting': {
      on: 'postgresql',
      files: mapperFile('jobs', '<select id="waiting">select * from fruit order by id for update skip locked</select>'),
      rows: moreFruits(20),
      check: ({ jobs }) => expect(jobs).toHaveLength(10),
    },
    'total: 45': { rows: moreFruits(43) },
    'paged(': { rows: moreFruits(43), given: fruitsMapper, check: ({ page }) => expect(page.total).toBe(44) },
    selectSlice: { rows: moreFruits(30) },
    selectCursor: { given: () => ({ send: jest.fn() }), check: ({ send }) => expect(send).toHaveBeenCalledTimes(2) },
  },
  production: {
    SIGTERM: { on: 'postgresql' },
    'tenants.enter': {
      on: 'postgresql',
      files: mapperFile('tenants', `<select id="enter">select set_config('app.tenant', #{tenant}, true)</select>`),
      given: () => ({ tenant: 'north' }),
    },
  },
  'result-maps': {
    'blog.authors': { files: mapperFile('blog', sampleWith('result-maps', '<select id="authors"').code) },
    'class Price': {
      files: mapperFile('prices', `<select id="one" resultType="Price">select 'EUR' as currency, 5 as amount</select>`),
      async check({ createSessionFactory, url, mappers, Price }) {
        const factory = await createSessionFactory({ url, mappers, types: { Price } });
        expect(await factory.selectOne('prices.one')).toStrictEqual(new Price(5, 'EUR'));
      },
    },
    'await author.posts': {
      files: mapperFile(
        'blog',
        `<resultMap id="lazy" type="Author">${sampleWith('result-maps', 'fetchType="lazy"').code}</resultMap>
        <select id="author" resultMap="lazy">select * from author</select>
        <select id="postsOf">select * from post where author_id = #{id}</select>`,
      ),
      given: async ({ factory }) => ({ author: await factory.selectOne('blog.author') }),
      check: ({ posts }) => expect(posts).toHaveLength(2),
    },
  },
  services: {
    'TybatisModule.forRoot(': {
      experimentalDecorators: true,
      given: ({ defineMapper }) => ({ Injectable, Module, FruitsMapper: defineMapper('fruits', {}) }),
      async check({ AppModule, Shop }) {
        const { instance, close } = await startNest(AppModule, Shop);
        expect(await instance.fruits.byId(1).finally(close)).toMatchObject({ name: 'Pear' });
      },
    },
    forRootAsync: {
      replace: ({ mappers }) => ({ "mappers: 'archive'": `mappers: ${JSON.stringify(mappers)}` }),
      given({ defineMapper, url }) {
        class ConfigService {
          get = () => url;
        }
        const ConfigModule = { module: class {}, providers: [ConfigService], exports: [ConfigService] };
        return { ConfigModule, ConfigService, OrdersMapper: defineMapper('orders', { open: 'many' }) };
      },
      async check({ imports, getMapperToken, OrdersMapper }) {
        const { instance, close } = await startNest(
          { module: class {}, imports },
          getMapperToken(OrdersMapper, 'archive'),
        );
        expect(await instance.open().finally(close)).toMatchObject([{ id: 7 }]);
      },
    },
    'pino()': { given: () => ({ pino }) },
    tenantFilter: {
      files: mapperFile(
        'mine',
        '<select id="all">select id from (select id, id as tenant_id from fruit) f where 1 = 1 /* tenant */</select>',
      ),
      given: () => ({ currentTenant: () => 2 }),
      check: async ({ made }) => expect(await made.at(-1).selectMany('mine.all')).toEqual([{ id: 2 }]),
    },
    enableTracing: { check: ({ stop }) => stop() },
    diagnostics_channel: {
      async check({ factory, console }) {
        await factory.selectOne('fruits.byId', 1);
        expect(console.log).toHaveBeenCalledWith('fruits.byId', expect.any(Number));
      },
    },
    // `project/bundle.test.ts` and `npm run check:package` run real bundles.
    '--loader:.xml=text': {
      replace: () => ({ "import xml from './mapper/fruits.xml';": "const xml = readFileSync('mapper/fruits.xml');" }),
      given: ({ folder }) => ({ readFileSync: (name) => readFileSync(join(folder, name), 'utf8') }),
    },
  },
  sessions: {
    'session.commit()': { check: hasFruits(3) },
    'defineMapper<Fruits>': {
      check: async ({ fruits }) => expect(await fruits.search({}, { page: 1, size: 1 })).toMatchObject({ pages: 2 }),
    },
    'timeoutMs: 500': { follows: ['defineMapper<Fruits>'] },
  },
  testing: {
    // Inside Jest, node:test's hooks would never be called.
    rollBackEachTest: {
      replace: () => ({ "import { afterEach, beforeEach, test } from 'node:test';": '' }),
      given: () => ({ beforeEach: jest.fn(), test: jest.fn(), afterEach: jest.fn() }),
      async check(scope) {
        for (const step of [scope.beforeEach, scope.test, scope.afterEach]) await step.mock.lastCall.at(-1)();
        await hasFruits(2)(scope);
      },
    },
    'withRollback(': { check: hasFruits(2) },
  },
  transactions: {
    'accounts.withdraw': {
      check: async ({ db }) => expect(await db.column('select amount from account order by id')).toEqual([50, 50]),
    },
    serializable: {
      given: () => ({ transfer: jest.fn() }),
      check: ({ transfer }) => expect(transfer).toHaveBeenCalled(),
    },
    'coupons.redeem': {
      rows: ["insert into journal values ('used')"],
      given: () => ({ ...order, coupon: { code: 'used' } }),
      check: journalHas('order', 'used'),
    },
    outsideTransaction: { given: () => ({ ...order, refreshStatistics: async () => {} }), check: journalHas('order') },
  },
  values: {
    'sales.byId': { on: 'postgresql', check: ({ row }) => expect(row).toMatchObject({ rating: 4.7, tags: [] }) },
    MoneyHandler: {
      files: mapperFile(
        'priced',
        `<resultMap id="fruit" type="Fruit">${sampleWith('values', 'com.acme.MoneyHandler').code}</resultMap>
        <select id="pear" resultMap="fruit">select price from fruit where id = 1</select>`,
      ),
      opensItself: true,
      given: () => ({ Money }),
      check: async ({ made }) =>
        expect(await made.at(-1).selectOne('priced.pear')).toEqual({ price: Money.parse('80') }),
    },
  },
  writing: {
    allowFullTable: { check: hasFruits(0) },
    'fig.id': { rows: ['delete from fruit'] },
    'orders.total': {
      on: 'mysql',
      files: mapperFile('orders', sampleWith('writing', 'call order_total').code),
      rows: ['create procedure order_total(in id int, out total int) set total = id * 10'],
      check: ({ order }) => expect(order.total).toBe(70),
    },
  },
};
