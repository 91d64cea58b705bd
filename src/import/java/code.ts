import type { Node } from 'web-tree-sitter';
import { decimalLiteral, integerLiteral, textOfLiteral } from './literals';
import { type Annotation, type Expression, lastName, type Statement, type TypeName } from './syntax';

// The parser's nodes for types, expressions and statements, as plain data. What is not understood becomes `unknown`.

const UNKNOWN = { kind: 'unknown' } as const;
const OBJECT: TypeName = { name: 'Object', args: [], dimensions: 0 };
const MAX_DEPTH = 500;

export function childrenOf(node: Node | null | undefined): Node[] {
  return (node?.namedChildren ?? []).filter((child) => !child.type.endsWith('comment'));
}

/** A part that the grammar requires. */
export const part = (node: Node, name: string): Node => node.childForFieldName(name) as Node;

export function dimensionsOf(node: Node): number {
  return node.childForFieldName('dimensions')?.text.match(/\[/g)?.length ?? 0;
}

export function typeOf(node: Node, moreDimensions = 0): TypeName {
  const inner = childrenOf(node).filter(({ type }) => !type.endsWith('annotation'));
  switch (node.type) {
    case 'array_type':
      return typeOf(part(node, 'element'), moreDimensions + dimensionsOf(node));
    case 'generic_type':
      return { ...typeOf(inner[0], moreDimensions), args: childrenOf(inner[1]).map((arg) => typeOf(arg)) };
    case 'annotated_type':
      return typeOf(inner[0], moreDimensions);
    case 'wildcard':
      return inner.length === 1 && inner[0].type !== 'super' ? typeOf(inner[0]) : OBJECT;
    case 'scoped_type_identifier':
      return { name: inner.map((each) => typeOf(each).name).join('.'), args: [], dimensions: moreDimensions };
    default:
      return { name: node.text, args: [], dimensions: moreDimensions };
  }
}

/** Reads the code of one file. */
export class CodeReader {
  #depth = 0;

  constructor(readonly file: string) {}

  annotation(node: Node): Annotation {
    const values = childrenOf(node.childForFieldName('arguments')).map((each): [string, Expression] =>
      each.type === 'element_value_pair'
        ? [part(each, 'key').text, this.expression(part(each, 'value'))]
        : ['value', this.expression(each)],
    );
    const written = part(node, 'name').text;
    const at = { file: this.file, line: node.startPosition.row + 1 };
    return { name: lastName(written), written, values: new Map(values), at };
  }

  expression(node: Node): Expression {
    if (this.#depth >= MAX_DEPTH) return UNKNOWN;
    this.#depth++;
    const expression = this.#literal(node) ?? this.#compound(node);
    this.#depth--;
    return expression;
  }

  expressions(list: Node | null): Expression[] {
    return childrenOf(list).map((each) => this.expression(each));
  }

  /** A block, or one statement in its place. */
  statements(node: Node | null): Statement[] {
    if (!node) return [];
    const isBlock = node.type === 'block' || node.type === 'constructor_body';
    return isBlock ? childrenOf(node).flatMap((each) => this.statements(each)) : [this.#statement(node)];
  }

  #literal(node: Node): Expression | undefined {
    const { type } = node;
    if (type === 'string_literal' || type === 'character_literal') {
      return { kind: 'string', value: textOfLiteral(node.text) };
    }
    if (type.endsWith('_integer_literal')) return integerLiteral(node.text);
    if (type === 'decimal_floating_point_literal') return decimalLiteral(node.text);
    if (type === 'true' || type === 'false') return { kind: 'boolean', value: type === 'true' };
    if (type === 'null_literal') return { kind: 'null' };
    if (type === 'this') return { kind: 'this' };
    return type === 'identifier' ? { kind: 'name', name: node.text } : undefined;
  }

  #compound(node: Node): Expression {
    const inner = (name: string): Expression => this.expression(part(node, name));
    const args = (): Expression[] => this.expressions(part(node, 'arguments'));
    switch (node.type) {
      case 'parenthesized_expression':
        return this.expression(childrenOf(node)[0]);
      case 'field_access':
        return { kind: 'member', target: inner('object'), name: part(node, 'field').text };
      case 'method_invocation': {
        const target = node.childForFieldName('object') ? inner('object') : undefined;
        return { kind: 'call', target, name: part(node, 'name').text, args: args() };
      }
      case 'object_creation_expression':
        if (childrenOf(node).some(({ type }) => type === 'class_body')) return UNKNOWN;
        return { kind: 'new', type: typeOf(part(node, 'type')), args: args() };
      case 'class_literal':
        return { kind: 'class', type: typeOf(childrenOf(node)[0]) };
      case 'cast_expression':
        return { kind: 'cast', type: typeOf(part(node, 'type')), value: inner('value') };
      case 'array_creation_expression':
        if (node.childForFieldName('value')) return inner('value');
        return node.text.endsWith('[0]') ? { kind: 'list', items: [] } : UNKNOWN;
      case 'array_initializer':
      case 'element_value_array_initializer':
        return { kind: 'list', items: this.expressions(node) };
      case 'unary_expression':
        return { kind: 'unary', operator: part(node, 'operator').text, operand: inner('operand') };
      case 'binary_expression':
        return { kind: 'binary', operator: part(node, 'operator').text, left: inner('left'), right: inner('right') };
      case 'ternary_expression':
        return { kind: 'ternary', test: inner('condition'), yes: inner('consequence'), no: inner('alternative') };
      case 'annotation':
      case 'marker_annotation':
        return { kind: 'annotation', annotation: this.annotation(node) };
      default:
        return UNKNOWN;
    }
  }

  #statement(node: Node): Statement {
    const [first] = childrenOf(node);
    switch (node.type) {
      case 'return_statement':
        return { kind: 'return', value: first && this.expression(first) };
      case 'throw_statement':
        return { kind: 'throw', value: this.expression(first) };
      case 'if_statement':
        return {
          kind: 'if',
          test: this.expression(part(node, 'condition')),
          yes: this.statements(part(node, 'consequence')),
          no: this.statements(node.childForFieldName('alternative')),
        };
      case 'expression_statement':
        if (first.type !== 'assignment_expression') return { kind: 'evaluate', value: this.expression(first) };
        if (part(first, 'operator').text !== '=') return UNKNOWN;
        return {
          kind: 'assign',
          target: this.expression(part(first, 'left')),
          value: this.expression(part(first, 'right')),
        };
      case 'local_variable_declaration': {
        const [declarator, second] = node.childrenForFieldName('declarator');
        const value = declarator.childForFieldName('value');
        if (second || !value) return UNKNOWN;
        const type = typeOf(part(node, 'type'), dimensionsOf(declarator));
        return { kind: 'local', name: part(declarator, 'name').text, type, value: this.expression(value) };
      }
      case 'explicit_constructor_invocation':
        if (part(node, 'constructor').type !== 'super') return UNKNOWN;
        return { kind: 'super', args: this.expressions(part(node, 'arguments')) };
      default:
        return UNKNOWN;
    }
  }
}
