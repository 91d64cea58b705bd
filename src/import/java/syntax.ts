import type { Origin } from '../findings';

// Java sources as plain data. Only what a data layer needs is kept.

/** A type as it is written. */
export interface TypeName {
  readonly name: string;
  readonly args: readonly TypeName[];
  readonly dimensions: number;
}

export type NumberKind = 'int' | 'long' | 'double';

export type Expression =
  | { readonly kind: 'null' | 'this' | 'unknown' }
  | { readonly kind: 'string'; readonly value: string }
  | { readonly kind: 'boolean'; readonly value: boolean }
  | { readonly kind: 'number'; readonly digits: string; readonly type: NumberKind }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'member'; readonly target: Expression; readonly name: string }
  | {
      readonly kind: 'call';
      readonly target: Expression | undefined;
      readonly name: string;
      readonly args: readonly Expression[];
    }
  | { readonly kind: 'new'; readonly type: TypeName; readonly args: readonly Expression[] }
  | { readonly kind: 'class'; readonly type: TypeName }
  | { readonly kind: 'cast'; readonly type: TypeName; readonly value: Expression }
  | { readonly kind: 'list'; readonly items: readonly Expression[] }
  | { readonly kind: 'unary'; readonly operator: string; readonly operand: Expression }
  | { readonly kind: 'binary'; readonly operator: string; readonly left: Expression; readonly right: Expression }
  | { readonly kind: 'ternary'; readonly test: Expression; readonly yes: Expression; readonly no: Expression }
  | { readonly kind: 'annotation'; readonly annotation: Annotation };

export type Statement =
  | { readonly kind: 'unknown' }
  | { readonly kind: 'return'; readonly value: Expression | undefined }
  | { readonly kind: 'throw'; readonly value: Expression }
  | { readonly kind: 'evaluate'; readonly value: Expression }
  | { readonly kind: 'assign'; readonly target: Expression; readonly value: Expression }
  | { readonly kind: 'local'; readonly name: string; readonly type: TypeName; readonly value: Expression }
  | { readonly kind: 'super'; readonly args: readonly Expression[] }
  | {
      readonly kind: 'if';
      readonly test: Expression;
      readonly yes: readonly Statement[];
      readonly no: readonly Statement[];
    };

export interface Annotation {
  /** Its simple name. */
  readonly name: string;
  /** Its name as it is written, which may have a package. */
  readonly written: string;
  readonly values: ReadonlyMap<string, Expression>;
  readonly at: Origin;
}

export interface Declared {
  readonly name: string;
  readonly modifiers: ReadonlySet<string>;
  readonly annotations: readonly Annotation[];
  /** The text of its Javadoc, without the tags. */
  readonly doc: string;
  readonly at: Origin;
}

export interface Variable extends Declared {
  readonly type: TypeName;
  readonly initial?: Expression;
}

export interface TypeParameter {
  readonly name: string;
  readonly bound: TypeName | undefined;
}

export interface Method extends Declared {
  readonly typeParameters: readonly TypeParameter[];
  readonly parameters: readonly Variable[];
  readonly returns: TypeName;
  /** `undefined` if it is abstract. */
  readonly body: readonly Statement[] | undefined;
}

export interface EnumConstant {
  readonly name: string;
  readonly args: readonly Expression[];
  /** It has methods of its own. */
  readonly hasBody: boolean;
}

export interface TypeDeclaration extends Declared {
  readonly kind: 'class' | 'interface' | 'enum' | 'record';
  /** As MyBatis names it: `com.acme.Outer$Inner`. */
  readonly fullName: string;
  readonly source: JavaSource;
  readonly outer: TypeDeclaration | undefined;
  readonly typeParameters: readonly TypeParameter[];
  readonly superclass: TypeName | undefined;
  readonly interfaces: readonly TypeName[];
  readonly fields: readonly Variable[];
  readonly methods: readonly Method[];
  readonly constructors: readonly Method[];
  readonly constants: readonly EnumConstant[];
  /** Where it has a block that runs for each instance: an initializer, or a record's compact constructor. */
  readonly initializers: readonly Origin[];
}

export interface JavaSource {
  readonly file: string;
  readonly text: string;
  readonly packageName: string;
  /** Static ones too. An import of a whole package ends in `.*`. */
  readonly imports: readonly string[];
}

export function annotationOf({ annotations }: Pick<Declared, 'annotations'>, name: string): Annotation | undefined {
  return annotations.find((annotation) => annotation.name === name);
}

/** The values of an annotation's element, which may be written with or without braces. */
export function itemsOf(value: Expression | undefined): readonly Expression[] {
  if (value === undefined) return [];
  return value.kind === 'list' ? value.items : [value];
}

export function annotationsIn(value: Expression | undefined): Annotation[] {
  return itemsOf(value).flatMap((item) => (item.kind === 'annotation' ? item.annotation : []));
}

/** `a.b.c`, if the expression is only names. */
export function dottedName(expression: Expression): string | undefined {
  if (expression.kind === 'name') return expression.name;
  const target = expression.kind === 'member' ? dottedName(expression.target) : undefined;
  return expression.kind === 'member' && target !== undefined ? `${target}.${expression.name}` : undefined;
}

export const lastName = (name: string): string => name.slice(name.lastIndexOf('.') + 1);
