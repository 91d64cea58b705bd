import { isPlainGetter } from '../java/bean';
import { argumentFor, EnumMember } from '../java/enum-values';
import { scalarOf } from '../java/kinds';
import type { EnumConstant, TypeDeclaration } from '../java/syntax';
import { CodeWriter } from './code';
import { type Context, type GeneratedModule, sourceNote } from './context';
import { Imports } from './imports';
import { doc, literal, objectOf } from './text';
import { attempt, untranslatable } from './values';

/** An enum is the list of its names, and the union of them. */
export function writeEnum(declaration: TypeDeclaration, context: Context): GeneratedModule {
  const exported = context.types.exportOf(declaration);
  const { name } = exported;
  const names = literal(declaration.constants.map((constant) => constant.name));
  reportOwnText(declaration, context);
  const header = doc(declaration.doc, sourceNote(declaration), omissionsOf(declaration));
  const body = `${header}export const ${name} = ${names} as const;\nexport type ${name} = (typeof ${name})[number];`;
  return { exported, imports: new Imports(), body };
}

/** A member is a string here, so its text is always its name. */
function reportOwnText({ name, methods }: TypeDeclaration, { usage, findings }: Context): void {
  const method = methods.find((each) => each.name === 'toString');
  if (!method || (usage.substituted.size === 0 && !usage.calls.has('toString'))) return;
  findings.add('differs', method.at, `${name}.toString() is left out. In \${…} and expressions, a member is its name.`);
}

function omissionsOf({ fields }: TypeDeclaration): string {
  const names = fields.filter(({ modifiers }) => !modifiers.has('static')).map(({ name }) => name);
  return names.length > 0
    ? `Its members are bare names, without ${names.join(', ')}. Mappers get those from java-code.ts.`
    : '';
}

/** The properties that a mapper could read from a member. */
export function propertiesOfEnum(declaration: TypeDeclaration, { types }: Context): string[] {
  const { fields, accessors, methods } = types.beanOf(declaration);
  return [...new Set([...fields.keys(), ...accessors.keys(), ...methods.keys(), 'name', 'ordinal'])];
}

/** The value of a property for each member, as an object literal; `undefined` unless each is a plain constant. */
export function tableOfEnum(declaration: TypeDeclaration, property: string, context: Context): string | undefined {
  const { types } = context;
  const bean = types.beanOf(declaration);
  const { constants } = declaration;
  const method = (bean.accessors.get(property)?.getter ?? bean.methods.get(property))?.member;
  const name = method ? [...bean.fields.keys()].find((each) => isPlainGetter(method, each)) : property;
  if (method && name === undefined) {
    const resultOf = (constant: EnumConstant): unknown => {
      const result = new EnumMember(constant, bean, types.project).resultOf(method);
      return result === undefined ? untranslatable() : result;
    };
    return attempt(() => objectOf(constants.map((constant) => [constant.name, literal(resultOf(constant))])));
  }
  const field = name === undefined ? undefined : bean.fields.get(name);
  if (!field && !method && property === 'name') return objectOf(constants.map((it) => [it.name, literal(it.name)]));
  if (!field && !method && property === 'ordinal') return objectOf(constants.map((it, at) => [it.name, String(at)]));
  const type = field && types.project.resolve(field.member.type, field.scope);
  if (!field || !type || !scalarOf(type) || (method && constants.some(({ hasBody }) => hasBody))) return undefined;

  const writer = new CodeWriter(types, new Imports(), field.scope);
  const valueOf = (constant: EnumConstant): string => {
    const value = writer.value(argumentFor(field.member.name, constant, bean) ?? untranslatable());
    return value.code.includes('(') && !value.code.startsWith("'") ? untranslatable() : value.code;
  };
  return attempt(() => objectOf(constants.map((constant) => [constant.name, valueOf(constant)])));
}
