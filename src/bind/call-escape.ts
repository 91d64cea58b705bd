import type { Slot } from '../template/nodes';
import type { Shape } from '../template/write';

export interface PlainSql {
  readonly parts: readonly string[];
  readonly slots: readonly Slot[];
  /** It was written `{call …}`, which in JDBC also calls a function. */
  readonly escaped: boolean;
  /** The slot of `{#{result} = call f(…)}`. */
  readonly resultSlot: Slot | undefined;
}

const ASSIGNED_CALL = /^\s*=\s*call\b/i;

/** JDBC's `{call p(…)}` and `{? = call f(…)}` as plain SQL. Any other SQL stays as it is. */
export function withoutCallEscape({ parts, slots }: Shape): PlainSql {
  if (/^\{\s*call\b/i.test(parts[0])) {
    return {
      parts: withoutClosingBrace(parts.with(0, parts[0].slice(1))),
      slots,
      escaped: true,
      resultSlot: undefined,
    };
  }
  if (/^\{\s*$/.test(parts[0]) && ASSIGNED_CALL.test(parts[1] ?? '')) {
    const select = [parts[1].replace(ASSIGNED_CALL, 'select'), ...parts.slice(2)];
    return { parts: withoutClosingBrace(select), slots: slots.slice(1), escaped: true, resultSlot: slots[0] };
  }
  return { parts, slots, escaped: false, resultSlot: undefined };
}

function withoutClosingBrace(parts: readonly string[]): string[] {
  const missingBrackets = parts[0].includes('(') ? '' : '()';
  return parts.with(-1, parts[parts.length - 1].replace(/\s*\}\s*;?$/, missingBrackets));
}
