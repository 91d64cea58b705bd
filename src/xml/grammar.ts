import { MapperError, type Report } from '../support/errors';
import { placeOfText } from '../support/place';
import { suggest } from '../support/suggest';
import { isElement, placeOfAttribute, type XmlElement } from './element';

/** Any text, a whole number, or one of some values. */
export type AttributeType = 'text' | 'number' | readonly string[];

export interface ElementRule {
  readonly attributes: Readonly<Record<string, AttributeType>>;
  readonly required?: readonly string[];
  readonly children?: readonly string[];
  /** Children that may stand at most once. */
  readonly single?: readonly string[];
  readonly text?: boolean;
}

export type Grammar = Readonly<Record<string, ElementRule>>;

export const BOOLEAN: AttributeType = ['true', 'false'];

export function textAttributes(...names: string[]): Record<string, AttributeType> {
  return Object.fromEntries(names.map((name) => [name, 'text']));
}

/** Holds an element and all below it against a grammar. Nothing unknown passes. */
export function checkGrammar(element: XmlElement, grammar: Grammar, report: Report): void {
  const rule = grammar[element.name];
  checkAttributes(element, rule, report);
  const seen = new Set<string>();
  for (const child of element.children) {
    if (!isElement(child)) {
      if (rule.text || child.text.trim() === '') continue;
      const at = placeOfText(child.at, child.text.trim().slice(0, 20));
      report(new MapperError('INVALID_MAPPER', `<${element.name}> cannot hold text; this would be lost.`, at));
    } else if (!rule.children?.includes(child.name)) {
      const problem = Object.hasOwn(grammar, child.name)
        ? `<${child.name}> is not allowed`
        : `Unknown element <${child.name}>`;
      report(
        new MapperError(
          'INVALID_MAPPER',
          `${problem} in <${element.name}>.${suggest(child.name, rule.children ?? [])}`,
          child.at,
        ),
      );
    } else {
      if (seen.has(child.name))
        report(new MapperError('INVALID_MAPPER', `<${element.name}> can have only one <${child.name}>.`, child.at));
      if (rule.single?.includes(child.name)) seen.add(child.name);
      checkGrammar(child, grammar, report);
    }
  }
}

export function checkAttributes(element: XmlElement, rule: ElementRule, report: Report): void {
  let misspelt = false;
  for (const name of Object.keys(element.attributes)) {
    if (Object.hasOwn(rule.attributes, name)) {
      const problem = valueProblem(element.attributes[name] ?? '', rule.attributes[name]);
      if (problem)
        report(
          new MapperError(
            'INVALID_MAPPER',
            `"${name}" of <${element.name}> must be ${problem}`,
            placeOfAttribute(element, name),
          ),
        );
    } else if (!/^(xmlns|xsi:|xml:)/.test(name)) {
      misspelt = true;
      const reason = `Unknown attribute "${name}" on <${element.name}>.${suggest(name, Object.keys(rule.attributes))}`;
      report(new MapperError('INVALID_MAPPER', reason, placeOfAttribute(element, name, 'name')));
    }
  }
  for (const name of misspelt ? [] : (rule.required ?? [])) {
    if (element.attributes[name] !== undefined) continue;
    report(new MapperError('INVALID_MAPPER', `<${element.name}> needs the attribute "${name}".`, element.at));
  }
}

function valueProblem(value: string, type: AttributeType): string | undefined {
  // A variable is judged once it has been put in.
  if (type === 'text' || value.includes('${')) return undefined;
  if (type === 'number') return /^-?\d+$/.test(value) ? undefined : 'a whole number.';
  return type.includes(value) ? undefined : `one of ${type.join(', ')}, not "${value}".`;
}
