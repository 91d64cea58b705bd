import type { PropertyType } from '../../values/property-type';
import { type Accessors, type InScope, kindOfSetter } from '../java/bean';
import { assignmentOf, constructorsOf, constructorToKeep } from '../java/constructors';
import type { JavaType } from '../java/project';
import { annotationOf, type Declared, type Method } from '../java/syntax';
import { CodeWriter } from './code';
import { type Context, TRIMMED } from './context';
import { fromSupport, Imports } from './imports';
import { blankValueOf, type Field, type ModelFields } from './model-fields';
import { access, block, bracketed, doc, key, quote } from './text';
import { orNull } from './types';
import { attempt, type Shape } from './values';

/** One member of a generated class. */
export interface Member {
  readonly code: string;
  readonly imports: Imports;
  /** Its entry in `propertyTypes`. */
  readonly declared?: PropertyType;
  /** A parameter that lacks it means the same as one that has its first value. */
  readonly isOptional: boolean;
}

const MAKER = `/** A new one, with these values. */
static of<T extends object>(this: new () => T, values: Partial<T>): T {
  return Object.assign(new this(), values);
}`;
const DESCRIPTIONS = [
  ['Schema', 'title'],
  ['Schema', 'description'],
  ['ApiModelProperty', 'value'],
];

const typeText = ({ typescript, nullable }: Shape): string => (nullable ? orNull(typescript) : typescript);

/** Without it, a field that lies behind accessors would be `_name` in JSON. */
function toJson(): Member {
  const imports = new Imports();
  const body = block([`return ${imports.value(fromSupport('visibleFields'))}(this);`]);
  return { code: `toJSON(): object ${body}`, imports, isOptional: true };
}

/** Writes every member of one class, those that it inherits too. */
export class MemberWriter {
  constructor(
    private readonly fields: ModelFields,
    private readonly context: Context,
  ) {}

  members(): Map<string, Member> {
    const { bean } = this.fields;
    const members = new Map<string, Member>();
    for (const [name, field] of this.fields.all) members.set(name, this.field(name, field));
    const constructor = this.#ownConstructor();
    if (constructor) members.set('constructor', constructor);
    if (constructorsOf(bean.declaration).some(({ parameters }) => parameters.length === 0)) {
      members.set('static of', { code: MAKER, imports: new Imports(), isOptional: true });
    }
    for (const [name, accessors] of bean.accessors) {
      const isWanted = this.fields.needed.has(name) || accessors.setter !== undefined;
      if (isWanted && !members.has(name) && name !== 'constructor') members.set(name, this.#accessors(name, accessors));
    }
    for (const [name, method] of bean.methods) {
      if (!members.has(name) && this.context.usage.calls.has(name) && !OF_EVERY_OBJECT.test(name)) {
        members.set(name, this.#method(method));
      }
    }
    if ([...this.fields.all.keys()].some((name) => this.fields.isHidden(name))) members.set('toJSON', toJson());
    return members;
  }

  field(name: string, field: Field): Member {
    const { source, shape, initial } = field;
    const imports = new Imports();
    imports.add(field.imports);
    const storage = this.fields.storageOf(name);
    const lines = [`${doc(this.#descriptionOf(source))}${key(storage)}: ${typeText(shape)} = ${initial};`];
    const getter = this.fields.getterWithCode(name);
    if (this.fields.isHidden(name)) {
      lines.push(this.#fieldGetter(name, shape, imports), this.#fieldSetter(name, shape, imports));
    }
    if (getter && !this.fields.needed.has(name)) {
      this.#differs(getter, 'is Java code that no mapper uses. The property gives the field as it is.');
    }

    const setter = this.fields.bean.accessors.get(name)?.setter;
    const setterKind = setter ? kindOfSetter(setter.member, name) : 'plain';
    const declared = this.context.types.declared(this.fields.typeOf(source));
    return {
      code: lines.join('\n'),
      imports,
      declared:
        setterKind === 'trims' && declared === 'String' ? { javaType: declared, typeHandler: TRIMMED } : declared,
      isOptional: storage === name && ['null', '[]', '{}'].includes(initial),
    };
  }

  #fieldGetter(name: string, shape: Shape, imports: Imports): string {
    const getter = this.fields.needed.has(name) ? this.fields.getterWithCode(name) : undefined;
    const head = `get ${key(name)}(): ${typeText(shape)}`;
    if (!getter) return `${head} ${block([`return ${access('this', this.fields.storageOf(name))};`])}`;
    const fits = this.fields.hasTypeOfField(name, this.fields.returnShape(getter));
    return `${head} ${fits ? this.#body(getter, imports, shape) : block(this.#throwing(getter, imports))}`;
  }

  #fieldSetter(name: string, shape: Shape, imports: Imports): string {
    const setter = this.fields.setterWithCode(name);
    const plain = `set ${key(name)}(value: ${typeText(shape)})`;
    if (!setter) return `${plain} ${block([`${access('this', this.fields.storageOf(name))} = value;`])}`;
    const needs = new Imports();
    const code = this.fields.setterCode(setter, needs);
    const body = this.fields.hasTypeOfField(name, code.shape) ? attempt(() => code.translate()) : undefined;
    if (!body) return `${plain} ${block(this.#throwing(setter, imports))}`;
    imports.add(needs);
    return `set ${key(name)}(${code.parameter}) ${block(body)}`;
  }

  /** A property that has no field of its name. */
  #accessors(name: string, { getter, setter }: Accessors): Member {
    const { types } = this.context;
    const imports = new Imports();
    const lines: string[] = [];
    let type: JavaType | undefined;
    if (getter) {
      const { shape, java } = this.#resultOf(getter, imports);
      lines.push(
        `${doc(getter.member.doc)}get ${key(name)}(): ${typeText(shape)} ${this.#body(getter, imports, shape)}`,
      );
      type = java;
    }
    if (setter) {
      const needs = new Imports();
      const code = this.fields.setterCode(setter, needs);
      // The parameter's type is needed even if the body is not translated.
      imports.add(needs);
      const body = attempt(() => code.translate());
      if (body) imports.add(needs);
      lines.push(`set ${key(name)}(${code.parameter}) ${block(body ?? this.#throwing(setter, imports))}`);
      type = code.type;
    }
    const isOptional = !getter || !this.fields.needed.has(name);
    return { code: lines.join('\n'), imports, declared: type && types.declared(type), isOptional };
  }

  /** A method that an expression calls. */
  #method(method: InScope<Method>): Member {
    const { name, parameters, returns, doc: text } = method.member;
    const imports = new Imports();
    if (parameters.length > 0 || returns.name === 'void') {
      return { code: `${key(name)}(): never ${block(this.#throwing(method, imports))}`, imports, isOptional: false };
    }
    const { shape } = this.#resultOf(method, imports);
    const code = `${doc(text)}${key(name)}(): ${typeText(shape)} ${this.#body(method, imports, shape)}`;
    return { code, imports, isOptional: false };
  }

  #ownConstructor(): Member | undefined {
    const { types, usage } = this.context;
    const { declaration, levels } = this.fields.bean;
    const all = constructorsOf(declaration);
    const argCount = [...usage.constructors].find(([name]) => types.namedInXml(name) === declaration)?.[1];
    const member = constructorToKeep(all, argCount);
    if (!member) return undefined;

    const scope = levels[levels.length - 1];
    const imports = new Imports();
    const writer = new CodeWriter(types, imports, scope, this.fields);
    const isOptional = all.some(({ parameters }) => parameters.length === 0);
    const parameters = member.parameters.map(({ name, type }) => {
      const java = types.project.resolve(type, scope);
      return writer.declare(name, java) + (isOptional ? ` = ${blankValueOf(writer.shapeOf(java))}` : '');
    });
    let body = attempt(() => writer.statements(member.body ?? []));
    if (!body) {
      this.#differs(
        { member, scope },
        'does more than set fields. It only sets those that have the names of its parameters.',
      );
      body = member.parameters.flatMap(({ name }) => attempt(() => writer.statements([assignmentOf(name)])) ?? []);
    }
    const guard = isOptional ? ['if (arguments.length === 0) return;'] : [];
    return {
      code: `constructor${bracketed('(', parameters, ')')} ${block([...guard, ...body])}`,
      imports,
      isOptional: true,
    };
  }

  #resultOf({ member, scope }: InScope<Method>, imports: Imports): { shape: Shape; java: JavaType } {
    const { types } = this.context;
    const java = types.project.resolve(member.returns, scope);
    types.typescript(java, imports, member.at);
    return { shape: new CodeWriter(types, imports, scope).shapeOf(java), java };
  }

  #body(method: InScope<Method>, imports: Imports, result: Shape): string {
    const needs = new Imports();
    const writer = new CodeWriter(this.context.types, needs, method.scope, this.fields);
    const lines = attempt(() => writer.statements(method.member.body ?? [], result));
    if (lines) imports.add(needs);
    return block(lines ?? this.#throwing(method, imports));
  }

  #throwing({ member, scope }: InScope<Method>, imports: Imports): string[] {
    const subject = `${scope.declaration.name}.${member.name}`;
    const message = this.context.findings.refuse(member.at, subject, 'its Java code has to be written again.');
    return [`throw ${imports.value(fromSupport('notCarriedOver'))}(${quote(message)});`];
  }

  #differs({ member, scope }: InScope<Method>, problem: string): void {
    this.context.findings.add('differs', member.at, `${scope.declaration.name}.${member.name}() ${problem}`);
  }

  #descriptionOf({ member, scope }: InScope<Declared>): string {
    const values = DESCRIPTIONS.flatMap(([name, element]) => annotationOf(member, name)?.values.get(element) ?? []);
    return member.doc || ((values[0] && this.context.types.project.constantText(values[0], scope.declaration)) ?? '');
  }
}

export const OF_EVERY_OBJECT = /^(toString|equals|hashCode|clone|canEqual)$/;
