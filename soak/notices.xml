<?xml version="1.0" encoding="UTF-8"?>
<mapper namespace="notices">
  <cache/>

  <select id="notice" resultType="int">select edition from notice</select>
  <!-- A write whose outcome was unknown may land late, and must not undo a newer one. -->
  <update id="publish">update notice set edition = #{edition} where edition &lt; #{edition}</update>
</mapper>
