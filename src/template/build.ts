import { WORD_CHARACTER } from '../sql/dialect';
import type { Syntax } from '../sql/syntax';
import { MapperError } from '../support/errors';
import { LIMITS } from '../support/limits';
import type { Place } from '../support/place';
import {
  elementsOf,
  flagOf,
  isElement,
  placeOfAttribute,
  required,
  type XmlElement,
  type XmlText,
} from '../xml/element';
import { parseFormula } from './formula';
import { type Branch, type Formula, type LoopNode, SEAM, type Slot, type SqlNode, type TrimNode } from './nodes';
import { TextScanner } from './scan';
import { applyVariables, type Variables, withVariables } from './variables';

export interface Fragment {
  readonly id: string;
  readonly element: XmlElement;
}

export interface BuildOptions {
  readonly syntax: Syntax;
  readonly variables: Variables;
  readonly positional?: Slot[];
  /** `from` is the fragment that holds the include, if one does. */
  findFragment(include: XmlElement, from: Fragment | undefined): Fragment;
}

const IMPLIED: Record<string, XmlElement['attributes']> = {
  where: { prefix: 'WHERE', prefixOverrides: 'AND|OR' },
  set: { prefix: 'SET', prefixOverrides: ',', suffixOverrides: ',' },
};

/** Turns a statement's XML into SQL nodes, putting in its fragments and variables. */
export function buildNodes(statement: XmlElement, options: BuildOptions): SqlNode[] {
  return new Builder(options).bodyOf(statement, options.variables);
}

function formulaOf(element: XmlElement, attribute: string): Formula {
  const text = required(element, attribute);
  return parseFormula(text, () => placeOfAttribute(element, attribute));
}

class Builder {
  private readonly scanner: TextScanner;
  private readonly including: Fragment[] = [];
  private depth = 0;
  private nodes = 0;
  private characters = 0;
  private afterValues = false;

  constructor(private readonly options: BuildOptions) {
    this.scanner = new TextScanner(options.syntax, options.positional);
  }

  bodyOf(element: XmlElement, variables: Variables, into: SqlNode[] = []): SqlNode[] {
    this.count(element.at, ++this.depth > LIMITS.expandedDepth && `${LIMITS.expandedDepth} levels`);
    const openBefore = this.scanner.open;
    let run: XmlText | undefined;
    const flush = (): void => {
      if (run) this.addText(applyVariables(run.text, variables, this.options.syntax.dialect, run.at), run.at, into);
      run = undefined;
    };
    for (const child of element.children) {
      if (!isElement(child)) {
        run = run ? { text: joinText(run.text, child.text), at: run.at } : child;
      } else if (child.name !== 'selectKey') {
        flush();
        this.space(into);
        this.addElement(withVariables(child, variables, this.options.syntax.dialect), variables, into);
        this.space(into);
      }
    }
    flush();
    // A line comment ends with the element that began it, so that it cannot swallow the SQL that follows.
    if (this.scanner.open?.closer === '\n' && this.scanner.open !== openBefore) this.scanner.addText('\n', into);
    this.depth--;
    return into;
  }

  private count(at: Place, exceeded?: string | false): void {
    const limit = exceeded || (++this.nodes > LIMITS.expandedNodes && `${LIMITS.expandedNodes} nodes`);
    if (limit)
      throw new MapperError('LIMIT_EXCEEDED', `With its includes, this statement is past the limit of ${limit}.`, at);
  }

  private addText(text: string, at: Place, into: SqlNode[]): void {
    this.count(
      at,
      (this.characters += text.length) > LIMITS.expandedCharacters && `${LIMITS.expandedCharacters} characters`,
    );
    const tail = text.trimEnd().slice(-8);
    if (tail !== '') this.afterValues = /\bvalues?$/i.test(tail);
    this.scanner.scan(text, at, into);
  }

  /** Neighbours never run together, and a literal never gains a space. */
  private space(into: SqlNode[]): void {
    const last = into.at(-1);
    if (!this.scanner.open && !(typeof last === 'string' && /\s/.test(last.slice(-1)))) this.scanner.addText(' ', into);
  }

  private attributeText(element: XmlElement, text: string | undefined): SqlNode[] {
    const nodes: SqlNode[] = [];
    if (text === undefined || text === '') return nodes;
    this.space(nodes);
    this.addText(text, element.at, nodes);
    this.space(nodes);
    return nodes;
  }

  private addElement(element: XmlElement, variables: Variables, into: SqlNode[]): void {
    const openBefore = this.scanner.open;
    if (element.name === 'include') return this.include(element, variables, into);
    if (element.name === 'bind')
      into.push({ kind: 'bind', name: required(element, 'name'), value: formulaOf(element, 'value') });
    else if (element.name === 'foreach') into.push(this.loop(element, variables));
    else if (element.name === 'if') into.push({ kind: 'choice', branches: [this.branch(element, variables)] });
    else if (element.name === 'choose') {
      const branches = [...elementsOf(element, 'when'), ...elementsOf(element, 'otherwise')].map((branch) => {
        this.scanner.open = openBefore;
        return this.branch(withVariables(branch, variables, this.options.syntax.dialect), variables);
      });
      into.push({ kind: 'choice', branches });
    } else into.push(this.trim(element, variables));

    if (openBefore?.closer === '\n' && !this.scanner.open) {
      // A line comment ended inside the element. It has to end when the element is left out, too.
      this.scanner.open = openBefore;
      this.scanner.addText('\n', into);
    }
  }

  private branch(element: XmlElement, variables: Variables): Branch {
    const test = element.name === 'otherwise' ? undefined : formulaOf(element, 'test');
    return { test, body: this.bodyOf(element, variables), at: element.at };
  }

  private trim(element: XmlElement, variables: Variables): TrimNode {
    const { prefix, suffix, prefixOverrides, suffixOverrides } = IMPLIED[element.name] ?? element.attributes;
    const overrides = (list = ''): string[] =>
      list
        .split('|')
        .map((word) => word.trim().toLowerCase())
        .filter(Boolean);
    return {
      kind: 'trim',
      prefix: this.attributeText(element, prefix),
      body: this.bodyOf(element, variables),
      suffix: this.attributeText(element, suffix),
      prefixOverrides: overrides(prefixOverrides),
      suffixOverrides: overrides(suffixOverrides),
      isWhere: /^\s*where\b/i.test(prefix ?? ''),
      at: element.at,
    };
  }

  private loop(element: XmlElement, variables: Variables): LoopNode {
    const { item, index, open, separator, close } = element.attributes;
    const bracketsAreShared = open?.includes('(') && !separator?.includes('(');
    const makesRows = (this.afterValues || /^\s*values?\b/i.test(open ?? '')) && !bracketsAreShared;
    return {
      kind: 'loop',
      collection: formulaOf(element, 'collection'),
      item: item?.trim(),
      index: index?.trim(),
      nullable: flagOf(element, 'nullable'),
      makesRows,
      open: this.attributeText(element, open),
      body: this.bodyOf(element, variables),
      separator: this.attributeText(element, separator),
      close: this.attributeText(element, close),
      at: element.at,
    };
  }

  private include(element: XmlElement, variables: Variables, into: SqlNode[]): void {
    const fragment = this.options.findFragment(element, this.including.at(-1));
    if (this.including.some(({ id }) => id === fragment.id)) {
      const cycle = [...this.including, fragment].map(({ id }) => id).join(' → ');
      throw new MapperError('INVALID_MAPPER', `A fragment includes itself: ${cycle}.`, element.at);
    }
    const properties = new Map<string, string>();
    for (const written of elementsOf(element)) {
      const property = withVariables(written, variables, this.options.syntax.dialect);
      const name = required(property, 'name');
      if (properties.has(name))
        throw new MapperError('INVALID_MAPPER', `The property "${name}" is given twice.`, property.at);
      properties.set(name, required(property, 'value'));
    }
    this.including.push(fragment);
    this.bodyOf(fragment.element, properties.size > 0 ? new Map([...variables, ...properties]) : variables, into);
    this.including.pop();
  }
}

/** Text, CDATA and the text around an XML comment are one text, in which two words stay two. */
function joinText(left: string, right: string): string {
  const [last, first] = [left.slice(-1), right.charAt(0)];
  const apart = (WORD_CHARACTER.test(last) && WORD_CHARACTER.test(first) && last !== '$') || last + first === '--';
  return left + (apart ? SEAM : '') + right;
}
