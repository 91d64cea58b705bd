import { isObject } from '../support/kinds';
import { asShown } from '../values/bind';
import type { Bound } from '../values/column';

const HIDDEN = '…';
const QUOTED = /(['"`])((?:(?!\1)[^])*)\1/g;
const NAMES_A_THING =
  /(?:key|column|constraint|table|relation|field|function|procedure|type|database|user|index|references|in|[.(@]) ?$/i;

/** A database's message without the values that it quotes, whole or cut short. Names and the SQL's own text stay. */
export function redact(message: string, sql: string, values: readonly Bound[]): string {
  let text = message
    .replace(/^Duplicate entry '[^]*' for key/, `Duplicate entry '${HIDDEN}' for key`)
    .replace(/( value: )'[^]*'(?= for (?:column|function)|$)/, `$1'${HIDDEN}'`)
    .replace(/^(invalid input [^:]*: )"[^]*"/, `$1"${HIDDEN}"`);
  if (values.length === 0) return text;
  const texts = new Set(
    values
      .map(asShown)
      .flat(Infinity)
      .filter((value) => value !== null && !isObject(value))
      .map(String),
  );
  for (const value of [...texts].sort((a, b) => b.length - a.length)) {
    if (value.length < 4 || !text.includes(value) || sql.includes(value)) continue;
    text = text.replaceAll(value, HIDDEN);
  }
  return text.replace(QUOTED, (whole, quote: string, inner: string, offset: number) => {
    const harmless =
      NAMES_A_THING.test(text.slice(Math.max(0, offset - 12), offset)) ||
      (sql.includes(inner.replace(/\.\.\.$/, '')) && !texts.has(inner));
    return harmless ? whole : quote + HIDDEN + quote;
  });
}
