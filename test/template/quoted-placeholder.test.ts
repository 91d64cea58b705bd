import { expectFailure, managerOf } from '../support';

test('with lenientExpressions, a placeholder in quotes only fails a call that reaches it', async () => {
  const xml = `<select id="find">select 1 <if test="name != null">where name like '%#{name}%'</if></select>`;
  const lenient = managerOf(xml, { settings: { lenientExpressions: true } });
  expect(lenient.render('m.find', {}).sql).toBe('select 1');
  await expectFailure(() => lenient.render('m.find', { name: 'a' }), 'INVALID_MAPPER', 'inside quotes');
  await expectFailure(() => managerOf(xml).render('m.find', {}), 'INVALID_MAPPER', 'inside quotes');
});
