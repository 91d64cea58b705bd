import { mapper } from '../support';

/** A mapper with each kind of result and parameter that has a type of its own. */
export const XML = mapper(
  `
  <resultMap id="author" type="Author">
    <id column="id" property="id"/><result column="name" property="name"/>
    <collection property="posts" columnPrefix="p_">
      <id column="id" property="id"/><result column="title" property="title"/><result column="score" property="score" javaType="double"/>
      <association property="author" resultMap="author"/>
    </collection>
  </resultMap>
  <resultMap id="kinds" type="A" autoMapping="false">
    <result column="kind" property="kind"/>
    <association property="first" column="id" select="byId" fetchType="lazy"/>
    <discriminator column="kind" javaType="string"><case value="staff"><result column="name" property="name"/></case></discriminator>
  </resultMap>
  <select id="byId" resultType="Author" returns="one">select * from author where id = #{id}</select>
  <select id="search" returns="many" resultType="T">
    select a.name, p.title, b.name as boss, (select title from post where id = 0) as latest from author a
    left join post p on p.author_id = a.id left join author b on b.id = a.id + 1
    <where><if test="name != null">a.name like concat('%', #{name}, '%')</if><if test="ids != null">and a.id in <foreach collection="ids" item="i" open="(" close=")" separator=",">#{i}</foreach></if></where>
    order by \${sort, allow=1|2} limit #{limit}
  </select>
  <select id="nested" resultMap="author">select a.id, a.name, p.id as p_id, p.title as p_title, p.score as p_score from author a left join post p on p.author_id = a.id</select>
  <select id="kinds" resultMap="kinds">select * from author</select>
  <select id="count" resultType="long" returns="one">select count(*) from post</select>
  <select id="none" resultType="map">select name, max(id) as top from author where id = 0 group by name union all select null, null</select>
  <select id="byName" mapKey="name" resultType="T">select name from author</select>
  <select id="paged" returns="page" resultType="string">select title from post where author_id in (#{ids})</select>
  <insert id="add" useGeneratedKeys="true" keyProperty="id">insert into post (author_id, title, score) values <foreach collection="list" item="p" separator=",">(#{p.authorId}, #{p.title}, #{p.score})</foreach></insert>
  <update id="rename" params="id,name">update author set name = #{name} where id = #{id}</update>`,
  'blog',
);

/** Makes and fills the tables of that mapper. */
export async function typedBlogTables(db) {
  if (db.name === 'postgresql') await db.run("create type kind as enum ('staff', 'guest')");
  const kind = db.pick({ mysql: "enum('staff', 'guest')", postgresql: 'kind', sqlite: 'text' });
  await db.tables(
    {
      author: `id SERIAL, name varchar(20) not null, kind ${kind} not null, born date, seen DATETIME not null, visits bigint not null, photo BYTES`,
      post: 'id SERIAL, author_id int not null, title varchar(20) not null, score decimal(4, 1)',
    },
    "insert into author values (1, 'Ann', 'staff', '2000-01-01', '2024-01-01 00:00:00', 9007199254740993, 'x'), (2, 'Bo', 'guest', null, '2024-01-01 00:00:00', 1, null)",
    "insert into post (author_id, title, score) values (1, 'a', 1.5), (1, 'b', null)",
  );
}
