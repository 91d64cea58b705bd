alter table tybatis_book add column pages integer;
create index tybatis_book_by_title on tybatis_book (title);
