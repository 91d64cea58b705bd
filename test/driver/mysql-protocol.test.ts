import { eachDatabase } from '../support';

eachDatabase(
  'the wire protocol',
  (db) => {
    test('our reading of the binary protocol agrees with the text protocol', async () => {
      const values = {
        tinyint: [-128, 127],
        'tinyint unsigned': [0, 255],
        smallint: [-32768, 1],
        'smallint unsigned': [65535, 1],
        mediumint: [-8388608, 1],
        year: [1901, 2155],
        int: [-2147483648, 2147483647],
        'int unsigned': [4294967295, 1],
        bigint: ['-9223372036854775808', -9007199254740991],
        'bigint unsigned': ['18446744073709551615', 4294967296],
        double: [-1e-300, 0.1],
        float: [1.1, -3e38],
        'decimal(30, 9)': ['-123456789012345678901.123456789', 0],
        'bit(1)': [0, 1],
        'bit(12)': [4095, 1],
        date: ["'0001-01-01'", "'9999-12-31'"],
        'datetime(6)': ["'1969-12-31 23:59:59.999999'", "'2000-02-29 00:00:00.120'"],
        datetime: ["'0099-03-01'", "'2100-03-01 01:02:03'"],
        "enum('é', 'b')": [1, 2],
        'varchar(300)': ["''", "repeat('a', 251)"],
        mediumtext: ["repeat('é😀', 20000)", "'plain'"],
        'varbinary(9)': ["x'00ff'", "''"],
        json: [`'{"é": [1]}'`, "'null'"],
      };
      const types = Object.keys(values);
      const rows = [0, 1, 2].map((row) => `(${types.map((type) => values[type][row] ?? 'null')})`);
      await db.tables({ v: types.map((type, at) => `c${at} ${type}`).join() }, `insert into v values ${rows}`);
      const factory = await db.factory(
        `<select id="all" resultType="map">select * from v</select><select id="text" statementType="STATEMENT" resultType="map">select * from v</select><select id="micros" resultType="string">select c16 from v</select>`,
      );
      expect(await factory.selectMany('all')).toEqual(await factory.selectMany('text'));
      expect(await factory.selectMany('micros')).toEqual([
        '1969-12-31 23:59:59.999999',
        '2000-02-29 00:00:00.120',
        null,
      ]);
    });
  },
  ['mysql'],
);
