import { Fault } from '../support/errors';
import { type Bag, ensure } from '../support/kinds';

export class LineFault extends Fault {
  constructor(
    message: string,
    readonly line: number,
  ) {
    super(message);
  }
}

/** The usual INI packages cut a value at `;` or `#`, which passwords hold. Here a comment is a whole line. */
export function parseIni(text: string): Bag {
  const sections = new Map<string, Map<string, string>>();
  const top = new Map<string, string>();
  let current = top;
  text.split('\n').forEach((written, index) => {
    const line = written.trim();
    const header = /^\[([^\]]+)\]\s*([;#].*)?$/.exec(line);
    const pair = /^([^=:[]+)[=:](.*)$/.exec(line);
    if (line === '' || /^[;#]/.test(line)) return;
    if (header) current = ensure(sections, header[1].trim(), () => new Map());
    else if (!pair) throw new LineFault('expected [section] or name = value', index + 1);
    else if (current.has(pair[1].trim())) throw new LineFault(`"${pair[1].trim()}" is given twice`, index + 1);
    else current.set(pair[1].trim(), pair[2].trim().replace(/^(["'])(.*)\1$/, '$2'));
  });
  return Object.fromEntries([
    ...top,
    ...[...sections].map(([name, entries]) => [name, Object.fromEntries(entries)]),
  ]) as Bag;
}
