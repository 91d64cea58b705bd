import { mapper } from '../support';
import { project } from '../support/cli';

/** Each line of `lines` is that line of the file. Gives the findings as [line, severity, rule, message]. */
export async function check(lines, args = [], files = {}) {
  const { tybatis } = project({ 'mapper/m.xml': mapper(lines.join('\n')), ...files });
  const { code, stdout, stderr } = await tybatis('check', '--format', 'json', ...args);
  expect(stderr).not.toMatch(/Error/);
  const { findings, summary } = JSON.parse(stdout);
  expect(code).toBe(summary.errors > 0 ? 1 : 0);
  return findings.map(({ line, severity, rule, message }) => [line, severity, rule, message]);
}

export const finding = (line, severity, rule, text) => [line, severity, rule, expect.stringMatching(text)];
