import { Labels } from '../../hydrate/labels';
import { joinsCollection } from '../../hydrate/traps';
import type { Statement } from '../../mapper/model';
import type { Slot } from '../../template/nodes';
import { suggest } from '../../support/suggest';
import type { Findings } from '../findings';
import type { Oddity } from '../infer/context';
import { infer } from '../infer/infer';
import { type Described, type Describer, piecesOf } from '../mappers/describer';
import type { Query } from '../tree/nodes';
import { checkInserts, type Inserts } from './inserts';
import { escapeRegExp, placeWithin } from './places';

/** Finds what a database prepares without a word, but which fails or misleads when it runs. */
export async function checkMeaning(
  statement: Statement,
  forms: readonly Described[],
  describer: Describer,
  findings: Findings,
): Promise<void> {
  const inserts: Inserts[] = [];
  for (const form of forms) {
    checkLabels(statement, form, findings);
    for (const { text, slots } of piecesOf(form)) {
      const tree = await describer.treeOf(text);
      const inference = infer(tree, describer.schema);
      inserts.push(inference.inserts);
      for (const oddity of inference.oddities) report(oddity, statement, (at) => form.slots[slots[at]], findings);
      if (tree) checkLimit(statement, tree.query, findings);
    }
  }
  await checkInserts(statement, inserts, describer, findings);
}

function report(oddity: Oddity, { id, at }: Statement, slotAt: (position: number) => Slot, findings: Findings): void {
  switch (oddity.kind) {
    case 'compared with null': {
      const message = `${id} compares with null, which is never true. Write "is null" or "is not null".`;
      // The last one is past any `set a = null`, and a test is in quotes.
      const place = placeWithin(at, /(=|&gt;|>)\s*null\b(?![^<]*["']\s*>)(?![^]*\bwhere\b)/i);
      return findings.add('warning', 'null-comparison', place, message, id);
    }
    case 'null stored': {
      // A trigger or a lenient server may still put a value in its place.
      const message = `${id} stores null in "${oddity.column}", which is NOT NULL.`;
      return findings.add('warning', 'null-value', at, message, id);
    }
    case 'ordered by value': {
      const { property, at: place } = slotAt(oddity.slot);
      const message = `${id} orders by #{${property}}, a value that is the same for every row. Write \${${property}, allow=a|b}.`;
      return findings.add('warning', 'order-by-value', place, message, id);
    }
    case 'not a label': {
      const { text, labels, isStored } = oddity;
      const message = `${id} ${isStored ? 'stores' : 'looks for'} '${text}', which its enum does not have.${suggest(text, labels)}`;
      const place = placeWithin(at, new RegExp(`'${escapeRegExp(text)}'`));
      return findings.add(isStored ? 'error' : 'warning', 'enum-literal', place, message, id);
    }
  }
}

function checkLabels({ id, at, resultMaps: [map] }: Statement, { verdict }: Described, findings: Findings): void {
  if (verdict.kind !== 'sound' || map.type === 'array') return;
  const { duplicates } = new Labels(verdict.columns.filter(({ name }) => name !== '?column?'));
  if (duplicates.length === 0) return;
  const list = duplicates.map((label) => `"${label}"`).join(', ');
  const message = `${id} returns several columns called ${list}, and only the first is read. Give the others a label.`;
  findings.add('warning', 'duplicate-label', at, message, id);
}

function checkLimit({ id, at, resultMaps: [map] }: Statement, { limits, body }: Query, findings: Findings): void {
  if (limits.length === 0 || body.kind !== 'select' || body.from?.kind !== 'join' || !joinsCollection(map)) return;
  const message = `The LIMIT of ${id} counts joined rows and not objects, so it cuts a collection short. Use selectPage, or limit the parents in a subquery.`;
  findings.add('warning', 'limit-over-collection', placeWithin(at, /\b(limit|fetch)\b(?![^]*\blimit\s)/i), message, id);
}
