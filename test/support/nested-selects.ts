/** Authors and posts of the blog that load each other by nested selects, with these attributes. */
export const selects = (postsAttributes, authorAttributes = '') => `
  <resultMap id="author" type="A"><id column="id" property="id"/><collection property="posts" column="id" ${postsAttributes}/></resultMap>
  <resultMap id="post" type="P" autoMapping="false"><id column="id" property="id"/><association property="author" column="author_id" select="author" ${authorAttributes}/></resultMap>
  <select id="authors" resultMap="author">select id from author order by id</select>
  <select id="author" resultMap="author">select id from author where id = #{id}</select>
  <select id="posts" resultMap="post">select id, author_id from post where author_id = #{id} order by id</select>
  <select id="titles" resultType="string">select title, author_id from post where author_id in (#{ids}) order by id</select>
  <select id="everything" resultType="string">select title, author_id from post</select>`;

/** The attributes that load the titles of all authors with one select. */
export const BATCH = 'select="titles" batch="true" foreignColumn="author_id"';
