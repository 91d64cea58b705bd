import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { encode } from 'iconv-lite';
import { createSessionFactory } from '../src';
import { parseJdbcUrl } from '../src/config/jdbc';
import { eachDatabase, eventually, expectFailure, factoryOn, folderWith, managerOf, mapper } from './support';
import { BLOG, blogTables } from './support/blog';

const configuration = (body) =>
  `<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE configuration PUBLIC "-//mybatis.org//DTD Config 3.0//EN" "https://mybatis.org/dtd/mybatis-3-config.dtd">\n<configuration>${body}</configuration>`;
const open = (files, options = {}) =>
  factoryOn(undefined, [], { mappers: undefined, config: join(folderWith(files), Object.keys(files)[0]), ...options });

eachDatabase('configuration', (db) => {
  beforeEach(() => blogTables(db));
  const parts = () => {
    const { hostname, port, username, password, pathname } = new URL(db.url);
    return db.name === 'sqlite'
      ? { driver: 'sqlite', database: pathname }
      : {
          driver: db.name,
          host: hostname,
          port: Number(port) || db.pick({ mysql: 3306, other: 5432 }),
          user: username,
          password,
          database: pathname.slice(1),
        };
  };

  test('mybatis-config.xml', async () => {
    class Author {
      userName;
    }
    const { host, port, database, user = '', password = '' } = parts();
    const url =
      db.name === 'sqlite'
        ? `jdbc:sqlite:${database}`
        : `jdbc:${db.name}://${host}:${port}/${database}?useSSL=false&characterEncoding=utf8&serverTimezone=GMT+8`;
    const files = {
      'resources/mybatis/config.xml': configuration(`
        <properties resource="db.properties"><property name="table" value="overridden"/></properties>
        <settings><setting name="mapUnderscoreToCamelCase" value="\${camel:true}"/><setting name="logImpl" value="SLF4J"/></settings>
        <typeAliases><typeAlias alias="Writer" type="com.acme.Author"/><package name="com.acme"/></typeAliases>
        <typeHandlers><typeHandler javaType="com.acme.Shout" handler="com.acme.ShoutHandler"/></typeHandlers>
        <environments default="java">
          <environment id="java"><transactionManager type="MANAGED"/><dataSource type="JNDI"/></environment>
          <environment id="node"><transactionManager type="JDBC"/><dataSource type="POOLED">
            <property name="driver" value="some.Driver"/><property name="url" value="\${db.url}"/><property name="poolMaximumActiveConnections" value="3"/>
            <property name="username" value="\${TYBATIS_TEST_USER}"/><property name="password" value="${password}"/>
          </dataSource></environment>
        </environments>
        <databaseIdProvider type="DB_VENDOR"><property name="MySQL" value="my"/><property name="PostgreSQL" value="pg"/><property name="SQLite" value="lite"/></databaseIdProvider>
        <mappers><mapper resource="mapper/a.xml"/><mapper class="com.acme.B"/><package name="com.acme.more"/></mappers>`),
      'resources/db.properties': encode(
        `# größe\r\ndb.url : ${url.replaceAll(':', '\\:')}\r\ntable = aut\\\r\n   hor\r\ngreeting=gr\\u00f6ße`,
        'latin1',
      ),
      'resources/mapper/a.xml': mapper(
        '<select id="q" resultType="writer">select name as user_name from ${table} where id = 1</select>',
        'a',
      ),
      'resources/com/acme/B.xml': mapper(
        `<select id="q" resultType="com.acme.Shout">select '\${greeting}'</select>`,
        'b',
      ),
      'resources/com/acme/more/C.xml': mapper(
        `<select id="q" resultType="string">select '\${_databaseId}'</select>`,
        'c',
      ),
    };
    process.env.TYBATIS_TEST_USER = user;
    const options = { types: { Author }, typeHandlers: { ShoutHandler: { fromDatabase: (text) => `${text}!` } } };
    const factory = await open(files, { ...options, environment: 'node' });
    expect(await factory.selectOne('a.q')).toStrictEqual(Object.assign(new Author(), { userName: 'Ann' }));
    expect([await factory.selectOne('b.q'), await factory.selectOne('c.q')]).toEqual([
      'größe!',
      db.pick({ mysql: 'my', postgresql: 'pg', sqlite: 'lite' }),
    ]);
    expect(factory.poolStats().size).toBe(db.name === 'sqlite' ? 1 : 3);
    await expectFailure(open(files, options), 'UNSUPPORTED', 'JNDI');
    await expectFailure(open(files, { ...options, environment: 'nod' }), 'UNKNOWN_REFERENCE', 'Did you mean "node"');
    await expectFailure(open(files, { environment: 'node' }), 'UNKNOWN_REFERENCE', 'ShoutHandler');
  });

  const lines = (write) =>
    Object.entries({ ...parts(), pool_size: 2 })
      .map(([name, value]) => `${name} = ${write(value)}`)
      .join('\r\n');
  test.each([
    [
      'db.json',
      () => `\ufeff${JSON.stringify({ ...parts(), poolSize: 2, mappers: ['mapper'], settings: { maxRows: 2 } })}`,
    ],
    ['db.toml', () => `mappers = "mapper"\n[connection]\n${lines(JSON.stringify)}\n[settings]\nmaxRows = 2`],
    [
      'db.INI',
      () =>
        encode(
          `mappers = mapper\r\n; note\r\n[connection]\r\n${lines(String)}\r\n[settings]\r\nmaxRows = \${NOT_SET:2}`,
          'utf16le',
          { addBOM: true },
        ),
    ],
  ])('%s', async (name, content) => {
    const factory = await open({ [name]: content(), 'mapper/m.xml': mapper(BLOG) });
    expect([await factory.selectOne('name', 1), factory.poolStats().size]).toEqual([
      'Ann',
      db.name === 'sqlite' ? 1 : 2,
    ]);
    await expectFailure(factory.selectMany('names'), 'LIMIT_EXCEEDED');
  });
});

test.each([
  [
    'jdbc:mysql:///shop?useSSL=false',
    { address: { dialect: 'mysql', host: undefined, database: 'shop' }, driverOptions: {} },
  ],
  [
    'jdbc:mariadb://db:3307/shop?user=a&password=p%26q&sslMode=VERIFY_CA',
    {
      address: { host: 'db', port: 3307, user: 'a', password: 'p&q' },
      driverOptions: { ssl: { rejectUnauthorized: true } },
    },
  ],
  [
    'jdbc:mysql://db/shop?useSSL=true&serverTimezone=GMT%2B8',
    { driverOptions: { ssl: { rejectUnauthorized: false } }, timezone: 'GMT+8' },
  ],
  [
    'jdbc:postgresql:shop?currentSchema=app',
    { address: { dialect: 'postgresql', database: 'shop' }, driverOptions: { options: '-c search_path=app' } },
  ],
])('%s', (url, expected) => expect(parseJdbcUrl(url)).toMatchObject(expected));

test.each([
  [{ ulr: 'x' }, 'Did you mean "url"'],
  [{ host: 'db' }, 'belongs in the URL'],
  [{ maxRows: 1 }, 'settings: { maxRows'],
  [{ url: undefined }, 'environment variable'],
  [{ settings: { mapUnderscoreToCamelcase: true } }, 'Did you mean "mapUnderscoreToCamelCase"'],
  [{ settings: { timezone: 'Mars/Base' } }, 'Europe/Oslo'],
  [{ pool: { szie: 2 } }, 'Did you mean "size"'],
  [{ cache: { ttl: 2 } }, 'Did you mean "ttlMs"'],
  [{ mappers: '<mapper/>' }, 'loadXml'],
  [{ replicas: ['sqlite::memory:'] }, 'servers'],
])('%j is refused', (options, message) =>
  expectFailure(createSessionFactory({ url: 'sqlite::memory:', ...options }), 'INVALID_OPTION', message),
);

const source = (url) =>
  `<environments default="a"><environment id="a"><dataSource type="POOLED"><property name="password" value="hunter2"/><property name="url" value="${url}"/></dataSource></environment></environments>`;
test.each([
  [
    'c.xml',
    configuration('<settings><setting name="cacheEnable" value="true"/></settings>'),
    'c.xml:3:26: Unknown setting "cacheEnable". Did you mean "cacheEnabled"',
  ],
  ['c.xml', configuration('<objectFactory type="com.acme.Factory"/>'), '"types"'],
  [
    'c.xml',
    configuration('<plugins><plugin interceptor="com.github.pagehelper.PageInterceptor"/></plugins>'),
    'selectPage',
  ],
  ['c.xml', configuration('<properties url="https://127.0.0.1/db.properties"/>'), 'Nothing is ever fetched'],
  ['c.xml', configuration('<mappers><mapper resource="no/such.xml"/></mappers>'), 'no/such.xml'],
  ['c.xml', configuration(source('${missing}')), '${missing} is not set'],
  ['c.xml', configuration(source('jdbc:oracle:thin:@host')), 'jdbc:oracle'],
  ['c.xml', configuration(source('jdbc:mysql:///a?useSLL=true')), 'Did you mean "useSSL"'],
  ['c.xml', configuration(source('a&b')), '&amp;'],
  ['c.toml', '[connection]\npassword = hunter2', 'c.toml:2:12: This is not valid TOML'],
  ['c.json', '{ "password": "hunter2",\n}', 'c.json:2:1: This is not valid JSON'],
  ['c.ini', '[connection]\nhunter2', 'c.ini:2:1: This is not valid INI'],
  ['c.ini', '[connection]\npasword = hunter2', 'Did you mean "password"'],
  ['c.yaml', '', '.toml'],
])('%s is refused, and its password stays out of the message (%#)', async (name, content, message) => {
  const error = await open({ [name]: content }).catch((thrown) => thrown);
  expect(error.message).toContain(message);
  expect(error.message).not.toContain('hunter2');
});

test('a manager may go on loading after the factory has started', async () => {
  const manager = managerOf('<select id="q" databaseId="sqlite" resultType="int">select 1</select>');
  const factory = await factoryOn('sqlite::memory:', [], { mappers: manager });
  manager.loadXml(mapper('<select id="later" resultType="int">select 2</select>'));
  expect([await factory.selectOne('q'), await factory.selectOne('later')]).toEqual([1, 2]);
});

test('watch reloads changed files, and keeps the last good version', async () => {
  const version = (sql, namespace = 'm') =>
    mapper(`<cache/><select id="q" returns="one" resultType="int">${sql}</select>`, namespace);
  const folder = folderWith({ 'm.xml': version('select 1') });
  const factory = await factoryOn('sqlite::memory:', [], { mappers: folder, watch: true });
  const proxy = factory.getMapper('m');
  expect(await proxy.q()).toBe(1);
  writeFileSync(join(folder, 'm.xml'), version('select 2'));
  await eventually(async () => expect(await proxy.q()).toBe(2));
  for (const [broken, message] of [
    [version('<include refid="gone"/>'), 'm.xml:1:'],
    ['', 'no XML element'],
  ]) {
    writeFileSync(join(folder, 'm.xml'), broken);
    await eventually(() => expect(factory.warnings.at(-1)).toContain(message));
    expect(await proxy.q()).toBe(2);
  }
  writeFileSync(join(folder, 'm.xml'), version('select 3'));
  writeFileSync(join(folder, 'n.xml'), version('select 4', 'n'));
  await eventually(async () => expect([await proxy.q(), await factory.selectOne('n.q')]).toEqual([3, 4]));
});
