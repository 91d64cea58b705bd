import { MapperError } from '../support/errors';
import { LIMITS } from '../support/limits';
import { type Place, placeOfText } from '../support/place';

const PREDEFINED = new Map([
  ['lt', '<'],
  ['gt', '>'],
  ['amp', '&'],
  ['quot', '"'],
  ['apos', "'"],
]);
const REFERENCE = /&(?:(#x[\da-fA-F]+|#\d+|[\p{L}_][\p{L}\p{N}_.:-]*);)?/gu;
const DECLARATION = /<!--[^]*?-->|<!ENTITY\s+([^\s%"'>]+)\s+(?:"([^"]*)"|'([^']*)')?/g;
const DEEPEST = 16;

/** Decodes references in one pass. An external entity is known by name only: it is never read. */
export class Entities {
  private readonly declared = new Map<string, string | undefined>();
  private budget: number = LIMITS.entityCharacters;

  constructor(doctype: string) {
    for (const [, name, double, single] of doctype.matchAll(DECLARATION)) {
      if (name && !this.declared.has(name)) this.declared.set(name, double ?? single);
    }
  }

  decode(text: string, at: Place, depth = 0): string {
    if (!text.includes('&')) return text;
    return text.replace(REFERENCE, (whole, name: string | undefined, index: number) => {
      const fail = (reason: string, code: 'INVALID_XML' | 'LIMIT_EXCEEDED' = 'INVALID_XML'): never => {
        throw new MapperError(code, reason, placeOfText(at, name ? whole : text.slice(index, index + 2)));
      };
      if (name === undefined)
        return fail('A raw "&" is not allowed in XML. Write &amp; (or "and" in a test), or use CDATA.');
      if (name.startsWith('#')) return characterOf(name) ?? fail(`${whole} is not a character that XML allows.`);
      const predefined = PREDEFINED.get(name);
      if (predefined) return predefined;
      if (!this.declared.has(name))
        fail(`Unknown entity ${whole}. XML knows &lt; &gt; &amp; &quot; &apos; and &#160;-style numbers.`);
      const value =
        this.declared.get(name) ??
        fail(`${whole} is an external entity, which is never read. Use <sql> and <include>.`);
      if (value.includes('<')) fail(`The entity ${whole} holds markup. Use <sql> and <include>.`);
      this.budget -= value.length + 1;
      if (this.budget < 0 || depth > DEEPEST) {
        fail(
          `Entities expand past the limit of ${LIMITS.entityCharacters} characters or ${DEEPEST} levels.`,
          'LIMIT_EXCEEDED',
        );
      }
      return this.decode(value, at, depth + 1);
    });
  }
}

function characterOf(name: string): string | undefined {
  const code = name[1] === 'x' ? parseInt(name.slice(2), 16) : Number(name.slice(1));
  const allowed = code < 0x20 ? [9, 10, 13].includes(code) : code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
  return allowed ? String.fromCodePoint(code) : undefined;
}
