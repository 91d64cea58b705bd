import { words } from '../../support/words';
import { type Bean, fieldNameOf, isPlainGetter, propertyOfAccessor } from '../java/bean';
import { constructorsOf } from '../java/constructors';
import { isLibraryType, isMapType, itemTypeOf } from '../java/kinds';
import { type JavaType, typeOfDeclaration, type TypeScope } from '../java/project';
import { dottedName, type Expression, lastName, type Statement, type TypeDeclaration } from '../java/syntax';
import { Imports } from './imports';
import {
  binary,
  cast,
  condition,
  decimalOf,
  LIBRARY_CONSTANTS,
  libraryCall,
  methodCall,
  NOW,
  ternary,
  unary,
} from './operators';
import { access, block, identifier, quote } from './text';
import { orNull, type Types } from './types';
import { assigned, isNumeric, notNull, plain, type Shape, shapeOf, untranslatable, type Value } from './values';

/** The members of the instance that code runs in, as they will be in TypeScript. */
export interface Instance {
  readonly bean: Bean;
  /** The value that a field stores, past any accessor. */
  field(name: string): Value | undefined;
  /** What a getter gives. */
  property(name: string): Value | undefined;
  /** What can be assigned to in place of a call of its setter. */
  settable(name: string): Value | undefined;
}

const LIST_MAKERS =
  /^(Arrays\.asList|List\.of|Set\.of|Collections\.(empty(List|Set)|singleton(List)?)|(Lists|Sets)\.new\w+)$/;
const MAP_MAKERS = /^(Map\.of|Collections\.emptyMap|Maps\.new\w+)$/;
const MAX_CONSTANT_DEPTH = 12;
/** What translated code imports, and a variable must not hide. */
const HELPERS = words('exact notCarriedOver present randomUUID trimText');

/** Translates the little Java that initial values and accessors are made of. Anything else is `Untranslatable`. */
export class CodeWriter {
  readonly #locals = new Map<string, Value>();
  #depth = 0;

  constructor(
    private readonly types: Types,
    private readonly imports: Imports,
    private readonly scope: TypeScope,
    private readonly instance?: Instance,
  ) {}

  shapeOf(type: JavaType): Shape {
    return shapeOf(type, this.types.typescript(type, new Imports(), this.scope.declaration.at));
  }

  /** Declares a parameter or a local, and gives `name: type`. */
  declare(name: string, type: JavaType): string {
    const shape = this.shapeOf(type);
    const code = HELPERS.has(name) ? `${name}_` : identifier(name);
    this.#locals.set(name, { ...shape, code });
    const written = this.types.typescript(type, this.imports, this.scope.declaration.at);
    return `${code}: ${shape.nullable ? orNull(written) : written}`;
  }

  /** The code of a value that goes into a variable. */
  into(target: Shape, expression: Expression): string {
    const isChar = expression.kind === 'string' && /^(char|Character)$/.test(target.java?.simpleName ?? '');
    if (isChar && target.typescript === 'string') return quote(expression.value);
    return this.#collection(target, expression) ?? assigned(this.value(expression), target, this.imports);
  }

  /** `result` is what the method returns. */
  statements(body: readonly Statement[], result?: Shape): string[] {
    return body.flatMap((statement) => this.#statement(statement, result));
  }

  value(node: Expression): Value {
    const { imports } = this;
    switch (node.kind) {
      case 'null':
        return plain('null', 'null');
      case 'string':
        return plain('string', quote(node.value));
      case 'boolean':
        return plain('boolean', String(node.value));
      case 'number':
        return plain(
          node.type,
          node.type === 'long' && !Number.isSafeInteger(Number(node.digits)) ? `${node.digits}n` : node.digits,
        );
      case 'name':
      case 'member':
        return this.#variable(node) ?? this.#constant(node);
      case 'call':
        return this.#call(node);
      case 'new':
        return this.#construction(this.types.project.resolve(node.type, this.scope), node.args);
      case 'cast':
        return cast(node.type.name, this.value(node.value), imports);
      case 'unary':
        return unary(node.operator, this.value(node.operand), imports);
      case 'binary':
        return binary(node.operator, this.value(node.left), this.value(node.right), imports);
      case 'ternary':
        return ternary(this.value(node.test), this.value(node.yes), this.value(node.no), imports);
      default:
        return untranslatable();
    }
  }

  #statement(statement: Statement, result: Shape | undefined): string[] {
    switch (statement.kind) {
      case 'return':
        if (!statement.value) return ['return;'];
        return [`return ${this.into(result ?? untranslatable(), statement.value)};`];
      case 'assign': {
        const target = this.#variable(statement.target) ?? untranslatable();
        return [`${target.code} = ${this.into(target, statement.value)};`];
      }
      case 'local': {
        const type = this.types.project.resolve(statement.type, this.scope);
        const code = this.into(this.shapeOf(type), statement.value);
        return [`let ${this.declare(statement.name, type)} = ${code};`];
      }
      case 'if': {
        const test = this.value(statement.test);
        const code = test.nullable || test.kind !== 'boolean' ? condition(test, this.imports) : test.code;
        const [yes, no] = [statement.yes, statement.no].map((body) => this.#inBlock(body, result));
        return [`if (${code}) ${block(yes)}${no.length > 0 ? ` else ${block(no)}` : ''}`];
      }
      case 'super':
        return this.#parentConstructor(statement.args);
      case 'throw': {
        const [message, ...rest] = statement.value.kind === 'new' ? statement.value.args : untranslatable();
        const text = message && rest.length === 0 ? this.value(message) : untranslatable();
        return text.kind === 'string' && !text.nullable ? [`throw new Error(${text.code});`] : untranslatable();
      }
      case 'evaluate':
        return [this.#setterCall(statement.value)];
      default:
        return untranslatable();
    }
  }

  #inBlock(body: readonly Statement[], result: Shape | undefined): string[] {
    const outer = new Set(this.#locals.keys());
    const lines = this.statements(body, result);
    for (const name of this.#locals.keys()) if (!outer.has(name)) this.#locals.delete(name);
    return lines;
  }

  /** The body of the constructor that `super(…)` calls, with its arguments in place of its parameters. */
  #parentConstructor(args: readonly Expression[]): string[] {
    // What the one without arguments assigns is among the fields' first values.
    if (args.length === 0) return [];
    const levels = this.instance?.bean.levels ?? [];
    const scope = levels[levels.findIndex(({ declaration }) => declaration === this.scope.declaration) - 1];
    const fitting = scope ? constructorsOf(scope.declaration).filter((it) => it.parameters.length === args.length) : [];
    if (fitting.length !== 1) untranslatable();
    const [{ parameters, body = [] }] = fitting;
    const writer = new CodeWriter(this.types, this.imports, scope, this.instance);
    parameters.forEach(({ name }, at) => writer.#locals.set(name, this.value(args[at])));
    // Its locals could clash with this constructor's, and an argument cannot be assigned to.
    const setsField = (it: Statement): boolean =>
      it.kind === 'assign' && (it.target.kind !== 'name' || !writer.#locals.has(it.target.name));
    return body.every((it) => it.kind === 'super' || setsField(it)) ? writer.statements(body) : untranslatable();
  }

  /** `setName(value)`, for a field of this object. */
  #setterCall(call: Expression): string {
    const isOwn = call.kind === 'call' && (call.target?.kind ?? 'this') === 'this' && call.args.length === 1;
    if (!isOwn || !call.name.startsWith('set')) return untranslatable();
    const target = this.instance?.settable(propertyOfAccessor(call.name) ?? '') ?? untranslatable();
    return `${target.code} = ${this.into(target, call.args[0])};`;
  }

  #variable(node: Expression): Value | undefined {
    const local = node.kind === 'name' ? this.#locals.get(node.name) : undefined;
    const name = fieldNameOf(node);
    return local ?? (name === undefined ? undefined : this.instance?.field(name));
  }

  #constant(node: Expression): Value {
    const { project } = this.types;
    const written = dottedName(node) ?? untranslatable();
    const constant = project.constantNamed(node, this.scope.declaration);
    if (constant?.field.initial && this.#depth < MAX_CONSTANT_DEPTH) {
      const writer = new CodeWriter(this.types, this.imports, project.scopeOf(constant.owner));
      writer.#depth = this.#depth + 1;
      const shape = this.shapeOf(project.resolve(constant.field.type, writer.scope));
      const code = writer.into(shape, constant.field.initial);
      return { ...shape, code, nullable: code === 'null', isCompound: !/^([\w.]+|'[^']*')$/.test(code) };
    }
    const owner = project.lookUp(written.slice(0, Math.max(0, written.lastIndexOf('.'))), this.scope.declaration);
    if (owner?.constants.some(({ name }) => name === lastName(written)))
      return this.#instanceOf(owner, quote(lastName(written)));
    return LIBRARY_CONSTANTS.get(written) ?? untranslatable();
  }

  #instanceOf(declaration: TypeDeclaration, code: string): Value {
    return { ...this.shapeOf(typeOfDeclaration(declaration)), nullable: false, code };
  }

  #call({ target, name, args }: Expression & { kind: 'call' }): Value {
    const isNewUuid = target?.kind === 'call' && target.name === 'randomUUID' && name === 'toString';
    if (isNewUuid) return plain('string', `${this.imports.value({ name: 'randomUUID', from: 'node:crypto' })}()`);
    const values = args.map((arg) => this.value(arg));
    if (!target || target.kind === 'this') {
      const property = args.length === 0 ? propertyOfAccessor(name) : undefined;
      return this.instance?.property(property ?? untranslatable()) ?? untranslatable();
    }
    const isClass = target.kind === 'name' && !this.#variable(target) && /^\p{Lu}.*\p{Ll}/u.test(target.name);
    if (isClass && this.types.project.lookUp(target.name, this.scope.declaration)) untranslatable();
    if (isClass) return libraryCall(`${target.name}.${name}`, values, this.imports);
    const holder = this.value(target);
    return (args.length === 0 && this.#fieldOfModel(holder, name)) || methodCall(holder, name, values, this.imports);
  }

  /** `owner.getName()`, for a field of another model. */
  #fieldOfModel(holder: Value, getter: string): Value | undefined {
    const declaration = holder.java?.dimensions === 0 ? holder.java.declaration : undefined;
    if (!declaration || this.types.roleOf(declaration) !== 'model') return undefined;
    const { fields, accessors } = this.types.beanOf(declaration);
    const name = propertyOfAccessor(getter) ?? getter;
    const [field, written] = [fields.get(name), accessors.get(name)?.getter];
    if (!field || (written && !isPlainGetter(written.member, name))) return undefined;
    const shape = this.shapeOf(this.types.project.resolve(field.member.type, field.scope));
    return { ...shape, code: access(notNull(holder, this.imports), field.member.name) };
  }

  #construction(type: JavaType, args: readonly Expression[]): Value {
    const { declaration } = type;
    if (type.name !== 'java.sql.Date' && isLibraryType(type, 'Date') && args.length === 0) return NOW;
    if (isLibraryType(type, 'BigDecimal') && args.length === 1) return decimalOf(this.value(args[0]));
    const isModel = declaration !== undefined && this.types.roleOf(declaration) === 'model';
    if (!isModel || args.length > 0 || constructorsOf(declaration).every((it) => it.parameters.length > 0))
      return untranslatable();
    return this.#instanceOf(declaration, `new ${this.imports.value(this.types.exportOf(declaration))}()`);
  }

  /** A list or a map, whose type only the variable tells. */
  #collection({ java }: Shape, node: Expression): string | undefined {
    const maker = node.kind === 'call' && node.target ? `${dottedName(node.target)}.${node.name}` : '';
    const args = node.kind === 'call' || node.kind === 'new' ? node.args : [];
    const isNewAndEmpty =
      node.kind === 'new' && args.every((arg) => arg.kind === 'number' && isNumeric(this.value(arg)));
    if (java && isMapType(java))
      return isNewAndEmpty || (MAP_MAKERS.test(maker) && args.length === 0) ? '{}' : undefined;
    const item = java && itemTypeOf(java);
    if (!item) return undefined;
    if (isNewAndEmpty) return '[]';
    if (node.kind !== 'list' && !LIST_MAKERS.test(maker)) return undefined;
    const itemShape = { ...this.shapeOf(item), nullable: false };
    return `[${(node.kind === 'list' ? node.items : args).map((each) => this.into(itemShape, each)).join(', ')}]`;
  }
}
