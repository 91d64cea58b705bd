import { joinParts } from '../../sql/dialect';
import type { Syntax } from '../../sql/syntax';
import { type Token, tokenize } from '../../sql/tokens';
import { words } from '../../support/words';
import type { Described, Describer } from '../mappers/describer';
import { GUESSES, type Variant, type Variants } from '../mappers/variants';

const MARK = 'tybatis_guess';
/** Text in these clauses can bring no table and no label, unless it is written to. */
const CLOSED_CLAUSES = words('where having order group limit set values');
const OPEN_CLAUSES = words('select from join on into update using with');

export interface Guessed {
  readonly variant: Variant;
  readonly described: Described;
  /** Whatever its `${…}` hold, the names around them mean the same. */
  readonly isCertain: boolean;
}

/** The forms of a statement that have an unknown `${…}`, each with a text for it that gets past the database's parser. */
export async function guessedForms(variants: Variants, describer: Describer): Promise<Guessed[]> {
  const marked = variants.covering(MARK);
  const attempts = GUESSES.map((guess) => variants.covering(guess));
  const forms: Guessed[] = [];
  for (const [position, variant] of marked.entries()) {
    if (variant.trustworthy) continue;
    const standing = standingOfMarks(variant, describer.database.syntax);
    if (standing === 'in a name') continue;
    for (const attempt of attempts) {
      const described = await describer.describe(attempt[position].shape);
      const { verdict } = described;
      if (verdict.kind === 'refused' && (await describer.unknownColumns(described)).length === 0) continue;
      forms.push({ variant, described, isCertain: standing === 'closed' });
      break;
    }
  }
  return forms;
}

function standingOfMarks({ shape, guessed }: Variant, syntax: Syntax): 'closed' | 'open' | 'in a name' {
  const tokens = tokenize(joinParts(shape.parts, syntax.dialect), syntax);
  const marks = [...tokens.keys()].filter((at) => tokens[at].kind !== 'string' && tokens[at].text.includes(MARK));
  const isInName = (at: number): boolean =>
    tokens[at].text !== MARK ||
    tokens[at + 1]?.key === '.' ||
    ['from', 'join', 'into', 'update'].includes(tokens[at - 1]?.key);
  if (marks.some(isInName) || guessed.some(({ identifier }) => identifier)) return 'in a name';
  return marks.every((at) => CLOSED_CLAUSES.has(clauseAround(tokens, at))) ? 'closed' : 'open';
}

function clauseAround(tokens: readonly Token[], at: number): string {
  let { depth } = tokens[at];
  for (const token of tokens.slice(0, at).reverse()) {
    depth = Math.min(depth, token.depth);
    if (token.depth === depth && (CLOSED_CLAUSES.has(token.keyword) || OPEN_CLAUSES.has(token.keyword)))
      return token.keyword;
  }
  return '';
}
