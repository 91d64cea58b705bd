import type { Statement } from '../mapper/model';
import type { SqlText } from '../sql/sql-text';
import { type Token, tokenize } from '../sql/tokens';
import { words } from '../support/words';
import { visit } from '../template/nodes';

type Hint = (tokens: readonly Token[], text: SqlText) => string | undefined;

const SYNTAX_FAULT = /syntax|incomplete|named parameter|not allowed|no parameter|supplies \d+ param|cannot use a/i;
const TAKES_NO_VALUES = words(
  'create alter drop truncate grant revoke comment show pragma listen notify lock use copy do set',
);
const BEFORE_NAME = words('from join into update table .');

/** For the usual slips, to which a database only says "syntax error" or "unknown column". */
export function hintFor(reason: string, statement: Statement, text: SqlText): string | undefined {
  if (SYNTAX_FAULT.test(reason)) {
    const tokens = tokenize(text.sql, text.syntax);
    for (const hint of [emptySet, emptyValues, emptyList, unbindable, foreignPlaceholder, unknownEscape]) {
      const found = hint(tokens, text);
      if (found) return found;
    }
  }
  return /syntax|column/i.test(reason) ? pastedValue(statement) : undefined;
}

const emptySet: Hint = (tokens) => {
  if (tokens[0]?.key !== 'update' || tokens.some(({ key }) => key === 'set')) return undefined;
  return 'The <set> came out empty: the parameter has none of the properties that it tests.';
};

const emptyValues: Hint = (tokens) => {
  if (!tokens.some(({ key }, at) => key === 'values' && tokens[at + 1]?.key !== '(')) return undefined;
  return 'An empty <foreach> writes no row after VALUES. Skip the call, or use batch(), which takes an empty list.';
};

const emptyList: Hint = (tokens) => {
  const lacksList = ({ key, parent }: Token, at: number): boolean =>
    key === 'in' &&
    tokens[at + 1]?.key !== '(' &&
    tokens[parent - 1]?.key !== 'position' &&
    tokens[at - 1]?.key !== 'lock';
  const at = tokens.findIndex(lacksList);
  if (at === -1) return undefined;
  if (tokens[at + 1]?.kind === 'placeholder') return 'A list needs its brackets: in (#{ids}).';
  return 'An empty <foreach> writes nothing after IN. Write in (#{ids}), where an empty list matches nothing.';
};

/** Java's MySQL driver pastes values into the SQL, so mappers have them in places where no server binds one. */
const unbindable: Hint = (tokens, text) => {
  for (const [at, { slot }] of tokens.entries()) {
    const advice = slot >= 0 ? adviceOnPlace(tokens, at, text) : undefined;
    if (advice) return `The database cannot bind a value there. ${advice}`;
  }
  return undefined;
};

function adviceOnPlace(tokens: readonly Token[], at: number, { dialect, effects }: SqlText): string | undefined {
  const before = tokens[at - 1] as Token | undefined;
  const after = tokens[at + 1] as Token | undefined;
  const keyword = before?.keyword ?? '';
  if (before?.kind === 'string' || after?.kind === 'string') return "Join the parts: concat('%', #{text}, '%').";
  if (keyword === 'interval' && dialect === 'postgresql')
    return "Write #{days} * interval '1 day', or #{text}::interval.";
  if (['date', 'time', 'timestamp'].includes(keyword))
    return `Write cast(#{value} as ${keyword === 'timestamp' && dialect === 'mysql' ? 'datetime' : keyword}).`;
  if (keyword === 'separator') return "Write separator '${text, allow=;|-}', naming the texts that are allowed.";
  if (keyword === '>' && dialect === 'mysql' && ['-', '>'].includes(tokens[at - 2]?.key))
    return 'Write json_extract(doc, #{path}).';
  if (keyword === 'is' || (keyword === 'not' && tokens[at - 2]?.key === 'is')) {
    return `Write ${dialect === 'mysql' ? '<=>' : 'is not distinct from'} #{value}.`;
  }
  const isName = BEFORE_NAME.has(keyword) && tokens[at].parent === -1;
  if (isName || keyword === 'as' || after?.key === '.') return 'For a name, write ${name, as=identifier}.';
  if (tokens[at - 2]?.key === 'by' && (after === undefined || after.key === ','))
    return 'For a direction, write ${direction, allow=asc|desc}.';
  if (effects.verb === 'set' && dialect === 'postgresql') return "Write select set_config('name', #{value}, false).";
  if (!TAKES_NO_VALUES.has(effects.verb)) return undefined;
  return `${effects.verb.toUpperCase()} takes none: write \${…}, guarded with allow=a|b or as=identifier.`;
}

const foreignPlaceholder: Hint = (tokens, { sql }) => {
  const found = tokens.some(({ key, end }) => key === '?' || (key === ':' && /\w/.test(sql[end] ?? '')));
  return found ? 'If a ? or :name stands for a value, write #{name}.' : undefined;
};

const unknownEscape: Hint = (tokens, { dialect }) => {
  if (dialect === 'mysql' || !tokens.some(({ key }) => key === '{')) return undefined;
  return "That JDBC escape in braces is not known. Write it in the database's own SQL.";
};

function pastedValue({ template }: Statement): string | undefined {
  let substituted: string | undefined;
  let previous = '';
  visit(template.nodes, (node) => {
    const followsComparison = /(=|\blike)\s*$/i.test(previous);
    if (typeof node !== 'string' && node.kind === 'substitution' && followsComparison)
      substituted ??= node.formula.text;
    previous = typeof node === 'string' ? node : '';
  });
  return substituted && `\${${substituted}} is pasted in as SQL. For a value, write #{${substituted}}.`;
}
