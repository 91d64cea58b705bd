<?xml version="1.0" encoding="UTF-8"?>
<mapper namespace="fruits">
  <sql id="columns">id, name, price, stock</sql>

  <select id="byId" resultType="Fruit" returns="one">
    select <include refid="columns"/> from tybatis_fruit where id = #{id}
  </select>

  <select id="search" resultType="Fruit" returns="many">
    select <include refid="columns"/> from tybatis_fruit
    <where>
      <if test="name != null">lower(name) like concat('%', #{name}, '%')</if>
      <if test="maxPrice != null">and price &lt;= #{maxPrice}</if>
    </where>
    order by ${sort, allow=name|price|stock}, id
  </select>

  <update id="take" params="id, quantity">
    update tybatis_fruit set stock = stock - #{quantity} where id = #{id} and stock >= #{quantity}
  </update>
</mapper>
