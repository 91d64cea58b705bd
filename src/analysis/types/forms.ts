import type { Statement } from '../../mapper/model';
import { ensure } from '../../support/kinds';
import type { Slot } from '../../template/nodes';
import type { Expectation } from '../infer/context';
import { infer } from '../infer/infer';
import { type Described, type Describer, piecesOf } from '../mappers/describer';
import { GUESSES, Variants } from '../mappers/variants';
import { parameterTypesOf } from './server-types';

/** One way in which a statement's dynamic SQL comes out, and what the database says of it. */
export interface Form extends Described {
  /** It has none of its optional parts, and may well be no SQL at all then. */
  readonly isBare: boolean;
  /** No `${…}` in it had to be made up where that matters. */
  readonly trustworthy: boolean;
}

export async function formsOf(statement: Statement, describer: Describer): Promise<Form[]> {
  const variants = new Variants(statement);
  const [first, ...retries] = GUESSES.map((guess) => [...variants.covering(guess), variants.bare(guess)]);
  const forms: Form[] = [];
  for (const [position, { shape, trustworthy }] of first.entries()) {
    let described = await describer.describe(shape);
    for (const retry of trustworthy ? [] : retries)
      if (described.verdict.kind !== 'sound') described = await describer.describe(retry[position].shape);
    forms.push({ ...described, trustworthy, isBare: position === first.length - 1 });
  }
  return forms;
}

/** What the SQL wants of each placeholder, in all of these forms. */
export async function expectationsIn(forms: readonly Form[], describer: Describer): Promise<Map<Slot, Expectation[]>> {
  const all = new Map<Slot, Expectation[]>();
  const of = (slot: Slot): Expectation[] => ensure(all, slot, () => []);
  const hasType = (slot: Slot): boolean => of(slot).some(({ type, isHint }) => type && !isHint);
  for (const form of forms) {
    for (const { text, slots: positions } of piecesOf(form)) {
      const slots = positions.map((position) => form.slots[position]);
      const { expectations } = infer(await describer.treeOf(text), describer.schema);
      for (const [position, list] of expectations) if (slots[position]) of(slots[position]).push(...list);
      if (form.verdict.kind !== 'sound' || slots.every(hasType)) continue;
      for (const [position, column] of (await parameterTypesOf(text, describer.database)).entries()) {
        if (!column || hasType(slots[position])) continue;
        // Anywhere but at a column, the value's own type has a say too.
        const isHint = text.roles[position] !== 'column';
        const type = { ...column, enumValues: describer.schema.enumValuesOf(column) };
        of(slots[position]).push({ type, isHint, isOperand: true });
      }
    }
  }
  return all;
}
