<?xml version="1.0" encoding="UTF-8"?>
<mapper namespace="bank">
  <cache blocking="true"/>

  <select id="total" resultType="long">select sum(balance) from account</select>
  <select id="latest" resultType="int">select serial from worker where id = #{worker}</select>

  <update id="credit">update account set balance = balance + #{amount} where id = #{account}</update>
  <update id="mark">update worker set serial = #{serial} where id = #{worker}</update>
  <insert id="record">
    insert into transfer (worker, serial, source, target, amount) values (#{worker}, #{serial}, #{source}, #{target}, #{amount})
  </insert>
</mapper>
