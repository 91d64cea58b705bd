import { type Annotation, annotationOf, annotationsIn, type Method } from '../java/syntax';
import type { AnnotationValues } from './annotation-values';
import { element } from './xml-text';

/** The `<resultMap>` of a method's `@Results`, `@ConstructorArgs` and `@TypeDiscriminator`. */
export function resultMapOf(
  method: Method,
  type: string | undefined,
  values: AnnotationValues,
): { id: string; xml: string } | undefined {
  // Each may also stand on the method itself, outside its container.
  const all = (name: string, container: string): Annotation[] => [
    ...annotationsIn(annotationOf(method, container)?.values.get('value')),
    ...method.annotations.filter((annotation) => annotation.name === name),
  ];
  const results = annotationOf(method, 'Results');
  const discriminator = annotationOf(method, 'TypeDiscriminator');
  const children = [
    ...membersOf(all('Arg', 'ConstructorArgs'), all('Result', 'Results'), values),
    ...(discriminator ? [discriminatorOf(discriminator, values)] : []),
  ];
  if (!results && children.length === 0) return undefined;
  const id = (results && values.text(results, 'id')) || `${method.name}-results`;
  return { id, xml: element('resultMap', { id, type }, children) };
}

function membersOf(args: readonly Annotation[], results: readonly Annotation[], values: AnnotationValues): string[] {
  const written = args.map((arg) => argumentOf(arg, values));
  const constructor = args.length > 0 ? [element('constructor', {}, written)] : [];
  return [...constructor, ...results.map((result) => propertyOf(result, values))];
}

function columnOf(annotation: Annotation, values: AnnotationValues): Record<string, string | undefined> {
  return {
    ...values.texts(annotation, ['column', 'jdbcType']),
    javaType: values.typeName(annotation, 'javaType'),
    typeHandler: values.type(annotation, 'typeHandler')?.name,
  };
}

function argumentOf(arg: Annotation, values: AnnotationValues): string {
  const attributes = {
    ...values.texts(arg, ['name', 'select', 'resultMap', 'columnPrefix']),
    ...columnOf(arg, values),
  };
  return element(values.text(arg, 'id') === 'true' ? 'idArg' : 'arg', attributes);
}

function propertyOf(result: Annotation, values: AnnotationValues): string {
  const attributes = { property: values.text(result, 'property'), ...columnOf(result, values) };
  const [one] = annotationsIn(result.values.get('one'));
  const [many] = annotationsIn(result.values.get('many'));
  const relation = one ?? many;
  if (!relation) return element(values.text(result, 'id') === 'true' ? 'id' : 'result', attributes);
  const fetchType = values.text(relation, 'fetchType')?.toLowerCase();
  return element(one ? 'association' : 'collection', {
    ...attributes,
    ...values.texts(relation, ['select', 'resultMap', 'columnPrefix']),
    fetchType: fetchType === 'default' ? undefined : fetchType,
  });
}

function discriminatorOf(discriminator: Annotation, values: AnnotationValues): string {
  const cases = annotationsIn(discriminator.values.get('cases')).map((each) => {
    const [args, results] = ['constructArgs', 'results'].map((name) => annotationsIn(each.values.get(name)));
    const attributes = { value: values.text(each, 'value'), resultType: values.typeName(each, 'type') };
    return element('case', attributes, membersOf(args, results, values));
  });
  return element('discriminator', columnOf(discriminator, values), cases);
}
