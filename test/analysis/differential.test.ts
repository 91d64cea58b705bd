import { eachDatabase } from '../support';
import { generateCases, GENERATED_TIMEOUT_MS } from '../support/generated';
import { COLUMNS, RandomSql, TABLES, VIEW } from './random-sql';
import { escapeXml, generated, literal } from './typed';

const VALUES = { whole: [2, 0], number: [2, 1.5], text: ['x', ''], date: ['2024-01-01', new Date(0)] };

/** Two parameters for a statement, each with a value that every use of a placeholder of that sort accepts. */
function parametersOf(sql, text, id) {
  const type = new RegExp(`type MQ${id}Params = [^]*?\n}`).exec(text)?.[0] ?? '';
  const valueOf = (name, sort, turn) => {
    // A fraction is only passed where the number is calculated with. Beside an integer, it is taken to be whole.
    const isOperand = new RegExp(`[+*] #\\{${name}\\}`).test(sql);
    const acceptsNull = new RegExp(`${name}\\??: .*(null|unknown);`).test(type);
    if (turn === 2 && acceptsNull) return null;
    return VALUES[sort === 'number' && !isOperand ? 'whole' : sort][turn % 2];
  };
  const names = [...sql.matchAll(/#\{(([a-z]+)\d+)\}/g)];
  const turns = names.length > 0 ? [0, 1, 2] : [0];
  return turns.map((turn) => Object.fromEntries(names.map(([, name, sort]) => [name, valueOf(name, sort, turn)])));
}

eachDatabase('the types of generated statements', (db) => {
  test(
    'hold every value that the statements give on generated rows',
    async () => {
      const randomly = (count, make) => generateCases(count, ({ between }) => make(new RandomSql(between, db.name)));
      const rows = randomly(10, (random) => random.row());
      await db.tables(
        Object.fromEntries(TABLES.map((table) => [table, COLUMNS])),
        `insert into a values ${rows.slice(0, 5)}`,
        `insert into b values ${rows.slice(5, 10)}`,
        VIEW,
      );
      // PostgreSQL would take the tables for large, and spend seconds on compiling each plan.
      if (db.name === 'postgresql') await db.run('analyze');
      const select = (sql, id) => `<select id="q${id}" resultType="map">${escapeXml(sql)}</select>`;

      // Some come out as SQL that this database refuses.
      const candidates = randomly(120, (random) => random.statement());
      const factory = await db.factory(candidates.map(select).join('\n'));
      const runs = (sql, id) => factory.selectMany(`q${id}`, parametersOf(sql, '', id)[0]).then(Boolean, () => false);
      const valid = [];
      for (const [id, sql] of candidates.entries()) if (await runs(sql, id)) valid.push({ id, sql });
      expect(valid.length).toBeGreaterThan(candidates.length / 2);

      const { text, complaintsAbout } = await generated(db.url, valid.map(({ id, sql }) => select(sql, id)).join('\n'));
      const lines = [];
      for (const { id, sql } of valid) {
        for (const parameter of parametersOf(sql, text, id)) {
          const result = await factory.selectMany(`q${id}`, parameter).catch(() => []);
          const distinct = [...new Set(result.map((row) => literal(row)))].slice(0, 40);
          lines.push(
            `{ const rows: Statements['m.q${id}']['result'][] = [${distinct}]; } // ${sql} ${literal(parameter)}`,
          );
        }
      }
      const complaints = await complaintsAbout(lines);
      expect([...new Set(complaints.map((each) => each.replace(/^\{.*?\/\/ |\(\d+,\d+\)/g, '')))]).toEqual([]);

      // Types that claimed nothing would pass too.
      const columns = [...text.matchAll(/^ {2}c\d: (.*);$/gm)].map(([, type]) => type);
      expect(columns.filter((type) => !/null|unknown/.test(type)).length).toBeGreaterThan(columns.length / 5);
      expect(columns.filter((type) => type === 'unknown').length).toBeLessThan(columns.length / 20);
    },
    GENERATED_TIMEOUT_MS,
  );
});
