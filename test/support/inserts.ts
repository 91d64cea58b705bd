/** A VALUES list with one row for each item `a` of the collection. */
export const rows = (collection, row = '#{a.name}') =>
  `values <foreach collection="${collection}" item="a" separator=",">(${row})</foreach>`;

/** The insert "q", which asks for its generated keys. */
export const keyed = (sql, keyProperty = 'id', more = '') =>
  `<insert id="q" useGeneratedKeys="true" keyProperty="${keyProperty}" ${more}>${sql}</insert>`;

export const named = (...names) => names.map((name) => ({ name }));

/** The ids that the database holds for these authors. */
export const storedIds = (db, authors) =>
  Promise.all(authors.map(async ({ name }) => (await db.column(`select id from author where name = '${name}'`))[0]));

export const expectRightKeys = async (db, authors) =>
  expect(authors.map(({ id }) => id)).toEqual(await storedIds(db, authors));
