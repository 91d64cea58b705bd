export interface Member {
  readonly name: string;
  readonly type: string;
  readonly optional?: boolean;
}

export const quote = (text: string): string =>
  `'${JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`;
export const propertyName = (name: string): string => (/^[A-Za-z_$][\w$]*$/.test(name) ? name : quote(name));
export const indent = (text: string): string => text.replace(/^(?=.)/gm, '  ');

export function pascalCase(text: string): string {
  const name = text.replace(/(?:^|[^\p{L}\p{N}]+)([\p{L}\p{N}]?)/gu, (_, first: string) => first.toUpperCase());
  return /^\p{N}/u.test(name) ? `_${name}` : name;
}

/** The alternatives of a type, at its top level. */
export function alternativesOf(type: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const [token] of type.matchAll(/'(?:[^'\\]|\\.)*'| \| |[^]/g)) {
    if (/^[{(<[]$/.test(token)) depth++;
    if (/^[})>\]]$/.test(token)) depth--;
    if (token === ' | ' && depth === 0) parts.push('');
    else parts[parts.length - 1] += token;
  }
  return parts;
}

export function union(...types: (string | false | undefined)[]): string {
  const all = [...new Set(types.flatMap((type) => (type ? alternativesOf(type) : [])))];
  return all.length === 0 || all.includes('unknown')
    ? 'unknown'
    : [...all.filter((type) => type !== 'null'), ...all.filter((type) => type === 'null')].join(' | ');
}

export const withoutNull = (type: string): string =>
  type === 'null' ? 'never' : union(...alternativesOf(type).filter((each) => each !== 'null'));
export const arrayOf = (type: string): string =>
  alternativesOf(type).length > 1 || /^(readonly|keyof) |&/.test(type) ? `(${type})[]` : `${type}[]`;

/** The alternatives that all the types have. */
export function intersection(types: readonly string[]): string {
  const lists = types.filter((type) => type !== 'unknown').map(alternativesOf);
  const allows = (list: readonly string[], type: string): boolean =>
    list.includes(type) ||
    (type.startsWith("'") && list.includes('string')) ||
    (/^-?\d/.test(type) && list.includes('number'));
  const shared = lists.flat().filter((each) => lists.every((list) => allows(list, each)));
  return shared.length > 0 ? union(...shared) : union(...types.filter((type) => type !== 'unknown'));
}

export function objectOf(members: readonly Member[]): string {
  const lines = members.map(({ name, type, optional }) => `${propertyName(name)}${optional ? '?' : ''}: ${type};`);
  return lines.length === 0 ? 'Record<string, never>' : `{\n${indent(lines.join('\n'))}\n}`;
}
