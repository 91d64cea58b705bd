import { ensure } from '../../support/kinds';
import {
  dottedName,
  type Expression,
  lastName,
  type TypeDeclaration,
  type TypeName,
  type TypeParameter,
  type Variable,
} from './syntax';

/** A type whose name has been looked up. */
export interface JavaType {
  /** The full name where the sources tell it, and otherwise the name as it is written. */
  readonly name: string;
  readonly simpleName: string;
  readonly args: readonly JavaType[];
  readonly dimensions: number;
  /** Set for a type of the project itself. */
  readonly declaration: TypeDeclaration | undefined;
}

/** A declaration, and what its type variables stand for. */
export interface TypeScope {
  readonly declaration: TypeDeclaration;
  readonly variables: ReadonlyMap<string, JavaType>;
}

export const OBJECT: JavaType = {
  name: 'Object',
  simpleName: 'Object',
  args: [],
  dimensions: 0,
  declaration: undefined,
};

export function typeOfDeclaration(declaration: TypeDeclaration): JavaType {
  return { name: declaration.fullName, simpleName: declaration.name, args: [], dimensions: 0, declaration };
}

const dotted = (name: string): string => name.replaceAll('$', '.');

/** All types of a project, looked up by Java's rules of scope. */
export class JavaProject {
  readonly #byName = new Map<string, TypeDeclaration>();
  /** The other declarations of a full name, in other modules. */
  readonly #twins = new Map<TypeDeclaration, TypeDeclaration[]>();

  constructor(declarations: readonly TypeDeclaration[]) {
    for (const declaration of declarations) {
      const earlier = this.find(declaration.fullName);
      if (earlier) ensure(this.#twins, earlier, () => []).push(declaration);
      else this.#byName.set(dotted(declaration.fullName), declaration);
    }
  }

  /** The declarations of the same name that are not read, and whose files say something else. */
  twinsOf(declaration: TypeDeclaration): TypeDeclaration[] {
    return (this.#twins.get(declaration) ?? []).filter(({ source }) => source.text !== declaration.source.text);
  }

  get declarations(): TypeDeclaration[] {
    return [...this.#byName.values()];
  }

  find(fullName: string): TypeDeclaration | undefined {
    return this.#byName.get(dotted(fullName));
  }

  /** A type variable that is given no argument stands for its bound. */
  scopeOf(declaration: TypeDeclaration, args: readonly JavaType[] = []): TypeScope {
    return this.withVariables({ declaration, variables: new Map() }, declaration.typeParameters, args);
  }

  withVariables(outer: TypeScope, parameters: readonly TypeParameter[], args: readonly JavaType[] = []): TypeScope {
    const variables = new Map(outer.variables);
    const scope = { declaration: outer.declaration, variables };
    for (const { name } of parameters) variables.set(name, OBJECT);
    for (const [at, { name, bound }] of parameters.entries()) {
      variables.set(name, args[at] ?? (bound ? this.resolve(bound, scope) : OBJECT));
    }
    return scope;
  }

  resolve({ name, args, dimensions }: TypeName, scope: TypeScope): JavaType {
    const variable = scope.variables.get(name);
    if (variable) return { ...variable, dimensions: variable.dimensions + dimensions };
    const declaration = this.lookUp(name, scope.declaration);
    return {
      name: declaration?.fullName ?? externalName(name, scope.declaration),
      simpleName: lastName(name),
      args: args.map((arg) => this.resolve(arg, scope)),
      dimensions,
      declaration,
    };
  }

  lookUp(name: string, from: TypeDeclaration): TypeDeclaration | undefined {
    const [first, ...rest] = name.split('.');
    const head = this.#memberType(first, from) ?? this.#importedType(first, from);
    return head ? this.find([head.fullName, ...rest].join('.')) : this.find(name);
  }

  /** The type and all that it extends or implements, nearest first. Those outside the project end the search. */
  ancestry(type: JavaType, seen = new Set<TypeDeclaration>()): JavaType[] {
    const { declaration } = type;
    if (!declaration) return [type];
    if (seen.has(declaration)) return [];
    seen.add(declaration);
    const scope = this.scopeOf(declaration, type.args);
    const parents = [declaration.superclass ?? [], declaration.interfaces].flat();
    return [type, ...parents.flatMap((parent) => this.ancestry(this.resolve(parent, scope), seen))];
  }

  /** The `static final` field that an expression names. */
  constantNamed(
    expression: Expression,
    from: TypeDeclaration,
  ): { field: Variable; owner: TypeDeclaration } | undefined {
    const written = dottedName(expression);
    if (written === undefined) return undefined;
    const name = lastName(written);
    const owners = name === written ? this.#ownersOfBareName(name, from) : [this.lookUp(ownerOf(written), from)];
    const ancestors = owners.flatMap((owner) => (owner ? this.ancestry(typeOfDeclaration(owner)) : []));
    for (const { declaration: owner } of ancestors) {
      const field = owner?.fields.find((each) => each.name === name);
      if (owner && field) return isConstant(field, owner) ? { field, owner } : undefined;
    }
    return undefined;
  }

  /** The text of a constant expression of strings, whole numbers and booleans, as annotations hold them. */
  constantText(expression: Expression, from: TypeDeclaration, depth = 0): string | undefined {
    const value = this.#constantValue(expression, from, depth);
    return value === undefined ? undefined : String(value);
  }

  #constantValue(node: Expression, from: TypeDeclaration, depth: number): string | bigint | boolean | undefined {
    if (node.kind === 'string' || node.kind === 'boolean') return node.value;
    if (node.kind === 'number') return node.type === 'double' ? undefined : BigInt(node.digits);
    if (node.kind === 'unary' && node.operator === '-') {
      const operand = this.#constantValue(node.operand, from, depth);
      return typeof operand === 'bigint' ? -operand : undefined;
    }
    if (node.kind === 'binary' && node.operator === '+') {
      const left = this.#constantValue(node.left, from, depth);
      const right = left === undefined ? undefined : this.#constantValue(node.right, from, depth);
      if (left === undefined || right === undefined) return undefined;
      if (typeof left === 'bigint' && typeof right === 'bigint') return left + right;
      const text = `${left}${right}`;
      return text.length <= MAX_CONSTANT_LENGTH ? text : undefined;
    }
    const constant = depth < MAX_CONSTANT_DEPTH ? this.constantNamed(node, from) : undefined;
    return constant?.field.initial && this.#constantValue(constant.field.initial, constant.owner, depth + 1);
  }

  #ownersOfBareName(name: string, from: TypeDeclaration): (TypeDeclaration | undefined)[] {
    const enclosing = [];
    for (let type: TypeDeclaration | undefined = from; type; type = type.outer) enclosing.push(type);
    const imported = from.source.imports.filter((each) => [name, '*'].includes(lastName(each)));
    return [...enclosing, ...imported.map((each) => this.find(ownerOf(each)))];
  }

  #memberType(name: string, from: TypeDeclaration): TypeDeclaration | undefined {
    const seen = new Set<TypeDeclaration>();
    for (let outer: TypeDeclaration | undefined = from; outer; outer = outer.outer) {
      for (let type: TypeDeclaration | undefined = outer; type && !seen.has(type);) {
        seen.add(type);
        const member = this.find(`${type.fullName}.${name}`);
        if (member) return member;
        type = type.superclass && this.#importedType(type.superclass.name, type);
      }
    }
    return undefined;
  }

  #importedType(name: string, { source }: TypeDeclaration): TypeDeclaration | undefined {
    const named = source.imports.find((each) => lastName(each) === name);
    if (named) return this.find(named);
    const packages = [source.packageName, ...source.imports.filter((each) => each.endsWith('.*')).map(ownerOf)];
    return packages.map((each) => this.find(each === '' ? name : `${each}.${name}`)).find((found) => found);
  }
}

/** Java's own limit for a string constant. */
const MAX_CONSTANT_LENGTH = 65_535;
const MAX_CONSTANT_DEPTH = 12;

const ownerOf = (name: string): string => name.slice(0, name.lastIndexOf('.'));

export function isConstant({ modifiers }: Variable, owner: TypeDeclaration): boolean {
  return owner.kind === 'interface' || (modifiers.has('static') && modifiers.has('final'));
}

/** The full name of a type from a library, as far as the imports tell it. */
export function externalName(name: string, { source: { imports } }: TypeDeclaration): string {
  const named = imports.find((each) => lastName(each) === name);
  const isSqlDate = name === 'Date' && imports.includes('java.sql.*') && !imports.includes('java.util.*');
  return named ?? (isSqlDate ? 'java.sql.Date' : name);
}
