import type { Statement } from '../../mapper/model';
import { type Place, positionOf } from '../../support/place';
import { type Branch, childrenOf, type SqlNode } from '../../template/nodes';
import type { Described, Describer } from '../mappers/describer';
import { type Variant, Variants } from '../mappers/variants';
import type { Findings } from '../findings';
import { isExampleText } from './generator-idiom';
import { guessedForms } from './guessed';
import { escapeRegExp, placeWithin } from './places';

const SYNTAX = /syntax|incomplete input/i;

const describeBranch = ({ test, at }: Branch): string =>
  `${test ? `test="${test.text}"` : '<otherwise>'} (line ${positionOf(at).line})`;
const reasonOf = (described: Described | undefined): string | undefined =>
  described?.verdict.kind === 'refused' ? described.verdict.reason : undefined;
const tidy = (reason: string): string =>
  reason
    .replace(/^You have an error in your SQL syntax;.*? to use near/, 'syntax error near')
    .replace(/\s+/g, ' ')
    .replace(/\.$/, '');
/** A syntax error quotes the rest of the SQL, which differs from variant to variant. */
const gist = (reason: string): string => (SYNTAX.test(reason) ? 'syntax' : reason);

const describeAllowed = ({ node, value }: NonNullable<Variant['allowed']>): string =>
  `, with \${${node.formula.text}} as "${value}"`;

/** Whether the SQL names it outside any further branch. */
function mentions(nodes: readonly SqlNode[], name: string): boolean {
  return nodes.some((node) =>
    typeof node === 'string'
      ? node
          .toLowerCase()
          .split(/[^\w$\u0080-\uffff]+/)
          .includes(name.toLowerCase())
      : node.kind !== 'choice' && mentions(childrenOf(node), name),
  );
}

/** The name that the database complains of, when it stands in this statement or fragment. */
function placeOfComplaint(from: Place, reason: string): Place {
  const name = SYNTAX.test(reason)
    ? undefined
    : /(?:column|table|relation|function|named):? ['"]?([\w.$]+)/i.exec(reason)?.[1].split('.').at(-1);
  return name ? placeWithin(from, new RegExp(`(?<![\\w"{])${escapeRegExp(name)}\\b(?![^<]*">)`, 'i')) : from;
}

/** Prepares a statement's variants, and gives those that are sound. */
export async function prepareStatement(
  statement: Statement,
  describer: Describer,
  findings: Findings,
): Promise<Described[]> {
  const { id, at } = statement;
  const variants = new Variants(statement);
  const results: Described[] = [];
  const reported = new Set<string>();
  const describe = async (variant: Variant | undefined): Promise<Described | undefined> =>
    variant?.trustworthy ? describer.describe(variant.shape) : undefined;
  const report = (severity: 'error' | 'warning', place: Place, reason: string, where: string): void => {
    if (!reported.has(gist(reason)))
      findings.add(severity, 'sql', placeOfComplaint(place, reason), `${id}${where}: ${tidy(reason)}.`, id);
    reported.add(gist(reason));
  };

  for (const { formula } of variants.unknownSubstitutions().filter((node) => !isExampleText(node, statement))) {
    findings.add(
      'unchecked',
      'sql',
      formula.at(),
      `${id}: the text of \${${formula.text}} is only known at the call.`,
      id,
    );
  }
  const covering = variants.covering();
  const bare = variants.bare();
  const bareReason = reasonOf(await describe(bare));
  const failing = new Map<Variant, string>();
  for (const variant of covering) {
    const described = await describe(variant);
    const verdict = described?.verdict;
    for (const { name, reason } of described ? await describer.unknownColumns(described) : []) {
      const { allowed, taken } = variant;
      const branch = mentions(statement.template.nodes, name)
        ? undefined
        : [...taken].find(({ body }) => mentions(body, name));
      if (allowed?.value.toLowerCase().includes(name.toLowerCase()))
        report('error', allowed.node.formula.at(), reason, describeAllowed(allowed));
      else report('error', branch?.at ?? at, reason, branch ? `, in the branch ${describeBranch(branch)}` : '');
    }
    if (described && verdict?.kind === 'sound') results.push(described);
    else if (verdict?.kind === 'unchecked') findings.add('unchecked', 'sql', at, `${id}: ${tidy(verdict.reason)}.`, id);
    else if (verdict?.kind === 'refused') failing.set(variant, verdict.reason);
  }
  for (const { variant, described, isCertain } of await guessedForms(variants, describer)) {
    if (described.verdict.kind === 'sound' && isCertain) results.push(described);
    for (const { name, reason } of await describer.unknownColumns(described)) {
      const branch = [...variant.taken].find(({ body }) => mentions(body, name));
      const place = mentions(statement.template.nodes, name) ? at : branch?.at;
      if (place) report(isCertain ? 'error' : 'warning', place, reason, isCertain ? '' : ', unless its ${…} brings it');
    }
  }
  const failsToo = (reason: string, branch?: Branch): boolean =>
    [...failing].some(
      ([{ taken }, other]) => (!branch || taken.has(branch)) && (gist(other) === gist(reason) || !SYNTAX.test(reason)),
    );

  // A write with none of its optional parts has nothing to write, and fails for that alone.
  const bareFails =
    bareReason !== undefined &&
    (statement.kind === 'select' || !SYNTAX.test(bareReason) || variants.branches.length === 0);
  if (bareFails)
    report(
      failsToo(bareReason) ? 'error' : 'warning',
      at,
      bareReason,
      failsToo(bareReason) ? '' : ', with no optional branch',
    );

  // Each branch by itself shows which one any other fault is in. Outer ones come first.
  for (const branch of variants.branches) {
    if (variants.hasUnknownText(branch)) continue;
    const alone = variants.alone(branch);
    const reason = reasonOf(await describe(alone));
    const covered = [alone, ...covering].some((variant) => variant?.taken.has(branch));
    if (!covered && !variants.dependsOnDatabase(branch)) {
      findings.add(
        'unchecked',
        'sql',
        branch.at,
        `${id}: no parameter was found that reaches ${describeBranch(branch)}.`,
        id,
      );
    }
    if (reason === undefined || !alone?.taken.has(branch)) continue;
    const certain = failsToo(reason, branch);
    if (certain || statement.kind === 'select' || !bareReason)
      report(
        certain ? 'error' : 'warning',
        branch.at,
        reason,
        `, in the branch ${describeBranch(branch)}${certain ? '' : ' when it is the only one'}`,
      );
  }

  for (const [{ allowed, taken }, reason] of failing) {
    if (allowed) report('error', allowed.node.formula.at(), reason, describeAllowed(allowed));
    else
      report(
        'error',
        at,
        reason,
        taken.size > 0 ? `, with the branches ${[...taken].map(describeBranch).join(' and ')}` : '',
      );
  }
  return results;
}
