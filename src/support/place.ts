/** A text that errors can point into. */
export interface Source {
  readonly name: string;
  readonly text: string;
  /** Its lines may hold a password, so errors never show them. */
  readonly secret?: boolean;
}

/** A position, kept as an offset: lines are only counted when something goes wrong. */
export interface Place {
  readonly source: Source;
  readonly offset: number;
}

export interface Position {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

const EXCERPT_WIDTH = 160;

export function positionOf({ source, offset }: Place): Position {
  let line = 1;
  let lineStart = 0;
  for (let at = source.text.indexOf('\n'); at !== -1 && at < offset; at = source.text.indexOf('\n', at + 1)) {
    line++;
    lineStart = at + 1;
  }
  return { file: source.name, line, column: offset - lineStart + 1 };
}

/** `file:line:column`, or the bare name of a source with no text, such as a decorated member. */
export function describePlace(place: Place): string {
  if (place.source.text === '') return place.source.name;
  const { file, line, column } = positionOf(place);
  return `${file}:${line}:${column}`;
}

/** The line of a place, with a caret under it. */
export function excerptOf(place: Place): string {
  const { text, secret } = place.source;
  if (secret || text === '') return '';
  const { line, column } = positionOf(place);
  const start = place.offset - Math.min(column - 1, EXCERPT_WIDTH / 2);
  const [shown = ''] = text.slice(start, start + EXCERPT_WIDTH).split('\n', 1);
  const gutter = ' '.repeat(String(line).length);
  return `  ${line} | ${shown.replaceAll('\t', ' ')}\n  ${gutter} | ${' '.repeat(place.offset - start)}^`;
}

/** The next `needle` at or after a place; the place itself when the text was spelt another way. */
export function placeOfText(from: Place, needle: string): Place {
  const offset = from.source.text.indexOf(needle, from.offset);
  return offset === -1 ? from : { source: from.source, offset };
}

export function namedPlace(name: string): Place {
  return { source: { name, text: '' }, offset: 0 };
}
