// The tables and the mappers that the manual's samples take for granted.

const TABLES = {
  fruit: 'id SERIAL, name varchar(20), price int, unit_price int, note varchar(20), sold boolean',
  author: 'id SERIAL, name varchar(20)',
  post: 'id SERIAL, author_id int, title varchar(20), author varchar(20), code varchar(20)',
  account: 'id int, amount int',
  journal: 'entry varchar(40) unique',
  sale: 'id int, rating real, tags json, at DATETIME, code varchar(20), sold_on date',
  users: 'id SERIAL, full_name varchar(20), password varchar(20), email varchar(20) unique',
  tag: 'id SERIAL',
  post_tag: 'post_id int, tag_id int',
  orders: 'id SERIAL, version int, note varchar(20)',
  order_line: 'order_id int, line_no int',
  animal: 'id SERIAL, dtype varchar(20), breed varchar(20)',
};

export const shopTables = (db) =>
  db.tables(
    TABLES,
    "insert into fruit (name, price, unit_price, note, sold) values ('Pear', 80, 8, 'ripe', true), ('Lime', 30, 3, null, false)",
    "insert into author (name) values ('Ann')",
    "insert into post (author_id, title, author, code) values (1, 'Hello', 'Ann', '7'), (1, 'Again', 'Ann', '8')",
    'insert into account values (1, 100), (2, 0)',
    "insert into sale values (1, 4.7, '[]', '2024-03-01 08:00:00', '7', '2024-03-01')",
    "insert into users (full_name, password, email) values ('Ann', 'secret', 'ann@example.com')",
    "insert into orders values (7, 3, 'first')",
    'insert into order_line values (7, 1)',
  );

const note = (id, entry) => `<insert id="${id}">insert into journal values (${entry})</insert>`;

const STATEMENTS = {
  fruits: `<select id="byId" returns="one">select * from fruit where id = #{id}</select>
    <select id="byName" returns="map" mapKey="name">select * from fruit</select>
    <select id="search">select * from fruit <where><if test="minPrice != null">price >= #{minPrice}</if></where> order by id</select>
    <select id="byPrice">select * from fruit order by price desc, id</select>
    <insert id="add" useGeneratedKeys="true" keyProperty="id">insert into fruit (name, price) values (#{name}, #{price})</insert>
    <update id="rename" params="id, name">update fruit set name = #{name} where id = #{id}</update>
    <delete id="remove">delete from fruit <where><if test="name != null">name = #{name}</if></where></delete>`,
  accounts: `<update id="withdraw">update account set amount = amount - #{amount} where id = #{id}</update>
    <update id="deposit">update account set amount = amount + #{amount} where id = #{id}</update>`,
  orders: `${note('add', "'order'")}<select id="open">select * from orders</select>`,
  coupons: note('redeem', '#{code}'),
  stock: note('reserve', "'stock'"),
  payments: `${note('add', '#{reference}')}<select id="byReference">select * from journal where entry = #{reference}</select>`,
  users: '<insert id="add">insert into users (email) values (#{email})</insert>',
  sales: `<select id="byId">select * from sale where id = #{id}</select>
    <update id="save">update sale set rating = #{rating}, tags = #{tags}, at = #{at} where id = #{id}</update>`,
  shop: '<select id="byId">select * from fruit where id = #{id}</select>',
  legacy: '<select id="byId">select * from fruit where id = #{id}</select>',
};

export const mapperFile = (namespace, body) => ({
  [`mapper/${namespace}.xml`]: `<mapper namespace="${namespace}">${body}</mapper>`,
});

export const SHOP_MAPPERS = Object.assign(
  {},
  ...Object.entries(STATEMENTS).map(([namespace, body]) => mapperFile(namespace, body)),
);
