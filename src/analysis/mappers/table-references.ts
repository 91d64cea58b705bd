import { endOfName, isName, type Token } from '../../sql/tokens';
import { words } from '../../support/words';

export interface TableReference {
  /** Without its schema. Empty for a subquery or a function. */
  readonly name: string;
  readonly alias: string | undefined;
  /** The indexes of its first and last token. */
  readonly first: number;
  readonly last: number;
  /** It is on the outer side of a join, so each of its columns may be null. */
  optional: boolean;
}

const ENDS_LIST = words(
  'where group having order limit offset fetch union intersect except window for set values value select returning lock into ;',
);
const MODIFIERS = words(
  'only lateral low_priority high_priority delayed quick ignore or replace rollback abort fail table into from if exists',
);
const NOT_AN_ALIAS = words(
  'on using join inner left right full cross natural straight_join outer use force ignore partition indexed not default overriding tablesample from when',
);
const FROM_IN_FUNCTION = words('extract substring substr trim overlay');
const LEADS_TO_UPDATE_CLAUSE = words('for key do then on');

/** Every table that a statement names, at any depth. It may name too many, such as a common table expression. */
export function tableReferences(tokens: readonly Token[]): TableReference[] {
  const references: TableReference[] = [];
  /** By enclosing bracket: where its open table list starts among the references. */
  const lists = new Map<number, number>();
  /** Brackets that stand on the outer side of a join. */
  const optionalBrackets = new Set<number>();
  let expecting = false;
  let outer = false;

  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index];
    const { key, parent } = token;
    if (expecting && MODIFIERS.has(key)) continue;
    if (expecting && (key === '(' || (isName(token) && !ENDS_LIST.has(key) && key !== 'with'))) {
      const optional = outer || optionalBrackets.has(parent);
      if (key === '(') {
        if (optional) optionalBrackets.add(index);
        lists.set(index, references.length);
        references.push({ name: '', alias: undefined, first: index, last: index, optional });
      } else {
        const last = endOfName(tokens, index);
        references.push({ name: tokens[last].text, alias: aliasAfter(tokens, last), first: index, last, optional });
        [index, expecting] = [last, false];
      }
      outer = false;
      continue;
    }
    expecting = false;
    if (startsList(tokens, index)) {
      lists.set(parent, references.length);
      [expecting, outer] = [true, false];
    } else if (key === 'join' || (key === 'straight_join' && lists.has(parent))) {
      const side = tokens[index - (tokens[index - 1]?.key === 'outer' ? 2 : 1)]?.key;
      if (side === 'right' || side === 'full')
        references.slice(lists.get(parent)).forEach((left) => (left.optional = true));
      [expecting, outer] = [true, side === 'left' || side === 'full'];
    } else if (key === ',') [expecting, outer] = [lists.has(parent), false];
    else if (ENDS_LIST.has(key) && tokens[index - 1]?.key !== '.' && !isIndexHint(tokens, index)) lists.delete(parent);
  }
  return references;
}

function isIndexHint(tokens: readonly Token[], index: number): boolean {
  return [1, 2].some((back) => tokens[index - back]?.key === 'index');
}

function startsList(tokens: readonly Token[], index: number): boolean {
  const { key, parent } = tokens[index];
  const before = tokens[index - 1]?.key;
  const after = tokens[index + 1]?.key;
  if (before === '.') return false;
  if (key === 'from') return before !== 'distinct' && !FROM_IN_FUNCTION.has(tokens[parent - 1]?.key);
  if (key === 'update') return !LEADS_TO_UPDATE_CLAUSE.has(before);
  if (key === 'using') return after !== '(' && parent === -1;
  return ['insert', 'replace', 'merge', 'truncate', 'table'].includes(key) && after !== '(' && before !== 'then';
}

function aliasAfter(tokens: readonly Token[], last: number): string | undefined {
  const next = tokens[last + 1];
  if (next?.key === 'as') return tokens[last + 2]?.text;
  return isName(next) && !ENDS_LIST.has(next.key) && !NOT_AN_ALIAS.has(next.key) ? next.text : undefined;
}
