import type { Statement } from '../mapper/model';
import type { SqlText } from '../sql/sql-text';
import { tokenize } from '../sql/tokens';
import { visit } from '../template/nodes';

/** For the usual slips, to which a database only says "syntax error" or "unknown column". */
export function hintFor(reason: string, statement: Statement, { sql, syntax }: SqlText): string | undefined {
  const tokens = tokenize(sql, syntax);
  if (/syntax|incomplete|named parameter/i.test(reason)) {
    if (tokens[0]?.key === 'update' && !tokens.some(({ key }) => key === 'set'))
      return 'The <set> came out empty: the parameter has none of the properties that it tests.';
    if (tokens.some(({ key }, at) => key === 'values' && tokens[at + 1]?.key !== '('))
      return 'An empty <foreach> writes no row after VALUES. Skip the call, or use batch(), which takes an empty list.';
    const list = tokens.findIndex(
      ({ key, parent }, at) =>
        key === 'in' &&
        tokens[at + 1]?.key !== '(' &&
        tokens[parent - 1]?.key !== 'position' &&
        tokens[at - 1]?.key !== 'lock',
    );
    if (list !== -1 && tokens[list + 1]?.kind === 'placeholder') return 'A list needs its brackets: in (#{ids}).';
    if (list !== -1)
      return 'An empty <foreach> writes nothing after IN. Write in (#{ids}), where an empty list matches nothing.';
    if (tokens.some(({ key, end }) => key === '?' || (key === ':' && /\w/.test(sql[end] ?? ''))))
      return 'If a ? or :name stands for a value, write #{name}.';
  }
  let substituted: string | undefined;
  let previous = '';
  visit(statement.template.nodes, (node) => {
    if (typeof node !== 'string' && node.kind === 'substitution' && /(=|\blike)\s*$/i.test(previous))
      substituted ??= node.formula.text;
    previous = typeof node === 'string' ? node : '';
  });
  return substituted && /syntax|column/i.test(reason)
    ? `\${${substituted}} is pasted in as SQL. For a value, write #{${substituted}}.`
    : undefined;
}
