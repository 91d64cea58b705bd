import fc from 'fast-check';
import { SqlText } from '../../src/sql/sql-text';
import { defaultSyntax } from '../../src/sql/syntax';
import { RUNS, SEED } from '../support/generated';

const DIALECTS = ['mysql', 'postgresql', 'sqlite'];
const read = (sql, dialect) => new SqlText(sql, defaultSyntax(dialect));

const PIECES = `select distinct on from where group order by having window limit offset fetch first rows only for update
  union all with recursive as materialized insert into values set delete returning duplicate key conflict do create trigger
  function each row begin atomic end if then else case when loop until repeat declare handler nulls desc collate t a.b ( ( )
  ) [ ] , , ; . : = * @ ? $1 $2 1 '' ' " \` \\ -- # /* */ /*! $$ last_insert_id f`.split(/\s+/);

test.each(DIALECTS)('any text has an outline on %s, whose ranges lie within it', (dialect) => {
  const texts = fc.array(
    fc.oneof({ weight: 30, arbitrary: fc.constantFrom(...PIECES, '\n') }, fc.string({ unit: 'binary', maxLength: 2 })),
    { maxLength: 25, size: 'max' },
  );
  const starts = fc.constantFrom(
    '',
    'select ',
    'select a from t order by ',
    'insert into t ',
    'update t ',
    'with x as (',
    'create trigger t ',
  );
  let recognised = 0;
  const property = fc.property(starts, texts, (start, pieces) => {
    const text = read(start + pieces.join(' '), dialect);
    const { layout: query, filters, insert } = text;
    if (query || insert) recognised++;
    const ranges = [
      query?.limitRange,
      query?.ordering?.range,
      insert?.repeatableRow?.range,
      ...(query?.unneededForCount ?? []),
    ];
    for (const { from, to } of [...ranges.filter(Boolean), ...filters.map(({ room }) => room)]) {
      if (from < 0 || from > to || to > text.sql.length) throw new Error(`${from} to ${to}`);
    }
    return text.pieces.length > 1 === text.compound && typeof text.effects.writes === 'boolean';
  });
  fc.assert(property, { seed: SEED, numRuns: 5000 * RUNS });
  expect(recognised).toBeGreaterThan(200);
});

// A reading that recursed would overflow the stack, and a quadratic one would not end within the test's time.
test.each([
  ['(', 'select 1', ')'],
  ['select (', '1', ')'],
  ['select * from (', 'select 1', ') t'],
  ['select 1 order by (', '1', ')'],
  ['with a as (', 'select 1', ') select 1'],
  ['select 1 union ', 'select 1', ''],
  ['delete from t;', '', ''],
  ['begin not atomic ', '', 'end;'],
  ['strftime(', '', ')'],
  ['', 'insert into t values (?)', ', (?)'],
  ['', 'insert into t values (1', ', last_insert_id(a.a)'],
  ['', 'select a from t order by a', ', b + ?'],
  ['', 'select a', '.a'],
  ['', '', '('],
  ['', '', ')'],
  ['', '', '/*'],
  ['', '', '$a'],
])('%s…%s…%s is read when it is repeated 50,000 times', (before, middle, after) => {
  const sql = before.repeat(50_000) + middle + after.repeat(50_000);
  for (const dialect of ['mysql', 'postgresql']) expect(read(sql, dialect).sql.length).toBeGreaterThan(49_000);
});

test.each([
  ['mysql', 'select t.limit, @order, `for` from t use index for order by (i) where a is distinct from b order by a'],
  ['sqlite', 'select offset, fetch, window, for, lock from window where offset > 1 order by offset'],
  ['postgresql', 'select 1 as limit, t.offset, array[1, 2] from rows from (f()) t order by 1'],
])('on %s, names that look like keywords start no clause in %s', (dialect, sql) => {
  const { layout: query, facts } = read(sql, dialect);
  expect([query.limitRange.from, sql.slice(query.ordering.range.from), facts.locks]).toEqual([
    sql.length,
    sql.slice(sql.lastIndexOf('order by')),
    false,
  ]);
});

test.each([
  'select 1 minus select 2',
  'select a from t limit 5 rows examined 10',
  'select a from t procedure analyse()',
  'select /*!40001 sql_no_cache */ a from t',
  'select a where 1 from t',
  'show tables',
])('%s is not recognised as a select that can be cut', (sql) => {
  expect(read(sql, 'mysql').layout).toBeUndefined();
});
