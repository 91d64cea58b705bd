<?xml version="1.0" encoding="UTF-8"?>
<mapper namespace="books">
  <insert id="add">insert into tybatis_book (isbn, title, pages) values (#{isbn}, #{title}, #{pages})</insert>

  <select id="byTitle" resultType="Book" returns="many">
    select isbn, title, pages from tybatis_book where title = #{title}
  </select>
</mapper>
