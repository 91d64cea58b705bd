import { isUtf8 } from 'node:buffer';
import { decodeText, readBytes } from '../xml/decode';

const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r', f: '\f' };

const unescape = (text: string): string =>
  text.replace(/\\(?:u([\da-fA-F]{4})|(.))/g, (_, hex?: string, char = '') =>
    hex ? String.fromCharCode(parseInt(hex, 16)) : (ESCAPES[char as string] ?? char),
  );

/** Reads a Java `.properties` file: UTF-8 or UTF-16 when it is that, and else Latin-1, as in Java. */
export function readProperties(path: string): Record<string, string> {
  const bytes = readBytes(path);
  // Line by line, so that one comment in another encoding does not garble the values.
  const byLine = (): string =>
    bytes
      .toString('latin1')
      .replace(/[^\r\n]+/g, (line) =>
        isUtf8(Buffer.from(line, 'latin1')) ? Buffer.from(line, 'latin1').toString() : line,
      );
  const text = isUtf8(bytes) || bytes.includes(0) ? decodeText(bytes, path, true) : byLine();
  const entries: [string, string][] = [];
  let line = '';
  for (const physical of [...text.split(/\r\n?|\n/), '']) {
    if (line === '' && /^\s*[#!]/.test(physical)) continue;
    line += physical.trimStart();
    if (/(?<!\\)(\\\\)*\\$/.test(line)) {
      line = line.slice(0, -1);
      continue;
    }
    const [, key, value] = /^((?:\\.|[^\s=:\\])*)\s*[=:]?\s*(.*)$/s.exec(line) as RegExpExecArray;
    if (key !== '') entries.push([unescape(key), unescape(value)]);
    line = '';
  }
  return Object.fromEntries(entries);
}

/** Puts in `${name}` and `${name:default}`. Properties win over environment variables, which may be written `${env.NAME}`. */
export function interpolate(
  text: string,
  properties: Readonly<Record<string, unknown>>,
  onUnset: (name: string) => string,
  separator = ':',
): string {
  return text.replace(/\\\$\{|\$\{([^}]*)\}/g, (_, content?: string) => {
    if (content === undefined) return '${';
    const [name, ...fallback] = Object.hasOwn(properties, content) ? [content] : content.split(separator);
    const variable = name.replace(/^env\./, '');
    const value = Object.hasOwn(properties, name)
      ? properties[name]
      : Object.hasOwn(process.env, variable)
        ? process.env[variable]
        : undefined;
    return value === undefined ? (fallback.length > 0 ? fallback.join(separator) : onUnset(name)) : String(value);
  });
}

/** For formats in which everything is text. */
export function typedValue(text: string): string | number | boolean {
  return /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : /^-?\d{1,15}$/.test(text) ? Number(text) : text;
}
