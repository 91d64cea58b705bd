export const COLUMNS = ['i', 'big', 'amount', 'ratio', 'day', 'clock', 'moment', 'flag', 'doc', 'bytes', 'label'];

export const XML = `
  <insert id="add">insert into v (${COLUMNS}) values (${COLUMNS.map((name) => (name === 'doc' ? '#{doc, typeHandler=json}' : `#{${name}}`))})</insert>
  <select id="all" resultType="map">select * from v</select>
  <select id="one" resultType="object">select \${column} from v</select>`;

export const ROW = {
  i: -7,
  big: 9007199254740993n,
  amount: '1234.50',
  ratio: 1.1,
  day: '2024-02-29',
  clock: '23:59:01',
  moment: new Date('2024-03-31T01:30:00.123Z'),
  flag: true,
  doc: { id: 9007199254740993n, tags: ['a', '12345678901234567'] },
  bytes: Buffer.from([0, 255, 39]),
  label: "张三 😀 '; --",
};

export class Money {
  constructor(readonly cents) {}
}

/** Makes anew the table "v", which has a column of each type. */
export function everyTypeTable(db) {
  const flag = db.pick({ mysql: 'bit(1)', other: 'boolean' });
  const table = `i int, big bigint, amount decimal(20, 2), ratio ${db.pick({ mysql: 'float', other: 'real' })}, day date, clock time, moment DATETIME, flag ${flag}, doc json, bytes BYTES, label varchar(40)`;
  return db.tables({ v: table });
}

/** A factory with XML and `xml`, which has inserted the row. */
export const holding = async (db, row, xml = '', options = {}) => {
  const factory = await db.factory(XML + xml, options);
  await factory.insert('add', row);
  return factory;
};
