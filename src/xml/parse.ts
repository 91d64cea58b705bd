import { XMLParser } from 'fast-xml-parser';
import { MapperError, messageOf } from '../support/errors';
import type { Place, Source } from '../support/place';
import { refuseOversize } from './decode';
import type { XmlElement, XmlNode } from './element';
import { Entities } from './entities';
import { checkWellFormed } from './well-formed';

/** What stands between the brackets of `#<…>` and `$<…>`. */
export const ANGLE_TOKEN_BODY = String.raw` *[\p{L}\p{N}_$][\p{L}\p{N}_$.[\]]* *(?:[,:][^<>"'\n]{0,500})?`;

const RAW_ANGLE_TOKEN = new RegExp(`([#$])<(${ANGLE_TOKEN_BODY})>`, 'gu');
const BARE_ELEMENTS = new Set(['where', 'set', 'trim', 'choose', 'otherwise']);
// A noncharacter stands in for the "<" of such a token. It has the same length, so offsets hold.
const MASK = '\ufdd0';
const ATTRIBUTE_PREFIX = '@_';
// The parser refuses tags such as <constructor>, so every name gets a prefix. It may rename a tag twice.
const TAG_PREFIX = '.';

const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: ATTRIBUTE_PREFIX,
  trimValues: false,
  parseTagValue: false,
  parseAttributeValue: false,
  processEntities: false,
  ignorePiTags: true,
  // Otherwise it builds a path string for every node, for callbacks that we do not have.
  jPath: false,
  cdataPropName: '#cdata',
  commentPropName: '#comment',
  captureMetaData: true,
  transformTagName: (name) => (name.startsWith(TAG_PREFIX) ? name : TAG_PREFIX + name),
});
const METADATA = XMLParser.getMetaDataSymbol() as unknown as symbol;

type ParsedNode = Record<string | symbol, unknown>;

export function parseXml(input: string, name: string, secret = false): XmlElement {
  refuseOversize(input.length, name);
  const source: Source = { name, text: input.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n'), secret };
  const masked = maskAngleTokens(source.text);
  const { doctype, rootStart, rootEnd } = checkWellFormed(masked, source);
  const entities = new Entities(doctype);
  const unmask = (text: string): string => (masked === source.text ? text : text.replaceAll(MASK, '<'));
  const spanOf = (node: ParsedNode) => node[METADATA] as { startIndex: number; endIndex?: number };

  function toElement(node: ParsedNode, key: string): XmlElement {
    const at: Place = { source, offset: rootStart + spanOf(node).startIndex };
    const attributes: Record<string, string> = {};
    const given = (node[':@'] ?? {}) as Record<string, string>;
    for (const prefixed of Object.keys(given)) {
      const attribute = prefixed.slice(ATTRIBUTE_PREFIX.length);
      const value = unmask(entities.decode(given[prefixed].replace(/[\n\t]/g, ' '), at));
      attributes[attribute === '__proto__' ? prefixed : attribute] = value;
    }
    const children: XmlNode[] = [];
    let textAt = at;
    for (const child of node[key] as ParsedNode[]) {
      const [kind] = Object.keys(child);
      if (kind === '#text') {
        children.push({ text: unmask(entities.decode(child[kind] as string, textAt)), at: textAt });
      } else if (kind === '#cdata') {
        children.push({ text: unmask(((child[kind] as ParsedNode[])[0]?.['#text'] ?? '') as string), at: textAt });
      } else if (kind.startsWith(TAG_PREFIX)) {
        children.push(toElement(child, kind));
        textAt = { source, offset: rootStart + (spanOf(child).endIndex ?? spanOf(child).startIndex) };
      }
    }
    return { name: key.slice(TAG_PREFIX.length), attributes, children, at };
  }

  let root: ParsedNode;
  try {
    [root] = parser.parse(masked.slice(rootStart, rootEnd)) as ParsedNode[];
  } catch (cause) {
    throw new MapperError('INVALID_XML', secret ? 'The XML cannot be read.' : messageOf(cause), {
      source,
      offset: rootStart,
    });
  }
  return toElement(root, Object.keys(root)[0]);
}

function maskAngleTokens(text: string): string {
  if (!text.includes('#<') && !text.includes('$<')) return text;
  // `'$<choose>…</choose>'` is an element after a dollar sign, when a closing tag is waiting for it.
  const elements = [...BARE_ELEMENTS].filter(
    (name) => text.split(`</${name}>`).length > text.split(new RegExp(`(?<![#$])<${name}[\\s>]`)).length,
  );
  return text.replace(RAW_ANGLE_TOKEN, (whole, sign: string, body: string) =>
    elements.includes(body) ? whole : `${sign}${MASK}${body}>`,
  );
}

/** The root's name, read leniently, to tell a mapper from other XML before judging it. */
export function sniffRootName(text: string): string | undefined {
  for (const [, doctype, root] of text.matchAll(
    /<!--[^]*?(?:-->|$)|<!DOCTYPE\s+([\w.:-]+)|<([\p{L}_][\p{L}\p{N}_.:-]*)/gu,
  )) {
    if (doctype ?? root) return doctype ?? root;
  }
  return undefined;
}
