<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE mapper PUBLIC "-//mybatis.org//DTD Mapper 3.0//EN" "https://mybatis.org/dtd/mybatis-3-mapper.dtd">
<mapper namespace="narrow">
  <resultMap id="shelf" type="Shelf">
    <id column="id" property="id"/>
    <result column="name" property="name"/>
    <collection property="books" ofType="Book">
      <id column="book_id" property="id"/>
      <result column="title" property="title"/>
    </collection>
  </resultMap>
  <resultMap id="ownedShelf" type="Shelf" extends="shelf">
    <association property="owner" javaType="Account">
      <id column="owner_id" property="id"/>
      <result column="owner_name" property="name"/>
    </association>
  </resultMap>

  <select id="point" resultType="Account">select id, name, amount from account where id = #{id}</select>
  <select id="flat" resultType="Account">select id, name, amount from account where id <![CDATA[<=]]> #{last} order by id</select>
  <select id="family" resultMap="ownedShelf">select s.id, s.name, o.id as owner_id, o.name as owner_name, b.id as book_id, b.title from shelf s join account o on o.id = s.owner_id join book b on b.shelf_id = s.id where s.id = #{id}</select>
  <select id="shelves" resultMap="shelf">select s.id, s.name, b.id as book_id, b.title from shelf s join book b on b.shelf_id = s.id order by s.id, b.id</select>
  <update id="add">update ledger set amount = amount + #{amount} where id = #{id}</update>
  <insert id="insert">insert into entry (name, amount) values (#{name}, #{amount})</insert>
</mapper>
