import { Column, Entity, Id, ManyToOne, OneToMany, Version } from '../../src/entity';
import { eachDatabase, expectFailure } from '../support';

@Entity({ inheritance: 'joined' })
class Bill {
  @Id() id;
  @Version() version;
  @Column() note;
  @Column({ readOnly: true }) stamp;
  @OneToMany(() => Line, { mappedBy: 'bill' }) lines;
}

@Entity()
class Refund extends Bill {
  @Column() reason;
}

@Entity()
class Line {
  @Id() billId;
  @Id({ name: 'line_no' }) number;
  @Column() amount;
  @ManyToOne(() => Bill) bill;
}

eachDatabase('versions, read-only columns and composite ids', (db) => {
  let factory, bills, lines;
  beforeEach(async () => {
    await db.tables({
      bill: 'id SERIAL, version int, note varchar(9), stamp int default 7',
      refund: 'id int primary key, reason varchar(9)',
      line: 'bill_id int, line_no int, amount int, primary key (bill_id, line_no)',
    });
    factory = await db.factory([], { entities: [Bill] });
    bills = factory.getRepository(Bill);
    lines = factory.getRepository(Line);
  });

  test('a version starts at 1 and goes up with each change, also on the object that was saved', async () => {
    const bill = await bills.save({ note: 'a' });
    const versionAfter = async (change) => [(await bills.save(Object.assign(bill, change))).version, bill.version];
    expect([await versionAfter({}), await versionAfter({ note: 'b' }), await versionAfter({ note: 'c' })]).toEqual([
      [1, 1],
      [2, 2],
      [3, 3],
    ]);
    await factory
      .transaction(() => versionAfter({ note: 'd' }).then(() => Promise.reject(new Error())))
      .catch(() => {});
    expect(await versionAfter({})).toEqual([4, 4]);
  });

  test.each([
    ['note', Bill],
    ['reason', Refund],
  ])('of two writers who change %s at once, one fails', async (property, Type) => {
    const { id } = await bills.save(new Type());
    const copies = [await bills.selectById(id), await bills.selectById(id)];
    const outcomes = await Promise.allSettled(
      copies.map((copy, at) => bills.save(Object.assign(copy, { [property]: `by ${at}` }))),
    );
    expect(outcomes.flatMap(({ reason }) => reason?.code ?? [])).toEqual(['VERSION_CONFLICT']);
    expect(await bills.selectById(id)).toMatchObject({
      version: 2,
      [property]: `by ${outcomes.findIndex(({ value }) => value)}`,
    });
  });

  test('a stale, deleted or missing version stores and deletes nothing', async () => {
    await db.run("insert into bill (note) values ('old')");
    const stale = await bills.selectById(1);
    const fresh = await bills.save({ id: 1, version: null, note: 'new' });
    await expectFailure(bills.save({ id: 1, note: 'x' }), 'INVALID_PARAMETER', 'Bill.version');
    await expectFailure(bills.save({ id: 1, version: 5, note: 'x' }), 'VERSION_CONFLICT');
    await expectFailure(bills.delete(stale), 'VERSION_CONFLICT');
    expect([await db.column('select note from bill'), await bills.delete({ ...fresh })]).toEqual([['new'], 1]);
    await expectFailure(bills.save(fresh), 'VERSION_CONFLICT');
    await expectFailure(bills.save(stale), 'VERSION_CONFLICT');
  });

  test('a read-only column is read and never written', async () => {
    const bill = await bills.save({ stamp: 1 });
    expect([bill.stamp, (await bills.save({ ...bill, stamp: 2, note: 'a' })).stamp]).toEqual([7, 7]);
  });

  test('a composite id names one row', async () => {
    const bill = await bills.save({});
    const saved = await lines.saveAll([
      { billId: 1, number: 2, amount: 20 },
      { bill, number: 1, amount: 10 },
      { billId: 2, number: 1, amount: 30 },
    ]);
    await lines.save(Object.assign(saved[1], { amount: 11 }));
    const line = await lines.selectById({ billId: 1, number: 1 });
    expect([line.amount, (await line.bill).id]).toEqual([11, 1]);
    expect((await (await bills.selectById(1)).lines).map(({ amount }) => amount)).toEqual([11, 20]);
    const first = await lines.selectSlice({ size: 2 });
    expect((await lines.selectSlice({ size: 2, after: first.next })).items).toMatchObject([{ amount: 30 }]);
    expect(await lines.delete({ billId: 1, number: 2 })).toBe(1);
    expect((await lines.selectAll()).map(({ amount }) => amount)).toEqual([11, 30]);
  });

  test('a composite id has to be whole, and to agree with its relation', async () => {
    await expectFailure(lines.selectById(1), 'INVALID_PARAMETER', 'an object with billId and number');
    await expectFailure(lines.delete({ billId: 1 }), 'INVALID_PARAMETER', 'billId and number');
    await expectFailure(lines.save({ billId: 1 }), 'INVALID_PARAMETER', 'billId and number');
    await expectFailure(lines.save({ billId: 1, number: 1, bill: { id: 2 } }), 'INVALID_PARAMETER', 'Line.bill');
  });

  test('a foreign key of one column cannot lead to a composite id', async () => {
    @Entity()
    class Remark {
      @Id() id;
      @ManyToOne(() => Line) line;
    }
    await expectFailure(db.factory([], { entities: [Remark] }), 'INVALID_MAPPER', 'Remark.line', 'composite id');
  });
});
