<?xml version="1.0" encoding="UTF-8"?>
<!-- The example's tables and sample rows. Their names have a prefix, so that they are nobody else's. -->
<mapper namespace="schema">
  <sql id="key" databaseId="mysql">int auto_increment primary key</sql>
  <sql id="key" databaseId="postgresql">serial primary key</sql>
  <sql id="key" databaseId="sqlite">integer primary key</sql>

  <update id="create">
    drop table if exists tybatis_order_line;
    drop table if exists tybatis_order;
    drop table if exists tybatis_fruit;

    create table tybatis_fruit (
      id <include refid="key"/>,
      name varchar(40) not null unique,
      price decimal(8, 2) not null,
      stock int not null
    );
    create table tybatis_order (
      id <include refid="key"/>,
      customer varchar(40) not null,
      placed_at timestamp not null default current_timestamp
    );
    create table tybatis_order_line (
      order_id int not null,
      fruit_id int not null,
      quantity int not null,
      primary key (order_id, fruit_id),
      foreign key (order_id) references tybatis_order (id),
      foreign key (fruit_id) references tybatis_fruit (id)
    );

    insert into tybatis_fruit (name, price, stock)
    values ('Apple', 0.50, 100), ('Pear', 0.80, 40), ('Pineapple', 3.20, 5)
  </update>
</mapper>
