<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE mapper PUBLIC "-//mybatis.org//DTD Mapper 3.0//EN" "https://mybatis.org/dtd/mybatis-3-mapper.dtd">
<mapper namespace="bench">
  <resultMap id="author" type="Author">
    <id column="id" property="id"/>
    <result column="name" property="name"/>
    <collection property="posts" ofType="Post">
      <id column="post_id" property="id"/>
      <result column="title" property="title"/>
      <collection property="comments" ofType="Comment">
        <id column="comment_id" property="id"/>
        <result column="body" property="body"/>
      </collection>
    </collection>
  </resultMap>

  <select id="point" resultType="Person" returns="one">select id, user_name, email, age, score, balance, login_count, created_at from person where id = #{id}</select>
  <select id="flat" resultType="Person">select id, user_name, email, age, score, balance, login_count, created_at from person where id <![CDATA[<=]]> #{last} order by id</select>
  <select id="nested" resultMap="author">select a.id, a.name, p.id as post_id, p.title, c.id as comment_id, c.body from author a join post p on p.author_id = a.id join comment c on c.post_id = p.id where a.id <![CDATA[<=]]> #{last} order by a.id</select>
  <insert id="insert">insert into event (kind, amount, note) values <foreach collection="events" item="e" separator=",">(#{e.kind}, #{e.amount}, #{e.note})</foreach></insert>
  <select id="search" resultType="Person">
    select id from person
    <where>
      <if test="name != null">and user_name = #{name}</if>
      <if test="email != null">and email = #{email}</if>
      <if test="minAge != null">and age >= #{minAge}</if>
      <if test="maxAge != null">and age <![CDATA[<=]]> #{maxAge}</if>
      <if test="minScore != null">and score >= #{minScore}</if>
      <if test="ids != null">and id in <foreach collection="ids" item="id" open="(" separator="," close=")">#{id}</foreach></if>
    </where>
  </select>
</mapper>
