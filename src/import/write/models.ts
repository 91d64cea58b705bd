import { ensure } from '../../support/kinds';
import type { TypeDeclaration } from '../java/syntax';
import { type Context, type GeneratedModule, type PropertyTypes, sourceNote } from './context';
import { Imports } from './imports';
import { ModelFields } from './model-fields';
import { type Member, MemberWriter, OF_EVERY_OBJECT } from './model-members';
import { block, doc } from './text';

export interface GeneratedModel extends GeneratedModule {
  readonly propertyTypes: PropertyTypes;
}

/** Writes the classes that mappers take and give. */
export class ModelWriter {
  readonly #members = new Map<TypeDeclaration, ReadonlyMap<string, Member>>();

  constructor(private readonly context: Context) {}

  /** Whether a plain object with some of its properties binds what an instance with those values would. */
  takesPartial(declaration: TypeDeclaration): boolean {
    return [...this.membersOf(declaration).values()].every(({ isOptional }) => isOptional);
  }

  membersOf(declaration: TypeDeclaration): ReadonlyMap<string, Member> {
    return ensure(this.#members, declaration, () => {
      const fields = new ModelFields(this.context.types.beanOf(declaration), this.context);
      return new MemberWriter(fields, this.context).members();
    });
  }

  write(declaration: TypeDeclaration): GeneratedModel {
    const { types, findings } = this.context;
    const { foreignParent } = types.beanOf(declaration);
    if (foreignParent) {
      const message = `${declaration.name} extends ${foreignParent.name}, which is not in the project's sources. What it inherits is left out.`;
      findings.add('differs', declaration.at, message);
    }
    const exported = types.exportOf(declaration);
    const imports = new Imports();
    const parent = this.#parentOf(declaration);
    const own = [...this.membersOf(declaration)].filter(([name]) => !parent || !this.membersOf(parent).has(name));
    for (const [, member] of own) imports.add(member.imports);

    const heritage = parent ? ` extends ${imports.value(types.exportOf(parent))}` : '';
    const lines = own.map(([, { code }], at) => (at > 0 && code.endsWith('}') ? `\n${code}` : code));
    const header = doc(declaration.doc, sourceNote(declaration), this.#omissionsOf(declaration));
    return {
      exported,
      imports,
      body: `${header}export class ${exported.name}${heritage} ${block(lines)}`,
      propertyTypes: Object.fromEntries(own.flatMap(([name, { declared }]) => (declared ? [[name, declared]] : []))),
    };
  }

  /** Its parent, if it has every member of that as it is. Otherwise, as under a generic parent, it spells them all out. */
  #parentOf(declaration: TypeDeclaration): TypeDeclaration | undefined {
    const { types } = this.context;
    const { levels } = types.beanOf(declaration);
    const parent = levels.at(-2)?.declaration;
    if (!parent || parent.typeParameters.length > 0 || types.beanOf(parent).levels.length >= levels.length)
      return undefined;
    const own = this.membersOf(declaration);
    const inheritsAll = [...this.membersOf(parent)].every(([name, { code, declared }]) => {
      const member = own.get(name);
      return member?.code === code && JSON.stringify(member.declared) === JSON.stringify(declared);
    });
    return inheritsAll && !own.has('constructor') ? parent : undefined;
  }

  #omissionsOf(declaration: TypeDeclaration): string {
    const bean = this.context.types.beanOf(declaration);
    const members = this.membersOf(declaration);
    const getters = [...bean.accessors].flatMap(([name, { getter }]) => (getter ? [[name, getter] as const] : []));
    const omitted = [...getters, ...bean.methods]
      .filter(
        ([name, { scope }]) => scope.declaration === declaration && !members.has(name) && !OF_EVERY_OBJECT.test(name),
      )
      .map(([, { member }]) => `${member.name}()`);
    return omitted.length > 0 ? `No mapper uses these methods, which are left out: ${omitted.join(', ')}.` : '';
  }
}
