import { isLibraryType } from './kinds';
import { isConstant, type JavaProject, type JavaType, typeOfDeclaration, type TypeScope } from './project';
import {
  annotationOf,
  dottedName,
  type Expression,
  type Method,
  type Statement,
  type TypeDeclaration,
  type Variable,
} from './syntax';

/** A member, with the class that declares it as one subclass sees that class. */
export interface InScope<T> {
  readonly member: T;
  readonly scope: TypeScope;
}

export interface Accessors {
  readonly getter?: InScope<Method>;
  readonly setter?: InScope<Method>;
}

const LOMBOK_ACCESSORS = ['Data', 'Getter', 'Setter', 'Value'];

/** The property that MyBatis finds behind a method's name. */
export function propertyOfAccessor(name: string): string | undefined {
  const rest = /^(?:get|set|is)(.+)$/.exec(name)?.[1];
  if (rest === undefined || name === 'getClass') return undefined;
  return /^.\p{Lu}/u.test(rest) ? rest : rest[0].toLowerCase() + rest.slice(1);
}

/** The field that `name` or `this.name` stands for. */
export function fieldNameOf(expression: Expression | undefined): string | undefined {
  if (expression?.kind === 'name') return expression.name;
  return expression?.kind === 'member' && expression.target.kind === 'this' ? expression.name : undefined;
}

/** A class with all that it inherits, as MyBatis's reflection sees it. */
export class Bean {
  /** From the topmost class of the project down to this one. */
  readonly levels: TypeScope[] = [];
  readonly fields = new Map<string, InScope<Variable>>();
  readonly accessors = new Map<string, Accessors>();
  /** Those that are not accessors. */
  readonly methods = new Map<string, InScope<Method>>();
  /** The class of a library that it extends in the end. */
  readonly foreignParent: JavaType | undefined;

  constructor(
    readonly declaration: TypeDeclaration,
    project: JavaProject,
  ) {
    let type: JavaType | undefined = typeOfDeclaration(declaration);
    while (type?.declaration && !this.levels.some((level) => level.declaration === type?.declaration)) {
      const scope = project.scopeOf(type.declaration, type.args);
      this.levels.unshift(scope);
      type = scope.declaration.superclass && project.resolve(scope.declaration.superclass, scope);
    }
    this.foreignParent = type && !type.declaration && !isLibraryType(type, 'Object') ? type : undefined;
    // The default methods of its interfaces come first, so that a class's own replace them.
    for (const { declaration: parent, args } of project.ancestry(typeOfDeclaration(declaration)).toReversed()) {
      if (parent?.kind === 'interface') this.#add(project.scopeOf(parent, args));
    }
    for (const scope of this.levels) this.#add(scope);
  }

  #add(scope: TypeScope): void {
    const { declaration } = scope;
    const fields = declaration.fields.filter(
      (field) => !field.modifiers.has('static') && !isConstant(field, declaration),
    );
    for (const member of fields) this.fields.set(member.name, { member, scope });
    const generated = fields.flatMap((field) => lombokAccessorsOf(field, declaration));
    for (const member of [...generated, ...declaration.methods]) {
      if (member.modifiers.has('static') || !member.body) continue;
      const isComponent = declaration.kind === 'record' && this.fields.has(member.name);
      const property = isComponent ? member.name : propertyOfAccessor(member.name);
      const role = roleOf(member);
      if (property === undefined || !role || this.#isSecondGetter(property, member, declaration))
        this.methods.set(member.name, { member, scope });
      else if (!this.#isOverload(property, member)) {
        this.accessors.set(property, { ...this.accessors.get(property), [role]: { member, scope } });
      }
    }
  }

  /** Beside `Integer getOpen()`, a `boolean isOpen()` is only a convenience. */
  #isSecondGetter(property: string, { name }: Method, owner: TypeDeclaration): boolean {
    const type = this.fields.get(property)?.member.type.name;
    if (!name.startsWith('is') || name === property || type === undefined || /^boolean$/i.test(type)) return false;
    const hasLombokGetter = ['Data', 'Getter', 'Value'].some((each) => annotationOf(owner, each));
    return hasLombokGetter || owner.methods.some((method) => method.name === `get${name.slice(2)}`);
  }

  /** Of several setters, MyBatis takes the one whose type is the property's. */
  #isOverload(property: string, { parameters }: Method): boolean {
    const earlier = this.accessors.get(property)?.setter?.member;
    const wanted = this.fields.get(property)?.member.type.name;
    return (
      parameters.length === 1 &&
      earlier !== undefined &&
      earlier.parameters[0].type.name === wanted &&
      parameters[0].type.name !== wanted
    );
  }
}

function roleOf({ name, parameters, returns }: Method): 'getter' | 'setter' | undefined {
  if (name.startsWith('set') && parameters.length === 1) return 'setter';
  return parameters.length === 0 && returns.name !== 'void' && !name.startsWith('set') ? 'getter' : undefined;
}

/** Only for `boolean isOpen` do Lombok's accessors make a property, `open`, that has not the field's name. */
function lombokAccessorsOf(field: Variable, owner: TypeDeclaration): Method[] {
  const isGenerated = LOMBOK_ACCESSORS.some((name) => annotationOf(owner, name) ?? annotationOf(field, name));
  if (!isGenerated || field.type.name !== 'boolean' || !/^is\p{Lu}/u.test(field.name)) return [];
  const own: Expression = { kind: 'member', target: { kind: 'this' }, name: field.name };
  const base = { ...field, doc: '', typeParameters: [], returns: field.type };
  const assignment: Statement = { kind: 'assign', target: own, value: { kind: 'name', name: 'value' } };
  return [
    { ...base, parameters: [], body: [{ kind: 'return', value: own }] },
    { ...base, name: `set${field.name.slice(2)}`, parameters: [{ ...field, name: 'value' }], body: [assignment] },
  ];
}

export function isPlainGetter({ body = [] }: Method, field: string): boolean {
  return body.length === 1 && body[0].kind === 'return' && fieldNameOf(uncopied(body[0].value)) === field;
}

const WRAPPERS = /^(Optional\.ofNullable|(List|Set|Map)\.copyOf|Collections\.unmodifiable(List|Set|Map|Collection))$/;

/** The `x` of an expression that only guards it from changes, such as `x == null ? null : (Date) x.clone()`. */
function uncopied(node: Expression | undefined): Expression | undefined {
  if (node?.kind === 'cast') return node.value.kind === 'call' ? uncopied(node.value) : node;
  if (node?.kind === 'ternary') {
    const isNullFirst = node.yes.kind === 'null';
    const copied = uncopied(isNullFirst ? node.no : node.yes);
    const tested = isNullFirst ? nullTestOf(node.test) : node.no.kind === 'null' && nullTestOf(node.test, '!=');
    return tested !== undefined && tested === fieldNameOf(copied) ? copied : node;
  }
  if (node?.kind === 'new' && node.args.length === 1) {
    const [source] = node.args;
    if (node.type.name === 'Date' && source.kind === 'call' && source.name === 'getTime') return source.target;
    return /^(ArrayList|LinkedList|HashMap|LinkedHashMap)$/.test(node.type.name) ? source : node;
  }
  if (node?.kind !== 'call' || !node.target) return node;
  if (node.name === 'clone' && node.args.length === 0) return node.target;
  return WRAPPERS.test(`${dottedName(node.target)}.${node.name}`) && node.args.length === 1 ? node.args[0] : node;
}

/** The `value` of `if (field == null) field = value; return field;`. */
export function lazyValueOf({ body = [] }: Method, field: string): Expression | undefined {
  const [first, last] = body;
  if (body.length !== 2 || first.kind !== 'if' || last.kind !== 'return') return undefined;
  const [assignment] = first.yes;
  const isLazy = nullTestOf(first.test) === field && fieldNameOf(last.value) === field && first.no.length === 0;
  const fillsField = first.yes.length === 1 && assignment.kind === 'assign' && fieldNameOf(assignment.target) === field;
  return isLazy && fillsField ? assignment.value : undefined;
}

/** `trims` is MyBatis Generator's `this.name = name == null ? null : name.trim()`. */
export function kindOfSetter(setter: Method, field: string): 'plain' | 'trims' | 'other' {
  const [assignment, ...rest] = withoutReturnOfThis(setter);
  if (assignment?.kind !== 'assign' || rest.length > 0 || fieldNameOf(assignment.target) !== field) return 'other';
  const { value } = assignment;
  const [{ name }] = setter.parameters;
  const source = uncopied(value);
  if (source?.kind === 'name' && source.name === name) return 'plain';
  const skipsNull = value.kind === 'ternary' && nullTestOf(value.test) === name && value.yes.kind === 'null';
  const stored = skipsNull ? value.no : value;
  return stored.kind === 'call' && stored.name === 'trim' && fieldNameOf(stored.target) === name ? 'trims' : 'other';
}

/** The body of a setter, which may be chained. */
export function withoutReturnOfThis({ body = [] }: Method): Statement[] {
  return body.filter((statement) => statement.kind !== 'return' || statement.value?.kind !== 'this');
}

function nullTestOf(test: Expression, operator = '=='): string | undefined {
  if (test.kind !== 'binary' || test.operator !== operator) return undefined;
  if (test.left.kind === 'null') return fieldNameOf(test.right);
  return test.right.kind === 'null' ? fieldNameOf(test.left) : undefined;
}
