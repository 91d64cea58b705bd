export const boom = new Error('boom');

/** The names of the authors that a test has added to the blog. */
export const added = (db) => db.column('select name from author where id > 3 order by id');

export const quietly = (promise) => promise.catch(() => {});
