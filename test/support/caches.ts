import { BLOG, blogTables } from './blog';

/** Whether a cache answered the call. */
export const hit = async (factory, call) => (await call, factory.statements.at(-1).cached);

/** Selects the name of each of these authors in turn. Gives whether a cache answered each. */
export const hits = async (factory, ...ids) => {
  const found = [];
  for (const id of ids) found.push(await hit(factory, factory.selectOne('name', id)));
  return found;
};

/** A factory with the blog's mapper and `xml`, and a session of it. */
export const openBlog = async (db, xml = '', options = {}) => {
  const factory = await db.factory(BLOG + xml, options);
  return { factory, session: factory.openSession() };
};

/** The blog's mapper with a cache, a namespace that writes its tables, and one that shares its cache. */
export const cached = (cache = '<cache/>') => [
  cache + BLOG,
  '<mapper namespace="posts"><update id="retitle">update post set title = #{title} where id = 1</update><update id="any">${sql}</update></mapper>',
  '<mapper namespace="other"><cache-ref namespace="m"/><update id="touch">delete from other</update><update id="quiet" flushCache="false">delete from other</update></mapper>',
];

/** Makes anew the tables that the mappers of `cached` use. */
export async function cachedTables(db) {
  await blogTables(db);
  await db.tables({ other: 'id int' });
}
