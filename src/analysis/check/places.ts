import type { Place } from '../../support/place';

const END_OF_STATEMENT = /<\/(select|insert|update|delete|sql|selectKey)>/g;

/** The first match in the statement or fragment that starts at a place, or else that place. */
export function placeWithin(from: Place, pattern: RegExp): Place {
  const { text } = from.source;
  END_OF_STATEMENT.lastIndex = from.offset;
  const offset = text.slice(from.offset, END_OF_STATEMENT.exec(text)?.index ?? from.offset).search(pattern);
  return offset === -1 ? from : { ...from, offset: from.offset + offset };
}

export const escapeRegExp = (text: string): string => text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');
