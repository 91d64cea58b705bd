import type { Dialect } from '../sql/dialect';
import { explain, MapperError, TybatisError } from '../support/errors';
import { describeKind } from '../support/kinds';
import { LIMITS } from '../support/limits';
import type { Place } from '../support/place';
import type { XmlElement } from '../xml/element';
import { hasMarkCharacter, parseGuard, substitutedText } from './substitution';

export type Variables = ReadonlyMap<string, string>;

const VARIABLE = /(?<!\\)\$(?:\{([^{}]*)\}|<([^<>]*)>)/g;
const PROPERTY_PARSER = 'org.apache.ibatis.parsing.PropertyParser';

/** Why a value cannot be a variable's, or `undefined` if it can. */
export function faultOfVariable(name: string, value: unknown): string | undefined {
  if (!['string', 'number', 'boolean', 'bigint'].includes(typeof value)) {
    return `The variable "${name}" is ${describeKind(value)}. Give it text, a number or a boolean, or leave it out.`;
  }
  return hasMarkCharacter(String(value)) ? `The variable "${name}" holds a control character, such as NUL.` : undefined;
}

export function variablesOf(given: Readonly<Record<string, unknown>> = {}): Variables {
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  for (const [name, value] of entries) {
    const fault = faultOfVariable(name, value);
    if (fault) throw new TybatisError('INVALID_OPTION', fault);
  }
  return new Map(entries.map(([name, value]) => [name, String(value)]));
}

/** Puts in what is known at load: `variables` and an include's properties. Other names wait for the call. */
export function applyVariables(text: string, variables: Variables, dialect: Dialect, at: Place): string {
  if (variables.size === 0 || !text.includes('$')) return text;
  const defaults = variables.get(`${PROPERTY_PARSER}.enable-default-value`) === 'true';
  const separator = variables.get(`${PROPERTY_PARSER}.default-value-separator`) ?? ':';
  let length = text.length;

  function valueOf(content: string): string | undefined {
    const split = defaults ? content.indexOf(separator) : -1;
    if (split !== -1) return variables.get(content.slice(0, split)) ?? content.slice(split + separator.length);
    const [name, options] = content.split(',', 2);
    const value = variables.get(options === undefined ? content : name.trim());
    if (value === undefined || options === undefined) return value;
    const guard = parseGuard(content, () => at);
    try {
      return substitutedText(value, guard, dialect);
    } catch (error) {
      throw new MapperError('INVALID_MAPPER', `\${${name}}: ${explain(error)[0]}.`, at);
    }
  }

  return text.replace(VARIABLE, (whole, braced?: string, angled?: string) => {
    const value = valueOf(braced ?? angled ?? '') ?? whole;
    if ((length += value.length) <= LIMITS.expandedCharacters) return value;
    throw new MapperError(
      'LIMIT_EXCEEDED',
      `Variables expand past the limit of ${LIMITS.expandedCharacters} characters.`,
      at,
    );
  });
}

/** The element with variables put into its own attributes. */
export function withVariables(element: XmlElement, variables: Variables, dialect: Dialect): XmlElement {
  if (variables.size === 0) return element;
  const entries = Object.entries(element.attributes);
  if (!entries.some(([, value]) => value?.includes('$'))) return element;
  const attributes = Object.fromEntries(
    entries.map(([name, value = '']) => [name, applyVariables(value, variables, dialect, element.at)]),
  );
  return { ...element, attributes };
}
