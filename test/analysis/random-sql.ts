/** Tables that all have the same columns: of each sort one that is NOT NULL, and one that is not. */
export const COLUMNS =
  'n int not null, nn int, m decimal(6, 2) not null, mn decimal(6, 2), s varchar(9) not null, sn varchar(9), d date not null, dn date';
export const TABLES = ['a', 'b', 'hollow'];
export const VIEW =
  'create view v as select a.n, b.n as nn, a.m, b.m as mn, a.s, b.sn, a.d, b.d as dn from a left join b on b.n = a.nn';

const SORTS = { number: ['n', 'nn', 'm', 'mn'], text: ['s', 'sn'], date: ['d', 'dn'] };
const SHAPE = [
  ['n', 'whole'],
  ['nn', 'whole'],
  ['m', 'number'],
  ['mn', 'number'],
  ['s', 'text'],
  ['sn', 'text'],
  ['d', 'date'],
  ['dn', 'date'],
];

/** Writes selects and rows at random, from the seeded `between` of `generateCases`. */
export class RandomSql {
  #aliases = 0;
  #commonTables = [];

  constructor(
    readonly between,
    readonly dialect,
  ) {}

  below(limit) {
    return this.between(0, limit - 1);
  }

  pick(...choices) {
    const possible = choices.filter((choice) => choice !== false);
    const chosen = possible[this.below(possible.length)];
    return typeof chosen === 'function' ? chosen() : chosen;
  }

  row() {
    const [n, m, s, d] = [
      () => this.below(4),
      () => this.pick(0, 2, 1.5),
      () => this.pick("''", "'x'", "'y'"),
      () => `'2024-01-0${1 + this.below(2)}'`,
    ];
    return `(${[n, m, s, d].flatMap((value) => [value(), this.pick(value, 'null')])})`;
  }

  statement() {
    const common = this.pick(
      '',
      '',
      () => `with w as (${this.query(1, SHAPE)}) `,
      () =>
        `with recursive w (n, nn, m, mn, s, sn, d, dn) as (select 0, n, m, m, s, s, d, d from a union all select w.n + 1, ${SHAPE.slice(1).map(([name]) => this.pick(`w.${name}`, `w.${name[0]}`, `w.${name[0]}n`, `b.${name}`))} from w join b on b.n = w.n where w.n < 3) `,
    );
    if (common) this.#commonTables = ['w', 'w'];
    const shape = ['c1', 'c2', 'c3', 'c4'].map((name) => [name, this.pick('number', 'whole', 'text', 'date', 'truth')]);
    return common + this.pick(...Array(9).fill(() => this.query(2, shape)), () => this.usingJoin());
  }

  usingJoin() {
    const table = () => this.pick(...TABLES, 'v');
    return `select * from ${table()} x ${this.joinType()} join (select sn, n as k, nn from ${table()}) y using (${this.pick('nn', 'nn, sn', 'sn')})`;
  }

  query(depth, shape) {
    const select = () => this.select(depth, shape);
    const operator = () => this.pick('union', 'union all', 'intersect', 'except');
    return this.pick(select, select, select, select, () => `${select()} ${operator()} ${select()}`);
  }

  select(depth, shape, outer = []) {
    const { from, aliases } = this.from(depth);
    const rows = { aliases: [...aliases, ...outer], depth };
    const where = this.pick('', () => ` where ${this.value('truth', rows, 2)}`);
    const keys = Object.keys(SORTS).map((sort) => this.column(sort === 'number' ? 'whole' : sort, { aliases }));
    const totals = { mysql: `${keys} with rollup`, postgresql: `${this.pick('rollup', 'cube')} (${keys})` }[
      this.dialect
    ];
    const [scope, groupBy] = this.pick(
      [{ ...rows, windows: true }, ''],
      [{ ...rows, windows: true }, ''],
      [{ rows, keys }, ` group by ${keys}`],
      totals !== undefined && [{ rows, keys }, ` group by ${totals}`],
      [{ rows, keys: this.dialect === 'postgresql' ? [] : keys }, ''],
    );
    const items = shape.map(([name, sort]) => `${this.value(sort, scope, this.below(3))} as ${name}`);
    return `select ${items.join(', ')} from ${from}${where}${groupBy}`;
  }

  joinType() {
    return this.pick('inner', 'left', 'left', 'right', this.dialect !== 'mysql' && 'full');
  }

  from(depth) {
    const aliases = [];
    const source = () => {
      const derived = depth > 0 && (() => `(${this.query(depth - 1, SHAPE)})`);
      const table = this.pick('a', 'b', ...TABLES, 'v', ...this.#commonTables, derived);
      aliases.push(`t${++this.#aliases}`);
      return `${table} ${aliases.at(-1)}`;
    };
    let from = source();
    for (let joins = this.below(3); joins > 0; joins--) {
      const before = { aliases: [...aliases] };
      from += ` ${this.joinType()} join ${source()} on ${this.column('whole', before)} = ${this.column('whole', { aliases: aliases.slice(-1) })}`;
      from += this.pick('', '', () => ` ${this.pick('and', 'or')} ${this.value('truth', { aliases }, 1)}`);
    }
    return { from, aliases };
  }

  column(sort, { aliases, keys }) {
    if (keys) return keys[{ text: 1, date: 2 }[sort] ?? 0] ?? this.constant(sort);
    return `${this.pick(...aliases)}.${this.pick(...(SORTS[sort] ?? ['n', 'nn']))}`;
  }

  constant(sort) {
    if (sort === 'date') return 'current_date';
    return sort === 'text' ? this.pick("'x'", "''") : this.pick('0', '2', sort === 'number' && '1.5');
  }

  value(sort, scope, size) {
    if (sort === 'truth') return this.truth(scope, size);
    const column = () => (scope.rows && this.below(2) ? this.aggregate(sort, scope.rows) : this.column(sort, scope));
    if (size === 0) return this.pick(column, column, column, column, () => this.constant(sort));
    const of = (other = sort) => this.value(other, scope, size - 1);
    const bound = () => `#{${sort}${++this.#aliases}}`;
    const call =
      (name, ...args) =>
      () =>
        `${name}(${args.map((arg) => (typeof arg === 'function' ? arg() : arg)).join(', ')})`;
    const [text, date] = [() => of('text'), () => of('date')];
    const isSqlite = this.dialect === 'sqlite';
    const ofSort = {
      whole: [call('length', text), call('abs', of), () => `(${of()} ${this.pick('+', '-', '*')} ${of()})`],
      number: [
        () => `(${of()} ${this.pick('+', '*')} ${this.pick(of, bound)})`,
        () => `(${of()} / ${this.dialect === 'postgresql' ? '2' : of()})`,
        call('round', of),
        () => `cast(${of()} as decimal(9, 2))`,
      ],
      text: [
        call('upper', of),
        call('concat', of, of),
        call('substr', of, 2),
        call('replace', of, "'x'", of),
        () => `cast(${of('whole')} as char(9))`,
        this.dialect !== 'mysql' && (() => `(${of()} || ${of()})`),
      ],
      date: [call('date', date)],
    };
    return this.pick(
      ...ofSort[sort],
      call('coalesce', of, of),
      call('coalesce', () => this.column(sort, scope), bound),
      call('nullif', of, of),
      call(isSqlite ? 'max' : 'greatest', of, of),
      () =>
        `case when ${of('truth')} then ${of()}${this.pick(
          '',
          () => ` else ${of()}`,
          () => ` else ${of()}`,
        )} end`,
      () =>
        [this.column(sort, scope)].map(
          (own) =>
            `case when ${own} is ${this.pick('', 'not ')}null then ${this.pick(own, of)} else ${this.pick(own, of)} end`,
        )[0],
      scope.windows === true && (() => this.window(sort, { ...scope, windows: false })),
      scope.depth > 0 && (() => `(${this.select(0, [['c', sort]], scope.aliases)}${this.pick(' limit 1', '')})`),
    );
  }

  aggregate(sort, rows) {
    const isNumber = sort === 'whole' || sort === 'number';
    const name = this.pick('min', 'max', isNumber && 'count', isNumber && 'sum', sort === 'number' && 'avg');
    const filter =
      this.dialect !== 'mysql' && this.below(4) === 0
        ? ` filter (where ${this.truth({ aliases: rows.aliases }, 0)})`
        : '';
    return `${name}(${this.value(sort, { aliases: rows.aliases }, this.below(2))})${filter}`;
  }

  window(sort, scope) {
    const [value, order] = [this.column(sort, scope), `order by ${this.column('whole', scope)}`];
    const frame = this.pick(
      '',
      ' rows between 1 preceding and current row',
      ' rows between 1 following and 2 following',
    );
    return this.pick(
      `${this.pick('min', 'first_value', 'last_value')}(${value}) over (${order}${frame})`,
      `lag(${value}) over (${order})`,
      `case when ${value} is not null then first_value(${value}) over (${order}) else ${this.constant(sort)} end`,
      this.dialect !== 'mysql' && `lead(${value}, 1, ${this.column(sort, scope)}) over (${order})`,
      sort === 'whole' && `rank() over (${order})`,
    );
  }

  truth(scope, size) {
    const sort = this.pick('whole', 'whole', 'text', 'date');
    const value = () => this.value(sort, { ...scope, windows: false }, Math.max(size - 1, 0));
    const inner = () => this.truth(scope, size - 1);
    const not = this.pick('', 'not ');
    const nullSafe = { mysql: '<=>', postgresql: `is ${not}distinct from`, sqlite: `is ${not}` }[this.dialect];
    const rows = () => `(select ${this.column(sort, { aliases: ['z'] })} from ${this.pick(...TABLES)} z)`;
    return this.pick(
      () => `${value()} ${this.pick('=', '<>', '>=', nullSafe)} ${value()}`,
      () => `${value()} is ${not}null`,
      () => `${value()} ${not}in ${this.pick(`(${value()}, ${value()})`, rows)}`,
      () => `${value()} ${not}between ${value()} and ${value()}`,
      size > 0 && (() => `${inner()} ${this.pick('and', 'or')} ${inner()}`),
      size > 0 && (() => `${not}(${inner()} ${this.pick('and', 'or')} ${inner()})`),
      size > 0 && (() => `(${inner()}) is ${not}${this.pick('true', 'false')}`),
    );
  }
}
