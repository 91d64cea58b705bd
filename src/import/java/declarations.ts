import type { Node } from 'web-tree-sitter';
import type { Origin } from '../findings';
import { childrenOf, CodeReader, dimensionsOf, part, typeOf } from './code';
import { textOfJavadoc } from './literals';
import type { Declared, JavaSource, Method, TypeDeclaration, TypeName, TypeParameter, Variable } from './syntax';

const KINDS = new Map<string, TypeDeclaration['kind']>([
  ['class_declaration', 'class'],
  ['interface_declaration', 'interface'],
  ['enum_declaration', 'enum'],
  ['record_declaration', 'record'],
]);
const VOID: TypeName = { name: 'void', args: [], dimensions: 0 };
/** Only accessors and constructors are ever translated, so a longer body is not worth reading. */
const MAX_BODY_LENGTH = 4000;

/** Every type that a file declares, nested ones too. */
export function declarationsIn(root: Node, file: string, text: string): TypeDeclaration[] {
  const nodes = childrenOf(root);
  const nameIn = (node: Node): string =>
    childrenOf(node)
      .filter(({ type }) => !type.endsWith('annotation'))
      .map((each) => each.text.replace(/\s/g, ''))
      .join('.');
  const [packageName = ''] = nodes.filter(({ type }) => type === 'package_declaration').map(nameIn);
  const imports = nodes.filter(({ type }) => type === 'import_declaration').map(nameIn);
  const reader = new DeclarationReader({ file, text, packageName, imports });
  return nodes.flatMap((node) => reader.types(node, undefined));
}

const childOfType = (node: Node, wanted: string): Node | undefined =>
  childrenOf(node).find(({ type }) => type === wanted);

function typeParametersOf(node: Node): TypeParameter[] {
  return childrenOf(node.childForFieldName('type_parameters')).map((parameter) => {
    const [bound] = childrenOf(childOfType(parameter, 'type_bound'));
    return { name: childOfType(parameter, 'type_identifier')?.text ?? '', bound: bound && typeOf(bound) };
  });
}

class DeclarationReader {
  readonly #code: CodeReader;

  constructor(private readonly source: JavaSource) {
    this.#code = new CodeReader(source.file);
  }

  types(node: Node, outer: TypeDeclaration | undefined): TypeDeclaration[] {
    const kind = KINDS.get(node.type);
    if (!kind) return [];
    const members = childrenOf(part(node, 'body')).flatMap((member) =>
      member.type === 'enum_body_declarations' ? childrenOf(member) : member,
    );
    const ofType = (...types: string[]): Node[] => members.filter(({ type }) => types.includes(type));
    const declared = this.#declared(node, part(node, 'name'));
    const prefix = this.source.packageName === '' ? '' : `${this.source.packageName}.`;
    const [superclass] = childrenOf(node.childForFieldName('superclass'));
    const [interfaces] = childrenOf(node.childForFieldName('interfaces') ?? childOfType(node, 'extends_interfaces'));
    const components = kind === 'record' ? this.#parameters(node) : [];
    const declaration: TypeDeclaration = {
      ...declared,
      kind,
      fullName: outer ? `${outer.fullName}$${declared.name}` : prefix + declared.name,
      source: this.source,
      outer,
      typeParameters: typeParametersOf(node),
      superclass: superclass && typeOf(superclass),
      interfaces: childrenOf(interfaces).map((each) => typeOf(each)),
      fields: [...components, ...ofType('field_declaration', 'constant_declaration').flatMap((it) => this.#fields(it))],
      methods: ofType('method_declaration').map((each) => this.#method(each)),
      constructors: ofType('constructor_declaration').map((each) => this.#method(each)),
      constants: ofType('enum_constant').map((each) => ({
        name: part(each, 'name').text,
        args: this.#code.expressions(each.childForFieldName('arguments')),
        hasBody: each.childForFieldName('body') !== null,
      })),
      initializers: ofType('block', 'compact_constructor_declaration').map((each) => this.#origin(each)),
    };
    return [declaration, ...members.flatMap((member) => this.types(member, declaration))];
  }

  #origin(node: Node): Origin {
    return { file: this.source.file, line: node.startPosition.row + 1 };
  }

  #declared(node: Node, name: Node): Declared {
    const modifiers = childOfType(node, 'modifiers')?.children ?? [];
    const comment = node.previousSibling;
    const hasJavadoc = comment?.type === 'block_comment' && comment.text.startsWith('/**');
    return {
      name: name.text,
      modifiers: new Set(modifiers.map(({ type }) => type)),
      annotations: modifiers.filter(({ type }) => type.endsWith('annotation')).map((it) => this.#code.annotation(it)),
      doc: hasJavadoc ? textOfJavadoc(comment.text) : '',
      at: this.#origin(name),
    };
  }

  #fields(node: Node): Variable[] {
    return node.childrenForFieldName('declarator').map((declarator) => {
      const value = declarator.childForFieldName('value');
      return {
        ...this.#declared(node, part(declarator, 'name')),
        type: typeOf(part(node, 'type'), dimensionsOf(declarator)),
        initial: value ? this.#code.expression(value) : undefined,
      };
    });
  }

  #parameters(owner: Node): Variable[] {
    return childrenOf(part(owner, 'parameters')).flatMap((node) => {
      if (node.type === 'formal_parameter') {
        return { ...this.#declared(node, part(node, 'name')), type: typeOf(part(node, 'type'), dimensionsOf(node)) };
      }
      if (node.type !== 'spread_parameter') return [];
      const parts = childrenOf(node).filter(({ type }) => type !== 'modifiers');
      return { ...this.#declared(node, part(parts[parts.length - 1], 'name')), type: typeOf(parts[0], 1) };
    });
  }

  #method(node: Node): Method {
    const returns = node.childForFieldName('type');
    const body = node.childForFieldName('body');
    const isLong = body !== null && body.endIndex - body.startIndex > MAX_BODY_LENGTH;
    const statements = isLong ? [{ kind: 'unknown' } as const] : this.#code.statements(body);
    return {
      ...this.#declared(node, part(node, 'name')),
      typeParameters: typeParametersOf(node),
      parameters: this.#parameters(node),
      returns: returns ? typeOf(returns, dimensionsOf(node)) : VOID,
      body: body ? statements : undefined,
    };
  }
}
