import type { Place, Source } from '../support/place';

/** A `<!-- tybatis-ignore rule, rule: reason -->`, and the part of its file that it speaks for. */
export interface Silence {
  /** Empty for all rules. */
  readonly rules: readonly string[];
  readonly at: Place;
  readonly from: number;
  readonly to: number;
}

const COMMENT = /<!--\s*tybatis-ignore\b([^]*?)-->/g;
const NEXT_ELEMENT = /(?:\s|<!--[^]*?-->)*(?=<[A-Za-z])/y;
const NEXT_LINE = /\s*[^\n]*/y;
const MARKUP = /<!--[^]*?-->|<!\[CDATA\[[^]*?\]\]>|<(\/?)[A-Za-z](?:"[^"]*"|'[^']*'|[^>"'])*?(\/?)>/g;

const known = new WeakMap<Source, Silence[]>();

export function isSilenced(rule: string, { source, offset }: Place): boolean {
  return silencesIn(source).some(
    ({ rules, from, to }) => offset >= from && offset < to && (rules.length === 0 || rules.includes(rule)),
  );
}

/** After other text, a comment speaks for its line. By itself, it speaks for the element or else the line that follows. */
export function silencesIn(source: Source): readonly Silence[] {
  if (known.has(source)) return known.get(source) as Silence[];
  const { text } = source;
  const silences = [...text.matchAll(COMMENT)].map(({ 0: comment, 1: content, index }): Silence => {
    const rules = content.split(':')[0].match(/[^\s,]+/g) ?? [];
    const lineStart = text.lastIndexOf('\n', index) + 1;
    const end = index + comment.length;
    const endsLine = text.slice(lineStart, index).trim() !== '' && /^[ \t]*(\r?\n|$)/.test(text.slice(end, end + 200));
    const range = endsLine ? { from: lineStart, to: end } : { from: end, to: endOfNext(text, end) };
    return { rules, at: { source, offset: index }, ...range };
  });
  known.set(source, silences);
  return silences;
}

function endOfNext(text: string, start: number): number {
  NEXT_ELEMENT.lastIndex = NEXT_LINE.lastIndex = MARKUP.lastIndex = start;
  if (!NEXT_ELEMENT.test(text)) return start + (NEXT_LINE.exec(text)?.[0].length ?? 0);
  let depth = 0;
  for (let tag = MARKUP.exec(text); tag; tag = MARKUP.exec(text)) {
    const [written, closes, isEmpty] = tag;
    if (written.startsWith('<!')) continue;
    if (closes) depth--;
    else if (!isEmpty) depth++;
    if (depth === 0) return MARKUP.lastIndex;
  }
  return text.length;
}
