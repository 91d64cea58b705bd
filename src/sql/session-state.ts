import { words } from '../support/words';
import type { FunctionCall } from './calls';
import type { Block, Outline } from './outline/nodes';
import { closeOf } from './tokens';

/**
 * What a text leaves behind on its connection that may change what later selects give, such as a search path, a role,
 * a variable or a temporary table. `transaction` is state that ends with the transaction.
 */
export type StateChange = 'connection' | 'transaction' | undefined;

const CHANGES_STATE = words('set reset use discard');
/** With one of these, a MySQL SET also commits, writes or runs another statement. */
const DOES_MORE_THAN_SET = words('autocommit statement password global persist persist_only default');

export function stateChangeOf(outline: Outline, calls: readonly FunctionCall[]): StateChange {
  const changes = [
    ...outline.statements.map((statement) => changeByStatement(outline, statement)),
    ...calls.filter(({ name }) => name === 'set_config').map(({ at }) => changeBySetConfig(outline, at)),
  ];
  if (changes.includes('connection') || assignsVariable(outline)) return 'connection';
  return changes.includes('transaction') ? 'transaction' : undefined;
}

/** Whether it changes nothing but that state, and so no rows. */
export function onlySetsState({ tokens, statements, nested, syntax }: Outline): boolean {
  if (statements.length !== 1 || !CHANGES_STATE.has(statements[0].verb) || nested.size > 0) return false;
  if (syntax.dialect === 'postgresql') return true;
  return statements[0].verb !== 'reset' && !tokens.some(({ key }) => DOES_MORE_THAN_SET.has(key));
}

function changeByStatement({ tokens, syntax }: Outline, { verb, span }: Block): StateChange {
  const [, second, third, fourth] = tokens.slice(span.start, span.start + 4).map(({ key }) => key);
  if (verb === 'create') return [second, third, fourth].some(isTemporary) ? 'connection' : undefined;
  if (!CHANGES_STATE.has(verb) || second === 'statement') return undefined;
  const endsWithTransaction =
    syntax.dialect === 'postgresql' && ['local', 'transaction', 'constraints'].includes(second);
  return endsWithTransaction ? 'transaction' : 'connection';
}

function isTemporary(keyword: string | undefined): boolean {
  return keyword === 'temp' || keyword === 'temporary';
}

/** Its last argument says whether the setting is local to the transaction. */
function changeBySetConfig({ tokens }: Outline, name: number): StateChange {
  const close = closeOf(tokens, name + 1);
  return tokens[close - 1].key === 'true' && tokens[close - 2].key === ',' ? 'transaction' : 'connection';
}

/** As in MySQL's `select … into @tenant` and PostgreSQL's `select … into temp recent`. */
function assignsVariable({ tokens, syntax }: Outline): boolean {
  return tokens.some(({ keyword }, at) => {
    const next = tokens[at + 1]?.key;
    if (keyword === 'into') return next === '@' || (isTemporary(next) && syntax.dialect === 'postgresql');
    return keyword === ':=' && tokens[at - 2]?.key === '@';
  });
}
