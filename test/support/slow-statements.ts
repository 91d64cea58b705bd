import { BLOG } from './blog';

/** The blog's mapper, with a read and a write that sleep on the server, and a select of the connection's id. */
export function slowBlog(db) {
  const pause = (seconds) =>
    db.pick({ mysql: `sleep(${seconds}) = 0`, postgresql: `pg_sleep(${seconds}) is not null` });
  return `${BLOG}
    <select id="slow" resultType="int">select 1 from author where id = 1 and ${pause(30)}</select>
    <update id="slowWrite" timeout="1">update author set name = 'slow' where id = 1 and ${pause(30)}</update>
    <select id="self" resultType="int">select ${db.pick({ mysql: 'connection_id()', postgresql: 'pg_backend_pid()' })}</select>`;
}

/** The ids of the connections that are asleep in such a statement. */
export const sleepers = (db) =>
  db.column(
    db.pick({
      mysql: "select id from information_schema.processlist where db = database() and state = 'User sleep'",
      postgresql: "select pid from pg_stat_activity where datname = current_database() and wait_event = 'PgSleep'",
    }),
  );
