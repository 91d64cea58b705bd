import { annotationOf, itemsOf, type TypeDeclaration } from './syntax';
import { type JavaProject, type JavaType, typeOfDeclaration } from './project';

// The classes by which a project extends MyBatis.

/** A type handler of the project. */
export interface HandlerClass {
  readonly declaration: TypeDeclaration;
  /** The types that it serves once it is registered. */
  readonly types: readonly JavaType[];
}

const isConcrete = ({ kind, modifiers }: TypeDeclaration): boolean => kind === 'class' && !modifiers.has('abstract');

export function findHandlerClasses(project: JavaProject): HandlerClass[] {
  return project.declarations.filter(isConcrete).flatMap((declaration) => {
    const ancestry = project.ancestry(typeOfDeclaration(declaration));
    const base = ancestry.find((type) => !type.declaration && type.simpleName.endsWith('TypeHandler'));
    if (!base) return [];
    const scope = project.scopeOf(declaration);
    const mapped = itemsOf(annotationOf(declaration, 'MappedTypes')?.values.get('value')).flatMap((item) =>
      item.kind === 'class' ? project.resolve(item.type, scope) : [],
    );
    const types = mapped.length > 0 ? mapped : base.args.slice(0, 1);
    return { declaration, types: types.filter(({ simpleName }) => simpleName !== 'Object') };
  });
}

/** A plugin of the project. */
export interface PluginClass {
  readonly declaration: TypeDeclaration;
  /** The statements that it intercepts. */
  readonly meets: 'selects' | 'writes' | 'all';
}

export function findPluginClasses(project: JavaProject): PluginClass[] {
  return project.declarations.filter(isConcrete).flatMap((declaration): PluginClass[] => {
    const intercepts = annotationOf(declaration, 'Intercepts');
    if (!intercepts) return [];
    const methods = itemsOf(intercepts.values.get('value')).map((item) => {
      const method = item.kind === 'annotation' ? item.annotation.values.get('method') : undefined;
      return (method && project.constantText(method, declaration)) ?? '';
    });
    if (methods.every((method) => /^(update|batch)$/.test(method))) return [{ declaration, meets: 'writes' }];
    return [{ declaration, meets: methods.every((method) => /^(query|handle)/.test(method)) ? 'selects' : 'all' }];
  });
}

/** `conditional` when Spring decides at start-up, as it does for a plugin that only one database needs. */
export type Registration = 'certain' | 'conditional' | 'none';

const CONDITION = /^\s*@(Conditional(On(Property|Expression))?|Profile)\(/m;

/** Spring Boot registers every bean that is a type handler or a plugin. Other projects do it in their own code. */
export function registrationOf(declaration: TypeDeclaration, project: JavaProject): Registration {
  const name = declaration.name.replaceAll('$', '\\$');
  const registers = new RegExp(`^[^/*\\n]*(\\bnew\\s+${name}\\s*[(<]|\\bregister\\(.*\\b${name}\\.class)`, 'm');
  const isBean = ['Component', 'Service', 'Configuration'].some((each) => annotationOf(declaration, each));
  const texts = project.declarations
    .map(({ source }) => source.text)
    .filter((text) => text.includes(declaration.name) && registers.test(text));
  if (isBean) texts.push(declaration.source.text);
  if (texts.length === 0) return 'none';
  return texts.every((text) => CONDITION.test(text)) ? 'conditional' : 'certain';
}
