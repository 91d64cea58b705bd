export const blogTables = (db) =>
  db.tables(
    {
      author: 'id SERIAL, name varchar(40) not null unique, kind varchar(10)',
      post: 'id SERIAL, author_id int, title varchar(40), foreign key (author_id) references author (id)',
    },
    "insert into author (name, kind) values ('Ann', 'staff'), ('Bo', 'guest'), ('Cy', null)",
    "insert into post (author_id, title) values (1, 'a1'), (2, 'b1'), (1, 'a2'), (2, 'b2'), (1, 'a3'), (2, 'b3')",
  );

export const BLOG = `
  <resultMap id="withPosts" type="Author">
    <id column="id" property="id"/><result column="name" property="name"/>
    <collection property="posts" ofType="string"><result column="title"/></collection>
  </resultMap>
  <select id="joined" resultMap="withPosts" resultOrdered="true">
    select a.id, a.name, p.title from author a left join post p on p.author_id = a.id order by a.id, p.id
  </select>
  <select id="all" resultType="Author">select id, name from author order by id</select>
  <select id="names" resultType="string">select name from author order by id</select>
  <select id="name" resultType="string">select name from author where id = #{id}</select>
  <insert id="add" useGeneratedKeys="true" keyProperty="id">insert into author (name) values (#{name})</insert>
  <update id="rename">update author set name = #{name} where id = #{id}</update>`;

// The authors as the select "joined" gives them.
export const ANN = { id: 1, name: 'Ann', posts: ['a1', 'a2', 'a3'] };
export const BO = { id: 2, name: 'Bo', posts: ['b1', 'b2', 'b3'] };
export const CY = { id: 3, name: 'Cy', posts: [] };
