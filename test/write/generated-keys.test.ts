import { eachDatabase, expectFailure } from '../support';
import { BLOG, blogTables } from '../support/blog';
import { expectRightKeys, keyed, named, rows, storedIds } from '../support/inserts';

eachDatabase('generated keys', (db) => {
  beforeEach(() => blogTables(db));
  const upsert = db.pick({
    mysql: "on duplicate key update kind = 'again'",
    other: "on conflict (name) do update set kind = 'again'",
  });
  const ignoring = (values) =>
    db.pick({
      mysql: `insert ignore into author (name) ${values}`,
      other: `insert into author (name) ${values} on conflict do nothing`,
    });

  test('a generated key lands on the parameter, under any name', async () => {
    const factory = await db.factory(
      keyed('insert into author (name) values (#{name}); -- one row', 'keys.author', 'keyColumn="ID"'),
    );
    const author = { name: 'Di' };
    expect([await factory.insert('q', author), author]).toEqual([1, { name: 'Di', keys: { author: 4 } }]);
  });

  test('settings.useGeneratedKeys needs only a keyProperty', async () => {
    const factory = await db.factory(
      '<insert id="q" keyProperty="authorId">insert into post (title) values (#{title})</insert>',
      { settings: { useGeneratedKeys: true } },
    );
    const post = { title: 'x' };
    await factory.insert('q', post);
    expect(post.authorId).toBe(7);
  });

  test.each([
    ['list', 'id', (authors) => authors],
    ['collection', 'list.id', (authors) => new Set(authors)],
    ['authors', 'authors.id', (authors) => ({ authors })],
    ['authors', 'id', (authors) => ({ authors })],
  ])('every item of %s gets its own key from keyProperty="%s"', async (collection, keyProperty, wrap) => {
    const authors = named('Di', 'Ed', 'Flo');
    expect(
      await (
        await db.factory(keyed(`insert into author (name) ${rows(collection)}`, keyProperty))
      ).insert('q', wrap(authors)),
    ).toBe(3);
    await expectRightKeys(db, authors);
  });

  test('a key that cannot be known is never assigned', async () => {
    const authors = named('Di', 'Ann', 'Ed');
    const factory = await db.factory(keyed(ignoring(rows('list'))));
    expect([await factory.insert('q', authors), authors]).toEqual([2, named('Di', 'Ann', 'Ed')]);
    expect(factory.warnings).toEqual([expect.stringContaining('none was assigned')]);

    const ann = { name: 'Ann' };
    expect([await (await db.factory(keyed(ignoring('values (#{name})')))).insert('q', ann), ann]).toEqual([
      0,
      { name: 'Ann' },
    ]);

    const mixed = named('Flo', 'Bo', 'Gus');
    await (await db.factory(keyed(`insert into author (name) ${rows('list')} ${upsert}`))).insert('q', mixed);
    expect(mixed.map(({ id }) => id)).toEqual(
      db.name === 'mysql' ? [undefined, undefined, undefined] : await storedIds(db, mixed),
    );

    const skipping = named('Hal', null, 'Ivy');
    await (
      await db.factory(
        keyed(
          'insert into author (name) values <foreach collection="list" item="a" separator=","><if test="a.name != null">(#{a.name})</if></foreach>',
        ),
      )
    ).insert('q', skipping);
    expect(skipping).toEqual(named('Hal', null, 'Ivy'));
  });

  if (db.name === 'mysql') {
    test('keys follow auto_increment_increment, and explicit ids among them', async () => {
      const factory = await db.factory(
        `${keyed(`insert into author (id, name) ${rows('list', '#{a.id}, #{a.name}')}`)}<update id="step">set auto_increment_increment = 5</update>`,
      );
      await using session = factory.openSession();
      await session.update('step');
      const [series, mixed] = [named('Di', 'Ed', 'Flo'), [{ name: 'Gus' }, { id: 500, name: 'Hal' }, { name: 'Ivy' }]];
      await session.insert('q', series);
      await session.insert('q', mixed);
      await expectRightKeys(db, [...series, ...mixed.filter(({ id }) => id !== undefined)]);
    });

    test('a server with no RETURNING gets no guessed keys', async () => {
      const factory = await db.factory(
        keyed('insert into author (id, name) values (#{id}, #{name})') +
          keyed(`insert into author (id, name) ${rows('list', '#{a.id}, #{a.name}')}`).replace('"q"', '"many"'),
      );
      factory.engine.driver.supportsReturning = false;
      const [mixed, batch] = [
        [{ name: 'Di' }, { id: 500, name: 'Ed' }, { name: 'Flo' }],
        [{ name: 'Gus' }, { id: 900, name: 'Hal' }, { name: 'Ivy' }],
      ];
      await factory.insert('many', mixed);
      await factory.batch('q', batch);
      expect(mixed.map(({ id }) => id)).toEqual([undefined, 500, undefined]);
      await expectRightKeys(db, batch);
    });
  } else {
    test('several key columns, and a key that is not the first column', async () => {
      await db.tables({ ticket: "label varchar(9), state varchar(9) default 'new', number SERIAL" });
      const ticket = { label: 'x' };
      await (await db.factory(keyed('insert into ticket (label) values (#{label})', 'id,state'))).insert('q', ticket);
      expect(ticket).toEqual({ label: 'x', id: 1, state: 'new' });
    });
  }

  test('a frozen parameter is refused before anything is written', async () => {
    await expectFailure(
      (await db.factory(BLOG)).insert('add', Object.freeze({ name: 'Di' })),
      'INVALID_PARAMETER',
      'frozen',
    );
    expect(await db.column('select count(*) from author')).toEqual([3]);
  });
});
