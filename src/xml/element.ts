import type { Place } from '../support/place';

export interface XmlElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: readonly XmlNode[];
  readonly at: Place;
}

/** Text or CDATA. Its place is at or shortly before its start. */
export interface XmlText {
  readonly text: string;
  readonly at: Place;
}

export type XmlNode = XmlElement | XmlText;

export function isElement(node: XmlNode): node is XmlElement {
  return 'name' in node;
}

export function elementsOf(parent: XmlElement, name?: string): XmlElement[] {
  return parent.children.filter((child): child is XmlElement => isElement(child) && (!name || child.name === name));
}

/** An attribute that the element's grammar requires. */
export function required(element: XmlElement, name: string): string {
  return element.attributes[name] ?? '';
}

export function flagOf(element: XmlElement, name: string): boolean | undefined {
  const value = element.attributes[name];
  return value === undefined ? undefined : value === 'true';
}

/** Where an attribute's name, or its value, starts. */
export function placeOfAttribute({ at }: XmlElement, name: string, part: 'name' | 'value' = 'value'): Place {
  const attribute = /((?:<[^\s>]+)?\s+)([^\s=<>]+)(\s*=\s*)(?:"[^"]*"|'[^']*')/y;
  attribute.lastIndex = at.offset;
  for (let match; (match = attribute.exec(at.source.text));) {
    if (match[2] !== name) continue;
    const offset = match.index + match[1].length;
    return { source: at.source, offset: part === 'name' ? offset : offset + name.length + match[3].length + 1 };
  }
  return at;
}

/** An element made in code, for the front ends that declare mappers without XML. */
export function makeElement(
  at: Place,
  name: string,
  attributes: Record<string, string | number | boolean | undefined>,
  children: readonly (XmlNode | string)[] = [],
): XmlElement {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  return {
    name,
    attributes: Object.fromEntries(given.map(([key, value]) => [key, String(value)])),
    children: children.map((child) => (typeof child === 'string' ? { text: child, at } : child)),
    at,
  };
}
