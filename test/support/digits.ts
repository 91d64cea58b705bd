/** A FROM list that joins the digits 0 to 9 `count` times, as d0, d1 and so on: 10 ** count rows from no table. */
export const digits = (count) =>
  Array.from(
    { length: count },
    (_, at) => `(${[...'0123456789'].map((n) => `select ${n} as n`).join(' union all ')}) d${at}`,
  ).join(', ');
