import { encode } from 'iconv-lite';
import { eachDatabase, expectFailure, mapper } from '../support';
import { blogTables } from '../support/blog';
import { configuration, open, parts } from './sources';

eachDatabase('configuration', (db) => {
  beforeEach(() => blogTables(db));

  test('mybatis-config.xml', async () => {
    class Author {
      userName;
    }
    const { host, port, database, user = '', password = '' } = parts(db);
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
});
