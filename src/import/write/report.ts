import { describeOrigin, type Finding } from '../findings';

const SECTIONS: readonly [Finding['effect'], heading: string, lead: string][] = [
  ['unread', 'Not read', 'These files are left out, with all that they declare.'],
  ['throws', 'Throws when it is used', 'Each of these fails with its own name until it is written again.'],
  ['differs', 'Works in another way', 'Nothing fails here, so check each of these against the Java code.'],
];

/** One line, in which a name from the project can neither start another nor command a terminal. */
export function describeFinding(finding: Finding): string {
  return `${describeOrigin(finding)}: ${finding.message}`.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ');
}

export function inReportOrder(findings: readonly Finding[]): Finding[] {
  const rank = ({ effect }: Finding): number => SECTIONS.findIndex(([each]) => each === effect);
  return findings.toSorted(
    (left, right) => rank(left) - rank(right) || left.file.localeCompare(right.file, 'en') || left.line - right.line,
  );
}

/** The text of `IMPORT.md`. The lists are indented as code, so that no name is read as markup. */
export function reportText(findings: readonly Finding[]): string {
  const sections = SECTIONS.flatMap(([effect, heading, lead]) => {
    const lines = findings.filter((each) => each.effect === effect).map((each) => `    ${describeFinding(each)}`);
    return lines.length > 0 ? `## ${heading}\n\n${lead}\n\n${lines.join('\n')}` : [];
  });
  const content = sections.length > 0 ? sections : ['Everything was carried over.'];
  return `${['# What the import left to do', ...content].join('\n\n')}\n`;
}
