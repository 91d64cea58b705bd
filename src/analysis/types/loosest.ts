import { canBeNull, sidesProvenBy } from '../infer/facts';
import type { Output } from '../infer/scope';

type Outputs = readonly Output[];

const labelOf = ({ name }: Output): string | undefined => name?.toLowerCase();

/** The columns of one form of a statement, with the nulls that its other combinations of branches can give. */
export function withNullsOf(combinations: readonly Outputs[], outputs: Outputs): Outputs {
  const all = combinations.flat();
  const isLooserElsewhere = (output: Output): boolean =>
    all.some(
      (other) => labelOf(other) === labelOf(output) && (other.nullable || other.sides.length > output.sides.length),
    );
  if (outputs.every((output) => output.nullable || !isLooserElsewhere(output))) return outputs;

  // Taking one combination whole keeps what it knows of outer joins, which the objects of a result map need.
  const loosest = loosestOf([outputs, ...combinations]);
  if (loosest)
    return outputs.map((output, at) => ({ ...output, nullable: loosest[at].nullable, sides: loosest[at].sides }));
  return outputs.map((output) => (isLooserElsewhere(output) ? { ...output, nullable: true } : output));
}

/** The one whose every claim holds for the others too, as the one without any optional filter does. */
function loosestOf(combinations: readonly Outputs[]): Outputs | undefined {
  if (new Set(combinations.map((outputs) => outputs.map(labelOf).join())).size > 1) return undefined;
  const claims = combinations.map(claimsOf);
  const [fewest] = claims.toSorted((a, b) => a.size - b.size);
  const holdsForAll = [...fewest].every((claim) => claims.every((others) => others.has(claim)));
  return holdsForAll ? combinations[claims.indexOf(fewest)] : undefined;
}

/** Which columns always have a value, and which have one whenever another has. */
function claimsOf(outputs: Outputs): Set<string> {
  const proven = outputs.map(sidesProvenBy);
  const claims = new Set<string>();
  outputs.forEach((output, at) => {
    if (output.nullable) return;
    if (!canBeNull(output)) claims.add(`${at} always`);
    proven.forEach((present, other) => {
      if (output.sides.every((side) => present.has(side))) claims.add(`${at} with ${other}`);
    });
  });
  return claims;
}
