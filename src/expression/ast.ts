export type BinaryOperator =
  | '=='
  | '!='
  | '<'
  | '<='
  | '>'
  | '>='
  | 'in'
  | 'not in'
  | '+'
  | '-'
  | '*'
  | '/'
  | '%'
  | '&'
  | '|'
  | '^'
  | '<<'
  | '>>'
  | '>>>';

export type Expression =
  /** `decimal` marks a number written like 2.0, which divides as a Java double does. */
  | { readonly kind: 'literal'; readonly value: string | number | bigint | boolean | null; readonly decimal?: boolean }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'this' }
  | { readonly kind: 'list'; readonly items: readonly Expression[] }
  | { readonly kind: 'property'; readonly target: Expression; readonly name: string }
  | { readonly kind: 'index'; readonly target: Expression; readonly index: Expression }
  | { readonly kind: 'call'; readonly target: Expression; readonly name: string; readonly args: readonly Expression[] }
  /** `@owner@name(args)`, or a constant when there are no brackets. */
  | { readonly kind: 'static'; readonly owner: string; readonly name: string; readonly args?: readonly Expression[] }
  /** `list.{body}` maps, and `list.{? body}` filters; `^` keeps the first match and `$` the last. */
  | {
      readonly kind: 'each';
      readonly target: Expression;
      readonly mode: '' | '?' | '^' | '$';
      readonly body: Expression;
    }
  | { readonly kind: 'instanceof'; readonly target: Expression; readonly type: string }
  | { readonly kind: 'unary'; readonly operator: '!' | '-' | '+' | '~'; readonly target: Expression }
  | {
      readonly kind: 'binary';
      readonly operator: BinaryOperator;
      readonly left: Expression;
      readonly right: Expression;
    }
  | { readonly kind: 'and' | 'or'; readonly left: Expression; readonly right: Expression }
  | { readonly kind: 'conditional'; readonly test: Expression; readonly yes: Expression; readonly no: Expression };

export function operandsOf(node: Expression): readonly Expression[] {
  switch (node.kind) {
    case 'literal':
    case 'name':
    case 'this':
      return [];
    case 'list':
      return node.items;
    case 'static':
      return node.args ?? [];
    case 'index':
      return [node.target, node.index];
    case 'call':
      return [node.target, ...node.args];
    case 'binary':
    case 'and':
    case 'or':
      return [node.left, node.right];
    case 'conditional':
      return [node.test, node.yes, node.no];
    default:
      return [node.target];
  }
}
