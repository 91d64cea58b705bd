<?xml version="1.0" encoding="UTF-8"?>
<mapper namespace="orders">
  <resultMap id="order" type="Order">
    <id column="id" property="id"/>
    <result column="customer" property="customer"/>
    <result column="placed_at" property="placedAt"/>
    <collection property="lines" ofType="Line">
      <id column="fruit_id" property="fruitId"/>
      <result column="quantity" property="quantity"/>
      <association property="fruit" javaType="Fruit">
        <result column="name" property="name"/>
        <result column="price" property="price"/>
      </association>
    </collection>
  </resultMap>

  <select id="all" resultMap="order" returns="many" resultOrdered="true">
    select o.id, o.customer, o.placed_at, l.fruit_id, l.quantity, f.name, f.price
    from tybatis_order o
    join tybatis_order_line l on l.order_id = o.id
    join tybatis_fruit f on f.id = l.fruit_id
    order by o.id, f.id
  </select>

  <insert id="add" useGeneratedKeys="true" keyProperty="id">
    insert into tybatis_order (customer) values (#{customer})
  </insert>

  <insert id="addLines">
    insert into tybatis_order_line (order_id, fruit_id, quantity) values
    <foreach collection="lines" item="line" separator=",">(#{orderId}, #{line.fruitId}, #{line.quantity})</foreach>
  </insert>
</mapper>
