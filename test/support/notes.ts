import { direct } from './servers';

/** A mapper of one table with one row, for tests that start servers of their own. */
export const NOTES = `<select id="read" resultType="string">select body from note</select><update id="write">update note set body = #{body}</update>
  <select id="locking" resultType="string">select body from note for update</select>`;

export const createNotes = (url) =>
  direct(url, 'create table note (body varchar(20))', "insert into note values ('first')");
