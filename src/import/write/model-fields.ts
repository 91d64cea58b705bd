import {
  type Bean,
  fieldNameOf,
  type InScope,
  isPlainGetter,
  kindOfSetter,
  lazyValueOf,
  propertyOfAccessor,
  withoutReturnOfThis,
} from '../java/bean';
import { constructorsOf } from '../java/constructors';
import { isMapType, itemTypeOf } from '../java/kinds';
import type { JavaType, TypeScope } from '../java/project';
import type { Expression, Method, Variable } from '../java/syntax';
import { CodeWriter, type Instance } from './code';
import type { Context } from './context';
import { Imports } from './imports';
import { access } from './text';
import { attempt, type Shape, shapeOf, type Value } from './values';

/** A field as it will be in TypeScript. */
export interface Field {
  readonly source: InScope<Variable>;
  readonly shape: Shape;
  /** The code of its first value, and what that needs. */
  readonly initial: string;
  readonly imports: Imports;
}

export interface SetterCode {
  readonly type: JavaType;
  readonly shape: Shape;
  /** As `name: type`. */
  readonly parameter: string;
  /** Throws `Untranslatable` if it cannot. */
  translate(): string[];
}

const ZEROS: Record<string, string> = { number: '0', Long: '0', boolean: 'false', string: "'\\0'" };

/** The value that Java gives a variable of this type before any code does. */
export const blankValueOf = ({ nullable, typescript }: Shape): string => (nullable ? 'null' : ZEROS[typescript]);

/** The state of one class: its fields with their first values, and which of them hide behind a getter. */
export class ModelFields implements Instance {
  /** The properties whose getters are needed: by a mapper or by other code, or to give a field's true value. */
  readonly needed = new Set<string>();
  readonly #fields = new Map<string, Field>();
  readonly #assignedInConstructors = new Map<string, InScope<Expression>>();
  /** The fields that lie behind accessors, since their getters or setters do more than give or set them. */
  readonly #hidden = new Set<string>();

  constructor(
    readonly bean: Bean,
    private readonly context: Context,
    /** Fields that the class gets from its parent in TypeScript. */
    provided: readonly string[] = [],
  ) {
    for (const scope of bean.levels) this.#readConstructor(scope);
    for (const [name, source] of bean.fields) {
      if (provided.includes(name)) continue;
      if (name !== 'constructor') this.#fields.set(name, this.#fieldOf(source));
      else
        context.findings.add(
          'differs',
          source.member.at,
          'A class cannot have a field named constructor, so it is left out.',
        );
    }
    const { words, collections } = context.usage;
    for (const [name, { getter }] of bean.accessors) {
      if (provided.includes(name)) continue;
      // In a mapper, `isOpen` means the field of that name if there is one, and otherwise the getter.
      const isCalled = getter !== undefined && words.has(getter.member.name) && !bean.fields.has(getter.member.name);
      const isLooped = getter !== undefined && collections.has(name) && this.returnShape(getter).kind === 'other';
      if (words.has(name) || isCalled || isLooped) this.needed.add(name);
    }
    for (const [name, method] of bean.methods) if (context.usage.calls.has(name)) this.#tryMethod(method);
    // Trying a method adds the getters that it calls.
    for (const [name, { setter }] of bean.accessors) {
      if (!setter || provided.includes(name)) continue;
      attempt(() => this.setterCode(setter, new Imports()).translate());
    }
    for (const name of this.#fields.keys()) if (this.#canTranslateGetter(name)) this.needed.add(name);
    for (const name of this.needed) {
      const getter = bean.accessors.get(name)?.getter;
      if (getter) this.#tryMethod(getter);
    }
    for (const name of this.#fields.keys()) {
      if (this.setterWithCode(name) || (this.getterWithCode(name) && this.needed.has(name))) this.#hidden.add(name);
    }
  }

  get all(): ReadonlyMap<string, Field> {
    return this.#fields;
  }

  isHidden(name: string): boolean {
    return this.#hidden.has(name);
  }

  storageOf(name: string): string {
    return this.#hidden.has(name) ? `_${name}` : name;
  }

  /** The getter of a field, unless it only gives the field. */
  getterWithCode(name: string): InScope<Method> | undefined {
    const getter = this.bean.accessors.get(name)?.getter;
    return getter && !isPlainGetter(getter.member, name) && !lazyValueOf(getter.member, name) ? getter : undefined;
  }

  /** The setter of a field, unless it only sets or trims the field. */
  setterWithCode(name: string): InScope<Method> | undefined {
    const setter = this.bean.accessors.get(name)?.setter;
    if (!setter) return undefined;
    const kind = kindOfSetter(setter.member, name);
    // A handler trims in the setter's place, unless the project has its own for strings.
    const isTrimmedByHandler = kind === 'trims' && !this.context.types.libraryHandlers.has('String');
    return kind === 'plain' || isTrimmedByHandler ? undefined : setter;
  }

  /** The parameter of a setter, and what translates its body. */
  setterCode({ member, scope }: InScope<Method>, imports: Imports): SetterCode {
    const writer = new CodeWriter(this.context.types, imports, scope, this);
    const type = this.context.types.project.resolve(member.parameters[0].type, scope);
    return {
      type,
      shape: writer.shapeOf(type),
      parameter: writer.declare(member.parameters[0].name, type),
      translate: () => writer.statements(withoutReturnOfThis(member)),
    };
  }

  /** One property cannot have two types, so an accessor of another type than its field's is never translated. */
  hasTypeOfField(name: string, shape: Shape): boolean {
    const field = this.#fields.get(name)?.shape;
    return shape.typescript === field?.typescript && shape.kind === field.kind;
  }

  settable(name: string): Value | undefined {
    const field = this.#fields.get(name);
    const setter = this.bean.accessors.get(name)?.setter;
    if (!field || (setter && kindOfSetter(setter.member, name) !== 'plain')) return undefined;
    return this.field(name);
  }

  field(name: string): Value | undefined {
    const field = this.#fields.get(name);
    return field && { ...field.shape, code: access('this', this.storageOf(name)) };
  }

  property(name: string): Value | undefined {
    const getter = this.bean.accessors.get(name)?.getter;
    const field = this.#fields.get(name);
    if (getter) this.needed.add(name);
    if (field && getter && !this.hasTypeOfField(name, this.returnShape(getter))) return undefined;
    if (field) return { ...field.shape, code: access('this', name) };
    return getter && { ...this.returnShape(getter), code: access('this', name) };
  }

  typeOf({ member, scope }: InScope<Variable>): JavaType {
    return this.context.types.project.resolve(member.type, scope);
  }

  returnShape({ member, scope }: InScope<Method>): Shape {
    const { types } = this.context;
    return new CodeWriter(types, new Imports(), scope).shapeOf(types.project.resolve(member.returns, scope));
  }

  #canTranslateGetter(name: string): boolean {
    const getter = this.getterWithCode(name);
    if (!getter || !this.hasTypeOfField(name, this.returnShape(getter))) return false;
    return this.#tryMethod(getter);
  }

  #tryMethod(method: InScope<Method>): boolean {
    const writer = new CodeWriter(this.context.types, new Imports(), method.scope, this);
    return attempt(() => writer.statements(method.member.body ?? [], this.returnShape(method))) !== undefined;
  }

  /** What a constructor with no arguments assigns is as good as a field's first value. */
  #readConstructor(scope: TypeScope): void {
    const { declaration } = scope;
    const differs = (at: Method['at']): void =>
      this.context.findings.add(
        'differs',
        at,
        `${declaration.name} runs code here when it is made, which is left out.`,
      );
    declaration.initializers.forEach(differs);
    const constructor = constructorsOf(declaration).find(({ parameters }) => parameters.length === 0);
    for (const statement of constructor?.body ?? []) {
      if (statement.kind === 'super' && statement.args.length === 0) continue;
      const call = statement.kind === 'evaluate' && statement.value.kind === 'call' ? statement.value : undefined;
      const isSetter =
        call?.name.startsWith('set') && call.args.length === 1 && (call.target?.kind ?? 'this') === 'this';
      const [name, value] =
        statement.kind === 'assign'
          ? [fieldNameOf(statement.target), statement.value]
          : [call && isSetter ? propertyOfAccessor(call.name) : undefined, call?.args[0]];
      const skipsCode = isSetter && name !== undefined && this.setterWithCode(name) !== undefined;
      if (name !== undefined && value && this.bean.fields.has(name) && !skipsCode) {
        this.#assignedInConstructors.set(name, { member: value, scope });
      } else differs(constructor?.at ?? declaration.at);
    }
  }

  #firstValueOf({ member, scope }: InScope<Variable>): InScope<Expression> | undefined {
    const getter = this.bean.accessors.get(member.name)?.getter;
    const lazy = getter && lazyValueOf(getter.member, member.name);
    const written = member.initial && member.initial.kind !== 'null' ? { member: member.initial, scope } : undefined;
    return this.#assignedInConstructors.get(member.name) ?? written ?? (lazy && { member: lazy, scope: getter.scope });
  }

  #fieldOf(source: InScope<Variable>): Field {
    const { types, findings, config } = this.context;
    const { member, scope } = source;
    const type = this.typeOf(source);
    const imports = new Imports();
    const shape = shapeOf(type, types.typescript(type, imports, member.at));
    const first = this.#firstValueOf(source);
    const ofValue = new Imports();
    const code = first && attempt(() => new CodeWriter(types, ofValue, first.scope).into(shape, first.member));
    if (code === undefined) {
      const initial = blankValueOf(shape);
      const message = `The first value of ${scope.declaration.name}.${member.name} is Java code. It starts as ${initial}.`;
      if (first) findings.add('differs', member.at, message);
      return { source, shape, initial, imports };
    }
    imports.add(ofValue);
    const isCollection = itemTypeOf(type) !== undefined || isMapType(type);
    const staysThere = isCollection && code !== 'null' && config.settings.callSettersOnNulls === false;
    return { source, shape: staysThere ? { ...shape, nullable: false } : shape, initial: code, imports };
  }
}
