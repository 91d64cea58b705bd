export const escapeXml = (text: string): string =>
  text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll(']]>', ']]&gt;');

/** Only a child's own tags are indented, since a line break inside SQL may be part of a literal. */
export function element(
  name: string,
  attributes: Readonly<Record<string, string | undefined>>,
  children: readonly string[] = [],
): string {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined && value !== '');
  const written = given.map(([key, value = '']) => ` ${key}="${escapeXml(value).replaceAll('"', '&quot;')}"`).join('');
  if (children.length === 0) return `<${name}${written}/>`;
  const depth = DEPTHS.get(name) ?? 1;
  const inner = children.map((child) => `${'  '.repeat(depth + 1)}${child}\n`).join('');
  return `<${name}${written}>\n${inner}${'  '.repeat(depth)}</${name}>`;
}

const DEPTHS = new Map([
  ['mapper', 0],
  ['selectKey', 2],
  ['constructor', 2],
  ['discriminator', 2],
  ['case', 3],
]);
