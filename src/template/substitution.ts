import { toText } from '../expression/operators';
import { type Dialect, quoteQualifiedName } from '../sql/dialect';
import { Fault, MapperError } from '../support/errors';
import type { Place } from '../support/place';
import { suggest } from '../support/suggest';

export interface Guard {
  readonly identifier: boolean;
  readonly allow: readonly string[] | undefined;
}

const TRAILING_OPTION = /,\s*(\w+)\s*=(?!=)([^,'"()]*)$/;
/** Whether a text has one of the control characters that mark things while SQL is being put together. */
export function hasMarkCharacter(text: string): boolean {
  // eslint-disable-next-line no-control-regex
  return /[\0-\x03]/.test(text);
}

/** Splits what stands in `${…}` into its expression and its `as=` and `allow=` options. */
export function parseGuard(content: string, at: () => Place): Guard & { source: string } {
  let source = content;
  let identifier = false;
  let allow: string[] | undefined;
  for (let option; (option = TRAILING_OPTION.exec(source)); source = source.slice(0, option.index)) {
    const [, name, value] = option;
    if (name === 'allow') allow = value.split('|').map((choice) => choice.trim());
    else if (name === 'as' && value.trim() === 'identifier') identifier = true;
    else if (name !== 'jdbcType' && name !== 'javaType') {
      const hint = name === 'as' ? '' : suggest(name, ['as', 'allow']);
      throw new MapperError(
        'INVALID_MAPPER',
        `\${…} takes the options as=identifier and allow=a|b, not "${name}=${value}".${hint}`,
        at(),
      );
    } else
      throw new MapperError('INVALID_MAPPER', `\${…} is literal text and has no ${name}. Did you mean #{…}?`, at());
  }
  return { source: source.trim(), identifier, allow };
}

export function substitutedText(value: unknown, { identifier, allow }: Guard, dialect: Dialect): string {
  const text = value == null ? '' : toText(value);
  if (allow && !allow.includes(text)) throw new Fault(`its value is not one of those allowed: ${allow.join(', ')}`);
  if (hasMarkCharacter(text)) throw new Fault('its text holds a control character; bind it with #{…}');
  if (!identifier) return text;
  if (text.split('.').includes('')) throw new Fault('an identifier cannot be empty');
  return quoteQualifiedName(text, dialect);
}
