import { MapperError } from '../support/errors';
import { splitList } from '../support/kinds';
import { buildNodes } from '../template/build';
import type { TemplateOptions } from '../template/evaluate';
import type { Slot, SqlNode } from '../template/nodes';
import { parsePath } from '../template/slot';
import { Template } from '../template/template';
import type { Variables } from '../template/variables';
import { elementsOf, flagOf, isElement, placeOfAttribute, required, type XmlElement } from '../xml/element';
import type { CacheSpecs } from './cache-specs';
import type { Declaration, Declarations } from './declarations';
import type { KeySpec, Returns, SelectKey, Statement, StatementKind } from './model';
import { emptyResultMap, type ResultMaps } from './result-maps';
import { type ResolvedSettings, XML_LANGUAGE } from './settings';

export interface StatementContext {
  readonly declarations: Declarations;
  readonly resultMaps: ResultMaps;
  readonly caches: CacheSpecs;
  readonly settings: ResolvedSettings;
  readonly variables: Variables;
  readonly templateOptions: TemplateOptions;
  readonly usedFragments: Set<string>;
}

export function compileStatement(declaration: Declaration, context: StatementContext): Statement {
  const { id, namespace, element } = declaration;
  const { attributes } = element;
  const { settings } = context;
  const kind = (element.name === 'selectKey' ? 'select' : element.name) as StatementKind;
  checkLanguage(element);
  if (attributes.returns === 'map' && attributes.mapKey === undefined) {
    throw new MapperError(
      'INVALID_MAPPER',
      'returns="map" needs mapKey, the property to key the objects by.',
      placeOfAttribute(element, 'returns'),
    );
  }
  const nodes = nodesOf(declaration, context);
  const named = splitList(attributes.resultMap).map((name) =>
    context.resultMaps.get(context.declarations.find('resultMap', name, [namespace], element, 'resultMap')),
  );
  const selectKey = selectKeyOf(declaration, context);
  const keys = keySpecOf(element);
  const wantsKeys = flagOf(element, 'useGeneratedKeys') ?? (settings.useGeneratedKeys && kind === 'insert');
  const fetchSize = Number(attributes.fetchSize ?? settings.defaultFetchSize);
  const seconds = Number(attributes.timeout ?? settings.defaultStatementTimeout);
  return {
    id,
    namespace,
    kind,
    template: new Template(nodes, context.templateOptions),
    statementType: (attributes.statementType ?? 'PREPARED') as Statement['statementType'],
    resultMaps: named.length > 0 ? named : [emptyResultMap(id, attributes.resultType, element)],
    resultSets: splitList(attributes.resultSets),
    resultOrdered: flagOf(element, 'resultOrdered') ?? false,
    returns: (attributes.returns ?? (attributes.mapKey && 'map')) as Returns | undefined,
    mapKey: attributes.mapKey,
    params: attributes.params === undefined ? undefined : splitList(attributes.params),
    generatedKeys: wantsKeys && !selectKey && keys.properties.length > 0 ? keys : undefined,
    selectKey,
    timeoutMs: seconds > 0 ? Math.min(seconds * 1000, 2 ** 31 - 1) : undefined,
    // Java mappers ask MySQL for streaming with a negative size.
    fetchSize: fetchSize > 0 ? fetchSize : 1000,
    cache: settings.cacheEnabled ? context.caches.of(namespace) : undefined,
    useCache: element.name === 'selectKey' ? false : flagOf(element, 'useCache'),
    flushCache: flagOf(element, 'flushCache'),
    affectData: flagOf(element, 'affectData'),
    tables: attributes.tables === undefined ? undefined : splitList(attributes.tables.toLowerCase()),
    at: element.at,
  };
}

function checkLanguage(element: XmlElement): void {
  const { lang } = element.attributes;
  if (lang === undefined || XML_LANGUAGE.test(lang)) return;
  throw new MapperError(
    'UNSUPPORTED',
    `The language "${lang}" is Java code. Rewrite the statement with <if>, <foreach> and the other XML elements.`,
    placeOfAttribute(element, 'lang'),
  );
}

function nodesOf(
  declaration: Declaration,
  { declarations, variables, templateOptions, usedFragments }: StatementContext,
): SqlNode[] {
  const { namespace, element } = declaration;
  const positional = parameterMapOf(declaration, declarations);
  // A <tsType> only speaks to `tybatis generate`.
  const children = element.children.filter((child) => !isElement(child) || child.name !== 'tsType');
  const nodes = buildNodes(
    { ...element, children },
    {
      syntax: templateOptions.syntax,
      variables,
      positional,
      findFragment(include, from) {
        const namespaces = from ? [namespace, (from as Declaration).namespace] : [namespace];
        const fragment = declarations.find('sql', required(include, 'refid'), namespaces, include, 'refid');
        checkLanguage(fragment.element);
        usedFragments.add(fragment.id);
        return fragment;
      },
    },
  );
  if (positional?.length) {
    throw new MapperError(
      'INVALID_MAPPER',
      `The SQL has no ? for the parameter "${positional[0].property}" of its parameter map.`,
      element.at,
    );
  }
  return nodes;
}

function parameterMapOf({ namespace, element }: Declaration, declarations: Declarations): Slot[] | undefined {
  const name = element.attributes.parameterMap;
  if (name === undefined) return undefined;
  const map = declarations.find('parameterMap', name, [namespace], element, 'parameterMap');
  return elementsOf(map.element).map((written) => {
    const { attributes, at } = declarations.resolved(written);
    const { property = '', resultMap } = attributes;
    const resolved = resultMap && declarations.find('resultMap', resultMap, [map.namespace], written, 'resultMap').id;
    return { ...attributes, resultMap: resolved, property, path: parsePath(property), at };
  });
}

function keySpecOf(element: XmlElement): KeySpec {
  const [properties, columns] = [splitList(element.attributes.keyProperty), splitList(element.attributes.keyColumn)];
  if (columns.length > 0 && columns.length < properties.length) {
    throw new MapperError(
      'INVALID_MAPPER',
      '"keyColumn" needs a column for each "keyProperty".',
      placeOfAttribute(element, 'keyColumn'),
    );
  }
  return { properties, columns };
}

function selectKeyOf({ id, namespace, element }: Declaration, context: StatementContext): SelectKey | undefined {
  const candidates = elementsOf(element, 'selectKey').map((candidate) => context.declarations.resolved(candidate));
  const forDatabase = (databaseId: string | undefined): XmlElement[] =>
    candidates.filter(({ attributes }) => attributes.databaseId === databaseId);
  const specific = forDatabase(context.templateOptions.databaseId);
  const [chosen, second] = specific.length > 0 ? specific : forDatabase(undefined);
  if (second)
    throw new MapperError(
      'INVALID_MAPPER',
      'A statement has one <selectKey>. For several keys, write keyProperty="a,b".',
      second.at,
    );
  if (!chosen) return undefined;
  const statement = compileStatement({ id: `${id}!selectKey`, namespace, element: chosen }, context);
  return { ...keySpecOf(chosen), statement, before: chosen.attributes.order === 'BEFORE' };
}
