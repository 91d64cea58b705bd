import { MapperError } from '../../support/errors';
import { parseXml } from '../../xml/parse';
import type { Findings, Origin } from '../findings';
import { isLibraryType, rowTypeOf } from '../java/kinds';
import { type MapperInterface, type MapperMethod, SQL_ANNOTATION } from '../java/mapper-interfaces';
import type { JavaProject, JavaType } from '../java/project';
import { type Annotation, annotationOf, annotationsIn } from '../java/syntax';
import { AnnotationValues, NotConstant, typeNameInXml } from './annotation-values';
import { resultMapOf } from './annotation-results';
import { MapperFile } from './mapper-file';
import { element, escapeXml } from './xml-text';

export interface AnnotationContext {
  readonly project: JavaProject;
  readonly findings: Findings;
  /** The ids of the statements that XML files declare. */
  readonly inXml: ReadonlySet<string>;
  /** Takes the message that each statement which is left out is to throw, by its id. */
  readonly leftOut: Map<string, string>;
}

const KEY_OPTIONS = ['useGeneratedKeys', 'keyProperty', 'keyColumn'];
const SELECT_OPTIONS = ['useCache', 'fetchSize', 'resultSets', 'resultSetType'];

/** The XML that says what an interface's annotations do; `undefined` if it has none. */
export function mapperOfAnnotations(mapper: MapperInterface, context: AnnotationContext): MapperFile | undefined {
  const { declaration } = mapper;
  const origins = new Map<string, Origin>([['', declaration.at]]);
  const elements: string[] = [];
  const add = (name: string, at: Origin, write: () => string[]): void => {
    try {
      const written = write();
      parseXml(`<mapper>${written.join('')}</mapper>`, at.file);
      elements.push(...written);
    } catch (error) {
      if (!(error instanceof NotConstant || error instanceof MapperError)) throw error;
      const reason = error instanceof MapperError ? `its SQL is not valid XML. ${error.reason}` : error.message;
      const message = context.findings.refuse(at, `${declaration.name}.${name}`, reason);
      context.leftOut.set(`${declaration.fullName}.${name}`, message);
    }
  };

  const ofInterface = new AnnotationValues(context.project, context.project.scopeOf(declaration));
  add('(cache)', declaration.at, () => cacheOf(declaration.annotations, ofInterface));
  for (const each of mapper.methods) {
    const { name, at, body } = each.method;
    const isTaken = origins.has(name) || context.inXml.has(`${declaration.fullName}.${name}`);
    const values = new AnnotationValues(context.project, each.scope);
    if (!isTaken && !body && sqlAnnotationsOf(each).length > 0) {
      origins.set(name, at).set(`${name}-results`, at);
      add(name, at, () => statementsOf(each, values));
    } else if (annotationOf(each.method, 'Results')?.values.has('id')) {
      // Other methods may name the result map of a provider.
      add(`${name}-results`, at, () => [ownMapOf(each, values)?.xml ?? '']);
    }
  }
  if (elements.length === 0) return undefined;

  const path = `annotations/${declaration.fullName}.xml`;
  const text = `<?xml version="1.0" encoding="UTF-8"?>\n${element('mapper', { namespace: declaration.fullName }, elements)}\n`;
  return new MapperFile(path, Buffer.from(text), parseXml(text, path), origins);
}

/** A method may have one for each database, also inside a `@Select.List`. */
function sqlAnnotationsOf({ method }: MapperMethod): Annotation[] {
  return method.annotations
    .flatMap((annotation) => (annotation.name === 'List' ? annotationsIn(annotation.values.get('value')) : annotation))
    .filter(({ name }) => SQL_ANNOTATION.test(name));
}

function cacheOf(annotations: readonly Annotation[], values: AnnotationValues): string[] {
  const cache = annotationOf({ annotations }, 'CacheNamespace');
  const reference = annotationOf({ annotations }, 'CacheNamespaceRef');
  if (reference) {
    return [element('cache-ref', { namespace: values.typeName(reference, 'value') ?? values.text(reference, 'name') })];
  }
  if (!cache) return [];
  const attributes = {
    ...values.texts(cache, ['flushInterval', 'size', 'blocking']),
    type: values.typeName(cache, 'implementation')?.replace(/^.*PerpetualCache$/, '') || undefined,
    eviction: /(Lru|Fifo|Soft|Weak)Cache$/.exec(values.typeName(cache, 'eviction') ?? '')?.[1].toUpperCase(),
    readOnly: values.text(cache, 'readWrite') === 'false' ? 'true' : undefined,
  };
  return [element('cache', attributes)];
}

function statementsOf(each: MapperMethod, values: AnnotationValues): string[] {
  const { method } = each;
  const language = annotationOf(method, 'Lang');
  if (language && !/(XML|Raw)LanguageDriver$/.test(values.typeName(language, 'value') ?? '')) {
    throw new NotConstant('its @Lang is Java code. Write its SQL as XML.');
  }
  const rowType = typeNameInXml(rowTypeOfMethod(each, values));
  const ownMap = ownMapOf(each, values);
  const namedMap = annotationOf(method, 'ResultMap');
  const resultMap = namedMap ? values.list(namedMap, 'value').join(',') : ownMap?.id;

  const statements = sqlAnnotationsOf(each).map((annotation) => {
    const kind = annotation.name.toLowerCase();
    const { databaseId, affectData } = values.texts(annotation, ['databaseId', 'affectData']);
    const forDatabase = (name: string): Annotation | undefined => {
      const named = method.annotations.filter((other) => other.name === name);
      const withId = (id?: string) => named.find((other) => values.text(other, 'databaseId') === id);
      return withId(databaseId) ?? withId(undefined);
    };
    const result = kind === 'select' ? { resultMap, resultType: resultMap ? undefined : rowType, affectData } : {};
    const attributes = { id: method.name, databaseId, ...result, ...optionsOf(forDatabase('Options'), kind, values) };
    const selectKey = kind === 'insert' || kind === 'update' ? forDatabase('SelectKey') : undefined;
    const body = [...(selectKey ? [selectKeyOf(selectKey, values)] : []), sqlOf(annotation, 'value', values)];
    return element(kind, attributes, body);
  });
  return [...(ownMap ? [ownMap.xml] : []), ...statements];
}

function ownMapOf(each: MapperMethod, values: AnnotationValues): ReturnType<typeof resultMapOf> {
  return resultMapOf(each.method, typeNameInXml(rowTypeOfMethod(each, values)), values);
}

function rowTypeOfMethod({ method, parameters, returns }: MapperMethod, values: AnnotationValues): JavaType {
  const named = annotationOf(method, 'ResultType');
  const handler = parameters.find((type) => isLibraryType(type, 'ResultHandler'));
  const ofVoid = returns.name === 'void' ? ((named && values.type(named, 'value')) ?? handler?.args[0]) : undefined;
  return ofVoid ?? rowTypeOf(returns, annotationOf(method, 'MapKey') !== undefined);
}

function optionsOf(
  options: Annotation | undefined,
  kind: string,
  values: AnnotationValues,
): Record<string, string | undefined> {
  if (!options) return {};
  const ofKind = { select: SELECT_OPTIONS, insert: KEY_OPTIONS, update: KEY_OPTIONS }[kind] ?? [];
  const flush = values.text(options, 'flushCache')?.toLowerCase();
  const timeout = values.text(options, 'timeout');
  return {
    ...values.texts(options, ['statementType', ...ofKind]),
    flushCache: flush === 'default' ? undefined : flush,
    timeout: timeout === '-1' ? undefined : timeout,
  };
}

function selectKeyOf(annotation: Annotation, values: AnnotationValues): string {
  const attributes = {
    ...values.texts(annotation, ['keyProperty', 'keyColumn', 'statementType']),
    resultType: values.typeName(annotation, 'resultType'),
    order: values.text(annotation, 'before') === 'true' ? 'BEFORE' : 'AFTER',
  };
  return element('selectKey', attributes, [sqlOf(annotation, 'statement', values)]);
}

function sqlOf(annotation: Annotation, name: string, values: AnnotationValues): string {
  const sql = values.list(annotation, name).join(' ').trim();
  return sql.startsWith('<script>') ? sql.replace(/^<script>|<\/script>$/g, '').trim() : escapeXml(sql);
}
