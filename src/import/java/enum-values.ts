import { type Bean, fieldNameOf, propertyOfAccessor } from './bean';
import { constructorsOf } from './constructors';
import type { JavaProject } from './project';
import type { EnumConstant, Expression, Method, Statement } from './syntax';

/** `undefined` stands for what cannot be worked out. */
type Known = string | boolean | null | undefined;

const MAX_DEPTH = 12;

/**
 * Works out the text or the boolean that a method gives for one member of an enum. Generators write such methods to
 * quote the names of columns.
 */
export class EnumMember {
  #depth = 0;

  constructor(
    private readonly constant: EnumConstant,
    private readonly bean: Bean,
    private readonly project: JavaProject,
  ) {}

  resultOf({ parameters, body = [] }: Method): Known {
    if (parameters.length > 0 || this.constant.hasBody || this.#depth >= MAX_DEPTH) return undefined;
    this.#depth++;
    const result = this.#run(body);
    this.#depth--;
    return result;
  }

  #run([first, ...rest]: readonly Statement[]): Known {
    if (first?.kind === 'return') return first.value && this.#value(first.value);
    if (first?.kind !== 'if') return undefined;
    const test = this.#value(first.test);
    return typeof test === 'boolean' ? this.#run([...(test ? first.yes : first.no), ...rest]) : undefined;
  }

  #value(node: Expression): Known {
    switch (node.kind) {
      case 'null':
        return null;
      case 'string':
      case 'boolean':
        return node.value;
      case 'name':
      case 'member':
        return this.#variable(node);
      case 'binary':
        return node.operator === '+' ? this.#joined(node.left, node.right) : undefined;
      case 'ternary': {
        const test = this.#value(node.test);
        return typeof test === 'boolean' ? this.#value(test ? node.yes : node.no) : undefined;
      }
      case 'new':
        return node.type.name === 'StringBuilder' ? this.#joined(...node.args) : undefined;
      case 'call':
        return this.#call(node);
      default:
        return undefined;
    }
  }

  #joined(...parts: Expression[]): Known {
    const texts = parts.map((part) => this.#value(part));
    return texts.every((text) => typeof text === 'string') ? texts.join('') : undefined;
  }

  #variable(node: Expression): Known {
    const name = fieldNameOf(node);
    const { declaration } = this.bean;
    const isField = name !== undefined && this.bean.fields.has(name);
    const written = isField
      ? argumentFor(name, this.constant, this.bean)
      : this.project.constantNamed(node, declaration)?.field.initial;
    const isLiteral = written?.kind === 'string' || written?.kind === 'boolean' || written?.kind === 'null';
    return isLiteral ? this.#value(written) : undefined;
  }

  #call({ target, name, args }: Expression & { kind: 'call' }): Known {
    if (target && target.kind !== 'this') {
      if (name === 'append' && args.length === 1) return this.#joined(target, args[0]);
      const text = this.#value(target);
      if (typeof text !== 'string' || args.length > 0) return undefined;
      if (name === 'toLowerCase' || name === 'toUpperCase') return text[name]();
      return name === 'toString' ? text : undefined;
    }
    if (args.length > 0) return undefined;
    if (name === 'name') return this.constant.name;
    const method = this.bean.methods.get(name) ?? this.bean.accessors.get(propertyOfAccessor(name) ?? '')?.getter;
    return method?.member.name === name ? this.resultOf(method.member) : undefined;
  }
}

/** The argument of a member that its constructor stores in a field as it is. */
export function argumentFor(field: string, { args }: EnumConstant, { declaration }: Bean): Expression | undefined {
  const [constructor, rival] = constructorsOf(declaration).filter((it) => it.parameters.length === args.length);
  if (!constructor || rival) return undefined;
  const assignment = constructor.body?.find((it) => it.kind === 'assign' && fieldNameOf(it.target) === field);
  const from = assignment?.kind === 'assign' && assignment.value.kind === 'name' ? assignment.value.name : undefined;
  return args[constructor.parameters.findIndex((parameter) => parameter.name === from)];
}
