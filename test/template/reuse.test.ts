import fc from 'fast-check';
import { managerOf } from '../support';
import { User } from '../support/rendering';

describe('a statement that is rendered again', () => {
  test('a much-used statement, whose steps are generated, renders as a new one does', () => {
    const xml = `<select id="q">#{size} #{constructor} #{a.name} #{a.initial} #{a.active} #{a.hasRole} #{b.length} #{x-y;} #{late}
      <choose><when test="a != null and a != ''">#{a}</when><when test="b.a != null"><bind name="late" value="b.a / 2.0"/>\${late / 2}</when><otherwise>-</otherwise></choose>
      <foreach collection="xs" item="a" index="i" nullable="true" open="#{a}" separator="#{i}"><if test="a.name != null">#{a.name}</if><foreach collection="xs" item="b">#{b}</foreach>#{b}</foreach></select>`;
    const hot = managerOf(xml);
    hot.render('q', { xs: Array(50).fill(1) });
    const throwing = {
      get name() {
        throw new Error('thrown');
      },
    };
    const value = fc.constantFrom(
      undefined,
      null,
      0,
      4,
      '',
      'text',
      () => 1,
      new User(),
      { name: 'n' },
      { a: 8 },
      new Map([['name', 'm']]),
      [1],
      throwing,
    );
    const fields = fc.record(
      {
        a: value,
        b: value,
        size: value,
        late: value,
        xs: fc.oneof(fc.array(value, { maxLength: 2 }), fc.constant({ k: 1 })),
      },
      { requiredKeys: [] },
    );
    const outcome = (manager, parameter) => {
      try {
        return manager.render('q', parameter);
      } catch (error) {
        return error.message;
      }
    };
    const parameter = fc.oneof(
      fields,
      fields.map((own) => new Map(Object.entries(own))),
      value,
    );
    fc.assert(
      fc.property(parameter, (given) => void expect(outcome(hot, given)).toEqual(outcome(managerOf(xml), given))),
      { seed: 11, numRuns: 500 },
    );
  });

  test('a value never changes the SQL, and a kept shape is the one that a new manager writes', () => {
    const xml = `<select id="q">select <foreach collection="xs" item="x" separator=","><if test="x != ''">#{x}</if></foreach><where><if test="s != null">and s = #{s}</if><if test="ns != null">or n in (#{ns})</if></where></select>`;
    const warm = managerOf(xml);
    const parameter = fc.record({
      xs: fc.array(fc.string(), { maxLength: 3 }),
      s: fc.option(fc.string()),
      ns: fc.option(fc.array(fc.nat(), { maxLength: 2 })),
    });
    fc.assert(
      fc.property(parameter, (given) => {
        const rendered = warm.render('q', given);
        expect(rendered).toEqual(managerOf(xml).render('q', given));
        expect(rendered.values).toEqual([
          ...given.xs.filter(Boolean),
          ...(given.s === null ? [] : [given.s]),
          ...(given.ns ?? []),
        ]);
        expect(rendered.sql.split('?')).toHaveLength(rendered.values.length + 1);
      }),
      { seed: 7, numRuns: 300 },
    );
  });
});
