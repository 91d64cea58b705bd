import { eachDatabase, expectFailure } from '../support';
import { BlogPost, make, Note, Profile, User } from './blog-entities';

eachDatabase('entities', (db) => {
  const quoted = (name) => db.pick({ mysql: `\`${name}\``, other: `"${name}"` });
  let factory, users, posts;
  beforeEach(async () => {
    await db.tables({
      [quoted('user')]:
        `id SERIAL, ${quoted('order')} varchar(20) unique, password_hash varchar(20), settings varchar(40)`,
      profile: 'id SERIAL, bio varchar(20), user_id int unique',
      blog_post: "id SERIAL, title varchar(20) default 'untitled', written_by int",
      tag: 'code varchar(20) primary key',
      blog_post_tag:
        'blog_post_id int not null, tag_id varchar(20) not null, primary key (blog_post_id, tag_id), foreign key (blog_post_id) references blog_post (id)',
      note: 'id SERIAL, post_id int not null',
    });
    const xml = `<select id="partial" resultMap="entity.User">select id from ${quoted('user')}</select>
      <select id="titled" resultMap="entity.BlogPost">select <include refid="entity.BlogPost.columns"/> from <include refid="entity.BlogPost.tables"/> where title = #{title}</select>`;
    factory = await db.factory(xml, { entities: [User], settings: { strictParameters: true } });
    [users, posts] = [factory.getRepository(User), factory.getRepository(BlogPost)];
  });
  const ann = () =>
    make(User, {
      name: 'Ann',
      passwordHash: 'secret',
      settings: { dark: true },
      profile: make(Profile, { bio: 'hi' }),
      posts: [
        make(BlogPost, { title: 'a', tags: [{ code: 'sql' }, { code: 'xml' }], notes: [new Note()] }),
        make(BlogPost, { tags: [{ code: 'sql' }] }),
      ],
    });

  test('save inserts with its cascades, and gives the stored entity', async () => {
    const given = ann();
    const saved = await users.save(given);
    expect(saved).toBeInstanceOf(User);
    expect([given.id, saved.id, saved.name, saved.passwordHash, await saved.settings, saved.profile.bio]).toEqual([
      1,
      1,
      'Ann',
      undefined,
      { dark: true },
      'hi',
    ]);
    expect((await saved.posts).map(({ title, tags, notes }) => [title, tags.map(({ code }) => code), notes])).toEqual([
      ['a', ['sql', 'xml'], undefined],
      ['untitled', ['sql'], undefined],
    ]);
    expect(await db.rows('select * from note')).toEqual([{ id: 1, post_id: 1 }]);
  });

  test('both sides of a relation are linked to each other', async () => {
    await users.save(ann());
    const post = await posts.selectById(1);
    expect(post.author.profile.user).toBe(post.author);
    expect((await post.author.posts)[0]).toBe(post);
    expect((await post.tags[1].posts)[0]).toBe(post);
    expect((await post.author.posts)[1].tags[0]).toBe(post.tags[0]);
  });

  test('eager relations of a list are batched', async () => {
    await users.saveAll(Array.from({ length: 30 }, (_, at) => Object.assign(ann(), { name: `n${at}` })));
    const before = factory.queries();
    expect(await posts.selectAll()).toHaveLength(60);
    expect(factory.queries() - before).toBe(4);
  });

  test('saving never overwrites what was not loaded', async () => {
    await users.save(ann());
    const stored = () =>
      Promise.all(
        ['blog_post', 'blog_post_tag', 'note', 'profile'].map((table) =>
          db.rows(`select * from ${table} order by 1, 2`),
        ),
      );
    const before = await stored();
    await users.save(Object.assign(await users.selectById(1), { name: 'Anne' }));
    await users.save(await factory.selectOne('partial'));
    await posts.save(await factory.selectOne('titled', 'a'));
    await users.save({ id: 1 });
    expect(await db.rows(`select * from ${quoted('user')}`)).toEqual([
      { id: 1, order: 'Anne', password_hash: 'secret', settings: '{"dark":true}' },
    ]);
    expect(await stored()).toEqual(before);
  });

  test('saving follows changes to loaded relations', async () => {
    const user = await users.save(ann());
    const [first] = await user.posts;
    (await user.posts).splice(1, 1, make(BlogPost, { title: 'c' }));
    first.tags = [first.tags[1], { code: 'new' }];
    Object.assign(user, { profile: make(Profile, { bio: 'other' }), settings: Promise.resolve(null) });
    await users.save(user);
    expect(await db.column('select written_by from blog_post order by id')).toEqual([1, null, 1]);
    expect(await db.column('select tag_id from blog_post_tag where blog_post_id = 1 order by 1')).toEqual([
      'new',
      'xml',
    ]);
    expect([
      await db.column('select user_id from profile order by id'),
      await (await users.selectById(1)).settings,
    ]).toEqual([[null, 1], null]);
    expect([
      (await posts.save({ id: 2, author: { id: 1 } })).author.name,
      (await posts.save({ id: 2, author: null })).author,
    ]).toEqual(['Ann', null]);
    await expectFailure(posts.save({ author: new User() }), 'INVALID_PARAMETER', 'BlogPost.author', 'cascade');
  });

  test('each call is one transaction, or joins the one around it', async () => {
    await expectFailure(users.saveAll([ann(), ann()]), 'UNIQUE_VIOLATION');
    await expect(
      factory.transaction(() => users.save(ann()).then(() => Promise.reject(new Error('boom')))),
    ).rejects.toThrow('boom');
    await using session = factory.openSession();
    await expectFailure(session.getRepository(User).saveAll([ann(), ann()]), 'UNIQUE_VIOLATION');
    expect([await users.selectAll(), await posts.selectAll()]).toEqual([[], []]);
  });

  test('an id that was rolled back is taken back, so that saving again overwrites no other row', async () => {
    const [kept, ...lost] = ['kept', 'failed', 'outer', 'nested'].map((name) => make(User, { name }));
    const refuse = (entity, options) =>
      expect(
        factory.transaction(() => users.save(entity).then(() => Promise.reject(new Error('no'))), options),
      ).rejects.toThrow('no');
    await expectFailure(users.saveAll([lost[0], { name: 'failed' }]), 'UNIQUE_VIOLATION');
    await refuse(lost[1]);
    await factory.transaction(async () => {
      await users.save(kept);
      await refuse(lost[2], { propagation: 'nested' });
    });
    expect([kept, ...lost].map(({ id }) => id)).toEqual([expect.any(Number), undefined, undefined, undefined]);
    await users.saveAll(lost);
    expect((await users.selectAll()).map(({ name }) => name)).toEqual(['kept', 'failed', 'outer', 'nested']);
  });

  test('delete takes an entity or an id, and its join rows', async () => {
    await users.save(ann());
    expect([
      await posts.delete(await posts.selectById(1)),
      await posts.delete(2),
      await posts.delete(2),
      await posts.selectById(1),
    ]).toEqual([1, 1, 0, null]);
    expect([await db.rows('select * from blog_post_tag'), await db.column('select count(*) from tag')]).toEqual([
      [],
      [2],
    ]);
  });
});
