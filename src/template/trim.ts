import { WORD_CHARACTER } from '../sql/dialect';
import { COMMENT_END, COMMENT_START, GAP_START } from './nodes';

const isSpace = (character: string): boolean => character <= ' ' && character >= '\t';

/** Where the code in written SQL starts, past spaces, comments and gaps; its length when there is none. */
export function startOfCode(text: string): number {
  let index = 0;
  while (index < text.length) {
    if (text[index] === COMMENT_START) index = text.indexOf(COMMENT_END, index) + 1 || text.length;
    else if (text[index] === GAP_START) index += 2;
    else if (isSpace(text[index]) || text[index] === COMMENT_END) index++;
    else break;
  }
  return index;
}

function endOfCode(text: string): number {
  let index = text.length;
  while (index > 0) {
    if (text[index - 1] === COMMENT_END) index = Math.max(0, text.lastIndexOf(COMMENT_START, index - 1));
    else if (text[index - 2] === GAP_START) index -= 2;
    else if (isSpace(text[index - 1])) index--;
    else break;
  }
  return index;
}

/** "or" is no prefix of "order_id". */
function splitsWord(text: string, index: number): boolean {
  return WORD_CHARACTER.test(text[index - 1] ?? '') && WORD_CHARACTER.test(text[index] ?? '');
}

/** Removes the first of the words that starts the code, and the first that ends it. The words are in lower case. */
export function stripOverrides(body: string, prefixes: readonly string[], suffixes: readonly string[]): string {
  const strip = (text: string, words: readonly string[], startOf: (word: string) => number): string => {
    for (const word of words) {
      const start = startOf(word);
      const end = start + word.length;
      if (
        start >= 0 &&
        text.slice(start, end).toLowerCase() === word &&
        !splitsWord(text, start) &&
        !splitsWord(text, end)
      ) {
        return text.slice(0, start) + text.slice(end);
      }
    }
    return text;
  };
  const rest = strip(body, prefixes, () => startOfCode(body));
  return strip(rest, suffixes, (word) => endOfCode(rest) - word.length);
}
