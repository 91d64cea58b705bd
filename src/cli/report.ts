import type { Finding } from '../analysis/findings';
import { ensure } from '../support/kinds';

/** From this many on, findings that say the same are printed as one. */
const GROUP_FROM = 3;
const PLACES_SHOWN = 5;
const GITHUB_LEVELS = { error: 'error', warning: 'warning', unchecked: 'notice' };

const placeOf = ({ file, line, column }: Finding): string => `${file}:${line}:${column}`;

/** A mapper's text must not be able to send the terminal control codes. */
const printable = (text: string): string => text.replace(/(?!\n)\p{Cc}/gu, ' ');

export function findingsAsText(findings: readonly Finding[]): string {
  const groups = new Map<string, Finding[]>();
  for (const finding of findings) {
    const { severity, rule, message, statement } = finding;
    const gist = statement ? message.replaceAll(statement, '') : message;
    ensure(groups, `${severity} ${rule} ${gist}`, () => []).push(finding);
  }
  const repeats = [...groups.values()].filter(({ length }) => length >= GROUP_FROM);
  const others = new Map(repeats.map(([first, ...rest]) => [first, rest]));
  const folded = new Set([...others.values()].flat());
  const shown = findings.filter((finding) => !folded.has(finding));
  return printable(shown.map((finding) => describe(finding, others.get(finding) ?? [])).join(''));
}

function describe(finding: Finding, repeats: readonly Finding[]): string {
  const { file, severity, message, rule, excerpt } = finding;
  const places = repeats.slice(0, PLACES_SHOWN).map(placeOf).join(', ');
  const lines = [
    `${file && `${placeOf(finding)}: `}${severity}: ${message} [${rule}]`,
    severity !== 'unchecked' && excerpt,
    repeats.length > 0 &&
      `  The same in ${repeats.length} more places: ${places}${repeats.length > PLACES_SHOWN ? ', …' : ''}`,
  ];
  return `${lines.filter(Boolean).join('\n')}\n`;
}

/** Workflow commands, which GitHub Actions shows at their lines in a pull request. */
export function findingsForGithub(findings: readonly Finding[]): string {
  const data = (text: string): string => printable(text.replace(/[%\r\n]/g, encodeURIComponent));
  const property = (text: string): string => data(text).replace(/[:,]/g, encodeURIComponent);
  const annotate = ({ severity, rule, message, file, line, column }: Finding): string => {
    const place = file && `file=${property(file.replaceAll('\\', '/'))},line=${line},col=${column},`;
    return `::${GITHUB_LEVELS[severity]} ${place}title=${property(`tybatis ${rule}`)}::${data(message)}\n`;
  };
  return findings.map(annotate).join('');
}
