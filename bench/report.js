import { readFileSync, writeFileSync } from 'node:fs';
import { fullTitle, LIBRARIES } from './workloads.js';

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The median of the ratios round by round, which cancels what drifts during the run. */
const ratio = ({ rounds }, subject, against, measure = 'wall') =>
  median(rounds[subject].map((round, at) => round[measure] / rounds[against][at][measure]));
const time = (ms) => (ms >= 1 ? `${ms.toPrecision(ms >= 1000 ? 4 : 3)} ms` : `${(ms * 1000).toPrecision(3)} µs`);
const relative = (value) => (value < 0.3 ? `${(1 / value).toFixed(1)}× faster` : value.toFixed(2));
const table = (head, rows) => [head, head.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');

const wallOf = (result, name) => median(result.rounds[name].map((round) => round.wall));

/** Our contender's time, the fastest peer, both ratios to that, and the verdict. */
function againstFastest(result) {
  const [subject, ...peers] = result.contenders;
  const [fastest] = peers.toSorted((a, b) => ratio(result, subject, b) - ratio(result, subject, a));
  const { most } = result;
  const wall = ratio(result, subject, fastest);
  const target = most < 0.3 ? `≥ ${Math.round(1 / most)}× faster` : `≤ ${most.toFixed(2)}`;
  const others = peers.filter((peer) => peer !== fastest);
  return {
    cells: [
      time(wallOf(result, subject)),
      fastest,
      relative(wall),
      relative(ratio(result, subject, fastest, 'cpu')),
      `${target}: ${wall <= most ? 'met' : '**missed**'}`,
    ],
    others: others.map((peer) => `${peer}: ${ratio(result, subject, peer).toFixed(2)}`).join('; '),
  };
}

export function tables(results) {
  const inTable = (name) => results.filter((result) => result.table === name);
  const head = ['Workload', 'Time', 'Against', 'Wall', 'CPU', 'Target'];
  const onServer = (server) =>
    table(
      [...head, 'Wall against the others'],
      results
        .filter((result) => result.server === server)
        .map((result) => {
          const { cells, others } = againstFastest(result);
          return [result.title, ...cells, others];
        }),
    );
  const compared = inTable('libraries');
  const libraries = LIBRARIES.map((name) => [
    name,
    ...compared.map(
      (result) => `${ratio(result, name, 'mysql2').toFixed(2)} (${ratio(result, name, 'mysql2', 'cpu').toFixed(2)})`,
    ),
  ]);
  const times = (factor) => `${factor.toFixed(1)}×`;
  const growth = results
    .filter((result) => result.growth)
    .map((result) => {
      const { wall, withoutGc, bytes, peerWall } = result.growth;
      return [
        fullTitle(result),
        times(wall),
        times(withoutGc),
        times(bytes),
        `${result.contenders[1]}: ${times(peerWall)}`,
      ];
    });
  return {
    mariadb: onServer('MariaDB'),
    postgresql: onServer('PostgreSQL'),
    libraries: table(['', ...compared.map(({ title }) => title)], libraries),
    others: table(
      head,
      inTable('others').map((result) => [result.title, ...againstFastest(result).cells]),
    ),
    growth: table(
      ['Workload at ten times the size', 'Time', 'Less GC pauses', 'Allocated', 'Time of its peer'],
      growth,
    ),
  };
}

function chart(results) {
  const [left, unit, row, widest] = [150, 170, 17, 3.2];
  const compared = results.filter((result) => result.table === 'libraries');
  const height = LIBRARIES.length * row + 36;
  const groups = compared.map((result, group) => {
    const bars = LIBRARIES.map((name, at) => {
      const [value, y] = [ratio(result, name, 'mysql2'), 22 + at * row];
      const width = Math.round(Math.min(value, widest) * unit);
      return `<text x="${left - 8}" y="${y + 11}" text-anchor="end">${name}</text><rect x="${left}" y="${y}" width="${width}" height="13" fill="${name === 'tybatis' ? '#0969da' : '#afb8c1'}"/><text x="${left + width + 6}" y="${y + 11}">${value.toFixed(2)}${value > widest ? ' (bar cut)' : ''}</text>`;
    });
    return `<g transform="translate(0 ${40 + group * height})"><text x="${left}" y="14" font-weight="bold">${result.title}</text>\n${bars.join('\n')}</g>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="800" height="${40 + compared.length * height}" font-family="sans-serif" font-size="12" fill="#1f2328"><rect width="100%" height="100%" fill="#fff"/>
<text x="${left}" y="24" font-size="15" font-weight="bold">Wall time against hand-written mysql2 (shorter is faster)</text>\n${groups.join('\n')}</svg>\n`;
}

/** Replaces what stands between the page's markers, and redraws its chart. */
export function writeDocs(results, setting) {
  const page = new URL('../docs/performance.md', import.meta.url);
  const parts = { ...tables(results), setting };
  writeFileSync(
    page,
    readFileSync(page, 'utf8').replace(
      /(<!-- bench:(\w+) -->)[^]*?(<!-- \/bench -->)/g,
      (_, start, name, end) => `${start}\n\n${parts[name]}\n\n${end}`,
    ),
  );
  writeFileSync(new URL('../docs/performance.svg', import.meta.url), chart(results));
}
