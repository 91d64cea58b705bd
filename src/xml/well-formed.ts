import { MapperError } from '../support/errors';
import { LIMITS } from '../support/limits';
import { positionOf, type Source } from '../support/place';

const NAME = String.raw`[\p{L}_][\p{L}\p{N}_.:-]*`;
const TAG_START = new RegExp(`<(${NAME})`, 'uy');
const END_TAG = new RegExp(String.raw`</(${NAME})[ \t\n]*>`, 'uy');
const ATTRIBUTE = new RegExp(String.raw`[ \t\n]+(${NAME})[ \t\n]*=[ \t\n]*("[^"]*"|'[^']*')`, 'uy');
const TAG_END = /[ \t\n]*(\/?)>/y;
const DOCTYPE_PART = /<!--[^]*?(?:-->|$)|"[^"]*"|'[^']*'|[[\]>]/g;
// eslint-disable-next-line no-control-regex
const CONTROL = /[\0-\x08\x0b\x0c\x0e-\x1f]/;
const RAW_LESS_THAN = 'write &lt; or wrap the SQL in <![CDATA[ … ]]>';

export interface Outline {
  readonly doctype: string;
  readonly rootStart: number;
  readonly rootEnd: number;
}

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

/**
 * fast-xml-parser accepts malformed XML and loses SQL in it, and its validator misses some faults and misplaces
 * others. So every document passes through here first.
 */
export function checkWellFormed(text: string, source: Source): Outline {
  const open: { name: string; offset: number }[] = [];
  let doctype = '';
  let rootStart = -1;
  let rootEnd = -1;

  function fail(reason: string, offset: number): never {
    throw new MapperError('INVALID_XML', reason, { source, offset });
  }

  function skipPast(closer: string, start: number, openerLength: number, what: string): number {
    const end = text.indexOf(closer, start + openerLength);
    return end === -1 ? fail(`This ${what} is never closed with ${closer}.`, start) : end + closer.length;
  }

  function skipDoctype(start: number): number {
    let inSubset = false;
    for (let part = matchAt(DOCTYPE_PART, text, start); part; part = DOCTYPE_PART.exec(text)) {
      if (part[0] === '[' || part[0] === ']') inSubset = part[0] === '[';
      if (part[0] !== '>' || inSubset) continue;
      doctype = text.slice(start, part.index);
      return part.index + 1;
    }
    return fail('This DOCTYPE is never closed.', start);
  }

  function skipEndTag(start: number): number {
    const tag = matchAt(END_TAG, text, start) ?? fail('This closing tag is malformed.', start);
    const opened = open.pop() ?? fail(`</${tag[1]}> closes nothing.`, start);
    if (opened.name !== tag[1]) {
      const { line } = positionOf({ source, offset: opened.offset });
      fail(
        `Found </${tag[1]}> while <${opened.name}> of line ${line} is still open. Close it, or if that "<" is SQL, ${RAW_LESS_THAN}.`,
        start,
      );
    }
    return (rootEnd = start + tag[0].length);
  }

  function skipStartTag(start: number): number {
    const name =
      matchAt(TAG_START, text, start)?.[1] ?? fail(`A raw "<" is not allowed in XML: ${RAW_LESS_THAN}.`, start);
    if (open.length === 0 && rootStart !== -1) fail(`<${name}> is a second root element. A file has one.`, start);
    if (open.length === 0) rootStart = start;
    const seen = new Set<string>();
    let offset = start + 1 + name.length;
    for (let attribute; (attribute = matchAt(ATTRIBUTE, text, offset)); offset += attribute[0].length) {
      if (seen.has(attribute[1]))
        fail(`The attribute "${attribute[1]}" is given twice.`, text.indexOf(attribute[1], offset));
      seen.add(attribute[1]);
      if (attribute[2].includes('<')) {
        fail(
          `A raw "<" is not allowed in the attribute "${attribute[1]}". Write &lt; (or "lt" in a test), or add the missing quote.`,
          text.indexOf('<', offset),
        );
      }
    }
    const end =
      matchAt(TAG_END, text, offset) ??
      fail(
        `The tag <${name}> is malformed: attributes are name="value", with spaces between. If this "<" is SQL, ${RAW_LESS_THAN}.`,
        start,
      );
    if (!end[1] && open.push({ name, offset: start }) > LIMITS.elementDepth) {
      throw new MapperError('LIMIT_EXCEEDED', `Elements nest deeper than the limit of ${LIMITS.elementDepth}.`, {
        source,
        offset: start,
      });
    }
    return (rootEnd = offset + end[0].length);
  }

  const control = text.search(CONTROL);
  if (control !== -1)
    fail(`The control character with code ${text.charCodeAt(control)} is not allowed in XML.`, control);

  for (let offset = 0; offset < text.length;) {
    const found = text.indexOf('<', offset);
    const start = found === -1 ? text.length : found;
    const stray = open.length === 0 ? text.slice(offset, start).search(/\S/) : -1;
    if (stray !== -1) fail('There is text outside the root element.', offset + stray);
    if (found === -1) break;
    if (text[start + 1] === '/') offset = skipEndTag(start);
    else if (text.startsWith('<!--', start)) offset = skipPast('-->', start, 4, 'comment');
    else if (text.startsWith('<![CDATA[', start) && open.length > 0)
      offset = skipPast(']]>', start, 9, 'CDATA section');
    else if (text.startsWith('<!DOCTYPE', start) && rootStart === -1) offset = skipDoctype(start);
    else if (text[start + 1] === '?' && /\p{L}/u.test(text[start + 2] ?? ''))
      offset = skipPast('?>', start, 2, 'instruction');
    else offset = skipStartTag(start);
  }
  const unclosed = open.pop();
  if (unclosed) fail(`<${unclosed.name}> is never closed.`, unclosed.offset);
  if (rootStart === -1) fail('There is no XML element in this file.', 0);
  return { doctype, rootStart, rootEnd };
}
