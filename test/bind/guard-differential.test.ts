import { eachDatabase } from '../support';
import { generateCases, GENERATED_TIMEOUT_MS, quoted } from '../support/generated';

eachDatabase('generated writes', (db) => {
  const q = (name) => (db.name === 'mysql' ? `\`${name}\`` : `"${name}"`);

  /** A WHERE that is there only when the parameter has `name`. */
  const optionalWhere = ({ pick }, name) =>
    pick(
      `<where><if test="${name} != null">and id = #{${name}}</if></where>`,
      `<if test="${name} != null">where id = #{${name}}</if>`,
      `<trim prefix="WHERE" prefixOverrides="or"> /* where; */ <if test="${name} != null">or id = #{${name}}</if></trim>`,
      `<choose><when test="${name} != null">where id = #{${name}}</when></choose> -- where;\n`,
    );

  function statementOf(dice) {
    const { pick, maybe } = dice;
    const table = quoted(db, dice, 'where');
    const [own, inner] = [pick('given', 'given', 'missing', 'fixed', 'none'), pick('given', 'missing')];
    const where = { fixed: "where id > 2 and ';' = ';'", none: '' }[own] ?? optionalWhere(dice, own);
    const value = pick('zone', '#{given}', `(select count(*) from other ${optionalWhere(dice, inner)})`);
    const write = pick(`update ${table} set zone = zone + ${value} ${where}`, `delete from ${table} ${where}`);
    const forms = [write, write + db.pick({ mysql: ' order by id limit 9', other: maybe(' returning id') })];
    if (db.name !== 'mysql') forms.push(`with c as (select id from other ${optionalWhere(dice, inner)}) ${write}`);
    if (db.name === 'postgresql')
      forms.push(`with c as (${write} returning id) insert into other select id from c where id > 1`);
    return { sql: pick(...forms), losesWhere: own === 'missing' };
  }

  test(
    'a script is refused just when a statement lost its own WHERE, and otherwise does what its statements do alone',
    async () => {
      const scripts = generateCases(50, (dice) => dice.listOf(1, 3, () => statementOf(dice)));
      const elementsOf = (script, at) => [
        `<update id="s${at}">${script.map(({ sql }) => sql).join(';')}</update>`,
        ...script.map(({ sql }, part) => `<update id="s${at}_${part}">${sql}</update>`),
      ];
      const factory = await db.factory(scripts.flatMap(elementsOf).join(''));
      await db.tables({ [q('where')]: 'id int, zone int', other: 'id int' });
      async function outcome(ids) {
        await db.run(`delete from ${q('where')}`, 'delete from other', 'insert into other values (1), (2)');
        await db.run(`insert into ${q('where')} values (1, 1), (2, 2), (3, 3), (4, 4)`);
        let code;
        for (const id of ids) await factory.update(id, { given: 2 }).catch((error) => (code = error.code));
        const rows = await db.rows(
          `select id, zone from ${q('where')} union all select id, 0 from other order by 1, 2`,
        );
        return { code, rows };
      }
      for (const [at, script] of scripts.entries()) {
        const expected = script.some(({ losesWhere }) => losesWhere)
          ? { ...(await outcome([])), code: 'FULL_TABLE_WRITE' }
          : { ...(await outcome(script.map((_, part) => `s${at}_${part}`))), code: undefined };
        expect([script, await outcome([`s${at}`])]).toEqual([script, expected]);
      }
    },
    GENERATED_TIMEOUT_MS,
  );
});
