import { annotationOf, type Method, type Statement, type TypeDeclaration, type Variable } from './syntax';

/** The constructors of a class: those in its source, a record's own, and Lombok's. */
export function constructorsOf(declaration: TypeDeclaration): Method[] {
  const has = (name: string): boolean => annotationOf(declaration, name) !== undefined;
  const written = declaration.constructors;
  const fields = declaration.fields.filter(({ modifiers }) => !modifiers.has('static'));
  const settable = fields.filter(({ modifiers, initial }) => !(modifiers.has('final') && initial));
  const required = fields.filter((it) => !it.initial && (it.modifiers.has('final') || annotationOf(it, 'NonNull')));
  const hasOwn = written.length > 0 || ['NoArgs', 'AllArgs', 'RequiredArgs'].some((it) => has(`${it}Constructor`));

  const generated: (readonly Variable[])[] = [];
  const writesCanonical = written.some(({ parameters }) => parameters.length === fields.length);
  if (declaration.kind === 'record' && !writesCanonical) generated.push(fields);
  if (has('NoArgsConstructor')) generated.push([]);
  if (has('AllArgsConstructor') || (!hasOwn && (has('Value') || has('Builder')))) generated.push(settable);
  if (has('RequiredArgsConstructor') || (!hasOwn && generated.length === 0 && has('Data'))) generated.push(required);
  if (written.length + generated.length === 0) generated.push([]);
  return [...written, ...generated.map((parameters) => assigning(parameters, declaration))];
}

function assigning(parameters: readonly Variable[], { name, at }: TypeDeclaration): Method {
  const returns = { name: 'void', args: [], dimensions: 0 };
  const body = parameters.map((parameter) => assignmentOf(parameter.name));
  return { name, at, doc: '', modifiers: new Set(), annotations: [], typeParameters: [], parameters, returns, body };
}

/** `this.name = name`. */
export function assignmentOf(name: string): Statement {
  return { kind: 'assign', target: { kind: 'member', target: { kind: 'this' }, name }, value: { kind: 'name', name } };
}

/** The one with arguments that MyBatis calls. `argCount` is that of a `<constructor>` for the class. */
export function constructorToKeep(all: readonly Method[], argCount: number | undefined): Method | undefined {
  const withArguments = all.filter(({ parameters }) => parameters.length > 0);
  if (argCount !== undefined) return withArguments.find(({ parameters }) => parameters.length === argCount);
  if (withArguments.length < all.length) return undefined;
  const marked = withArguments.find((constructor) => annotationOf(constructor, 'AutomapConstructor'));
  return marked ?? withArguments.toSorted((left, right) => right.parameters.length - left.parameters.length)[0];
}
