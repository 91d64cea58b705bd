import { externalName, type JavaProject, type JavaType, typeOfDeclaration, type TypeScope } from './project';
import { annotationOf, type Method, type TypeDeclaration } from './syntax';

/** A method as one mapper has it, with the type variables of its parents filled in. */
export interface MapperMethod {
  readonly method: Method;
  readonly scope: TypeScope;
  readonly parameters: readonly JavaType[];
  readonly returns: JavaType;
}

export interface MapperInterface {
  readonly declaration: TypeDeclaration;
  /** Its own methods, and then those that it inherits. */
  readonly methods: readonly MapperMethod[];
  /** The namespaces in which MyBatis looks for a statement, in order. */
  readonly namespaces: readonly string[];
  /** The interfaces of libraries that it extends. */
  readonly foreignParents: readonly JavaType[];
}

export const SQL_ANNOTATION = /^(Select|Insert|Update|Delete)$/;
export const PROVIDER_ANNOTATION = /^(Select|Insert|Update|Delete)Provider$/;
const LIBRARY_MAPPER = /^(com\.baomidou|tk\.mybatis|com\.github\.yulichang|org\.mybatis\.dynamic|com\.mybatisflex)\./;

/** The interfaces that MyBatis implements: those with XML or annotations, and those that extend such a one. */
export function findMapperInterfaces(project: JavaProject, namespaces: ReadonlySet<string>): MapperInterface[] {
  const isMapper = ({ declaration, name, simpleName }: JavaType): boolean => {
    if (!declaration)
      return simpleName === 'BaseMapper' || (LIBRARY_MAPPER.test(name) && simpleName.endsWith('Mapper'));
    return namespaces.has(declaration.fullName) || isAnnotated(declaration);
  };
  return project.declarations
    .filter(({ kind }) => kind === 'interface')
    .map((declaration) => ({ declaration, ancestry: project.ancestry(typeOfDeclaration(declaration)) }))
    .filter(({ ancestry }) => ancestry.some(isMapper))
    .map(({ declaration, ancestry }) => ({
      declaration,
      methods: methodsOf(ancestry, project),
      namespaces: ancestry.flatMap((type) => type.declaration?.fullName ?? []),
      foreignParents: ancestry.filter((type) => !type.declaration && type.simpleName !== 'Serializable'),
    }));
}

function isAnnotated(declaration: TypeDeclaration): boolean {
  const { imports } = declaration.source;
  // MapStruct has a @Mapper too.
  const isOfMybatis = (written: string): boolean => {
    const name = externalName(written, declaration);
    return name.includes('.')
      ? name.startsWith('org.apache.ibatis.')
      : imports.includes('org.apache.ibatis.annotations.*');
  };
  const marker = annotationOf(declaration, 'Mapper');
  if (marker && isOfMybatis(marker.written)) return true;
  return declaration.methods
    .flatMap(({ annotations }) => annotations)
    .some(({ name, written }) => (SQL_ANNOTATION.test(name) || PROVIDER_ANNOTATION.test(name)) && isOfMybatis(written));
}

function methodsOf(ancestry: readonly JavaType[], project: JavaProject): MapperMethod[] {
  const bySignature = new Map<string, MapperMethod>();
  for (const [depth, { declaration, args }] of ancestry.entries()) {
    if (!declaration) continue;
    for (const method of declaration.methods) {
      if (method.modifiers.has('private') || (depth > 0 && method.modifiers.has('static'))) continue;
      const scope = project.withVariables(project.scopeOf(declaration, args), method.typeParameters);
      const parameters = method.parameters.map(({ type }) => project.resolve(type, scope));
      const signature = [method.name, ...parameters.map((type) => `${type.simpleName}${type.dimensions}`)].join(' ');
      if (bySignature.has(signature)) continue;
      bySignature.set(signature, { method, scope, parameters, returns: project.resolve(method.returns, scope) });
    }
  }
  return [...bySignature.values()];
}
