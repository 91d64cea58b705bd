import { isMapType, itemTypeOf, scalarOf } from '../java/kinds';
import type { JavaProject, JavaType, TypeScope } from '../java/project';
import { type Annotation, dottedName, type Expression, itemsOf, lastName } from '../java/syntax';

/** An annotation says something that cannot be worked out from the sources. */
export class NotConstant extends Error {}

/** The elements whose values are members of MyBatis's enums. */
const ENUM_ELEMENTS = ['jdbcType', 'fetchType', 'flushCache', 'statementType', 'resultSetType'];
const JDK_CONSTANTS = new Map([
  ['Integer.MIN_VALUE', String(-(2 ** 31))],
  ['Integer.MAX_VALUE', String(2 ** 31 - 1)],
]);

/** What a mapper calls a type. */
export function typeNameInXml(type: JavaType): string | undefined {
  if (type.name === 'void') return undefined;
  if (isMapType(type)) return 'map';
  if (itemTypeOf(type)) return 'java.util.List';
  return scalarOf(type)?.declared ?? type.name;
}

/** Works out the elements of annotations, in the scope in which they are written. */
export class AnnotationValues {
  constructor(
    private readonly project: JavaProject,
    private readonly scope: TypeScope,
  ) {}

  list(annotation: Annotation, name: string): string[] {
    return itemsOf(annotation.values.get(name)).map((item) => {
      const text = this.#textOf(item, name);
      if (text !== undefined) return text;
      throw new NotConstant(
        `the ${name} of its @${annotation.name} is not a constant that the project's sources hold.`,
      );
    });
  }

  text(annotation: Annotation, name: string): string | undefined {
    return this.list(annotation, name)[0];
  }

  texts(annotation: Annotation, names: readonly string[]): Record<string, string | undefined> {
    return Object.fromEntries(names.map((name) => [name, this.text(annotation, name)]));
  }

  type(annotation: Annotation, name: string): JavaType | undefined {
    const value = annotation.values.get(name);
    return value?.kind === 'class' ? this.project.resolve(value.type, this.scope) : undefined;
  }

  typeName(annotation: Annotation, name: string): string | undefined {
    const type = this.type(annotation, name);
    return type && typeNameInXml(type);
  }

  #textOf(value: Expression, name: string): string | undefined {
    const written = dottedName(value);
    if (written !== undefined && ENUM_ELEMENTS.includes(name)) return lastName(written);
    return this.project.constantText(value, this.scope.declaration) ?? JDK_CONSTANTS.get(written ?? '');
  }
}
