import { ensure } from '../../support/kinds';
import type { PropertyType } from '../../values/property-type';
import { scalarNamed } from '../../values/scalars';
import type { Findings, Origin } from '../findings';
import { Bean } from '../java/bean';
import { isLibraryType, isMapType, itemTypeOf, scalarOf } from '../java/kinds';
import { type JavaProject, type JavaType, OBJECT } from '../java/project';
import { annotationOf, type TypeDeclaration } from '../java/syntax';
import { type Configuration, matchesPattern } from '../read/configuration';
import { type Exported, fromSupport, type Imports } from './imports';
import { Names } from './names';

/** What a type of the project is to a data layer. */
export type Role = 'model' | 'enum' | 'example' | 'map' | 'opaque';

const FOLDERS: Partial<Record<Role, string>> = { model: 'models', enum: 'models', example: 'examples' };
const MYBATIS_ALIAS = /^(map|hashmap|list|arraylist|collection|iterator|resultset)$/i;

/** Says what each Java type becomes, and remembers which of the project's types are needed. */
export class Types {
  /** It grows while it is worked through. */
  readonly wanted = new Set<TypeDeclaration>();
  readonly names: Names;
  /** The handlers that a project registers for types that are not its own, by their simple names. */
  readonly libraryHandlers = new Map<string, string>();
  readonly #beans = new Map<TypeDeclaration, Bean>();
  readonly #bySimpleName = new Map<string, TypeDeclaration[]>();
  readonly #aliases = new Map<string, string>();

  constructor(
    readonly project: JavaProject,
    private readonly config: Configuration,
    private readonly findings: Findings,
  ) {
    this.names = new Names(findings);
    for (const declaration of project.declarations) {
      ensure(this.#bySimpleName, declaration.name.toLowerCase(), () => []).push(declaration);
      const value = annotationOf(declaration, 'Alias')?.values.get('value');
      const alias = value && project.constantText(value, declaration);
      if (alias) this.#aliases.set(alias.toLowerCase(), declaration.fullName);
    }
    for (const [alias, type] of config.aliases) this.#aliases.set(alias.toLowerCase(), type);
  }

  beanOf(declaration: TypeDeclaration): Bean {
    return ensure(this.#beans, declaration, () => new Bean(declaration, this.project));
  }

  roleOf(declaration: TypeDeclaration): Role {
    if (declaration.kind === 'enum') return 'enum';
    if (declaration.kind === 'interface') return 'opaque';
    const { foreignParent, fields } = this.beanOf(declaration);
    if (foreignParent && isMapType(foreignParent)) return 'map';
    if (foreignParent && itemTypeOf(foreignParent)) return 'opaque';
    return fields.has('oredCriteria') ? 'example' : 'model';
  }

  /** The full name that an alias stands for, or else the name itself. */
  unalias(name: string): string {
    return this.#aliases.get(name.toLowerCase()) ?? name;
  }

  /** The project's type that a mapper means by a name. */
  namedInXml(written: string): TypeDeclaration | undefined {
    const name = this.unalias(written);
    const exact = this.project.find(name);
    if (exact || name.includes('.') || scalarNamed(name) || MYBATIS_ALIAS.test(name)) return exact;
    const candidates = this.#bySimpleName.get(name.toLowerCase()) ?? [];
    const isAliased = ({ fullName }: TypeDeclaration): boolean =>
      this.config.aliasPackages.some((pattern) => matchesPattern(pattern, fullName));
    return candidates.find(isAliased) ?? candidates.find(({ outer }) => !outer);
  }

  /** What the generated options call a type: its simple name, unless that could mean another. */
  keyOf({ name, fullName }: TypeDeclaration): string {
    const isAlone = this.#bySimpleName.get(name.toLowerCase())?.length === 1;
    const isBuiltIn = scalarNamed(name) !== undefined || MYBATIS_ALIAS.test(name);
    return isAlone && !isBuiltIn && [name, fullName].includes(this.unalias(name)) ? name : fullName;
  }

  /** The export of a model, an enum or an Example, which is from now on wanted. */
  exportOf(declaration: TypeDeclaration): Exported {
    this.wanted.add(declaration);
    const name = this.names.of(declaration);
    return { name, from: `/${FOLDERS[this.roleOf(declaration)]}/${name}` };
  }

  isGenerated(declaration: TypeDeclaration): boolean {
    return FOLDERS[this.roleOf(declaration)] !== undefined;
  }

  /** The TypeScript type, without `null`. `at` is where it is written. */
  typescript(type: JavaType, imports: Imports, at: Origin): string {
    const scalar = scalarOf(type)?.typescript;
    if (scalar) return scalar === 'Long' ? imports.type(fromSupport('Long')) : scalar;
    const item = itemTypeOf(type);
    if (item) return `${this.typescript(item, imports, at)}[]`;
    if (isMapType(type)) return `Record<string, ${this.typescript(type.args[1] ?? OBJECT, imports, at)}>`;
    const { declaration } = type;
    if (declaration && this.isGenerated(declaration)) return imports.type(this.exportOf(declaration));
    if (declaration && this.roleOf(declaration) === 'map') return 'Record<string, unknown>';
    if (!isLibraryType(type, 'Object', 'Serializable', 'Comparable')) {
      const why = declaration ? 'is no plain class' : "is not in the project's sources";
      this.findings.add(
        'differs',
        at,
        `The type ${type.name} ${why}, so it is unknown and its values are not converted.`,
      );
    }
    return 'unknown';
  }

  /** Its entry in `propertyTypes` or `parameterTypes`, if that would tell anything. */
  declared(type: JavaType): PropertyType | undefined {
    const written = type.simpleName + '[]'.repeat(type.dimensions);
    const typeHandler = type.declaration ? undefined : this.libraryHandlers.get(written);
    if (typeHandler !== undefined) return { typeHandler };
    const item = itemTypeOf(type);
    return item ? `List<${this.javaTypeOf(item) ?? 'Object'}>` : this.javaTypeOf(type);
  }

  /** The name of one value's type, as `javaType` takes it. */
  javaTypeOf(type: JavaType): string | undefined {
    const { declaration, dimensions } = type;
    if (!declaration) return scalarOf(type)?.declared;
    if (dimensions > 0 || !['model', 'enum'].includes(this.roleOf(declaration))) return undefined;
    this.wanted.add(declaration);
    return this.keyOf(declaration);
  }
}

export const orNull = (type: string): string => (type === 'unknown' ? type : `${type} | null`);
