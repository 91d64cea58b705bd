create table tybatis_book (
  isbn varchar(13) not null primary key,
  title varchar(200) not null
);
