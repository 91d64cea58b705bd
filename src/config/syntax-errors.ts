import { messageOf } from '../support/errors';
import type { Place, Source } from '../support/place';

/** Where JSON.parse stops making sense of a text. Its message does not always say. */
export function offsetOfJsonError(text: string): number {
  // Each start of the text up to the fault could still become JSON, and none past it.
  let sound = 0;
  let faulty = text.length + 1;
  while (faulty - sound > 1) {
    const middle = (sound + faulty) >>> 1;
    if (couldBecomeJson(text.slice(0, middle))) sound = middle;
    else faulty = middle;
  }
  return sound;
}

function couldBecomeJson(start: string): boolean {
  try {
    JSON.parse(start);
    return true;
  } catch (error) {
    const message = messageOf(error);
    const position = /at position (\d+)(?: \(line \d+ column \d+\))?$/.exec(message)?.[1];
    return position === undefined ? message.startsWith('Unexpected end') : Number(position) >= start.length;
  }
}

export function offsetOfLine(text: string, line: number, column: number): number {
  const before = text.split('\n').slice(0, line - 1);
  return before.reduce((sum, each) => sum + each.length + 1, 0) + column - 1;
}

/** Where a TOML, JSON or INI file first gives a key, or its start. */
export function placeOfKey(source: Source, key: string): Place {
  const name = key.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const found = new RegExp(`(?<=^[ \\t]*|[{,.][ \\t]*)["']?${name}["']?\\s*[=:]`, 'm').exec(source.text);
  return { source, offset: found?.index ?? 0 };
}
