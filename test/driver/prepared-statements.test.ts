import { eachDatabase, inProcess } from '../support';

eachDatabase('prepared statements', (db) => {
  test('50,000 shapes exhaust neither the server nor our memory', async () => {
    const body = `const heap = () => (gc(), process.memoryUsage().heapUsed / 2 ** 20);
      const run = (from, count) => Promise.all([0, 1, 2, 3].map(async (lane) => {
        for (let n = from + lane; n < from + count; n += 4) if ((await factory.selectOne('q', { n, one: 1 })) !== n + 1) throw new Error('wrong');
      }));
      await run(0, 20000);
      const before = heap();
      await run(20000, 30000);
      return heap() - before;`;
    const { result } = await inProcess(
      { url: db.url },
      '<select id="q" resultType="int">select ${n} + #{one} as c${n}</select>',
      body,
      { flags: ['--expose-gc'] },
    );
    expect(result).toBeLessThan(10);
  }, 120_000);
});
