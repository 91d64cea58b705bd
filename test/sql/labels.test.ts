import { eachDatabase } from '../support';

eachDatabase('labels', (db) => {
  beforeAll(() => db.tables({ ticket: 'id int, status varchar(9)' }, "insert into ticket values (1, 'open')"));

  test.each([
    ['select t.id, t.status from ticket t join ticket as Status on Status.id = t.id', { id: 1, status: 'open' }],
    ['select t.status from ticket t, ticket Status, ticket other', { status: 'open' }],
    ['select t.status from ticket t where exists (select 1 as Status)', { status: 'open' }],
    ['select id as ticketId, status theStatus from ticket', { ticketId: 1, theStatus: 'open' }],
    ['select * from (select id as ticketId from ticket) t', { ticketId: 1 }],
    ['with t as (select count(*) howMany from ticket) select * from t', { howMany: 1 }],
  ])('%s has the same labels everywhere', async (sql, row) => {
    expect(await db.rows(sql)).toEqual([row]);
  });
});
