import { qualify } from '../mapper/documents';
import type { Returns } from '../mapper/model';
import type { Contribution } from '../session/library';
import { makeMethod } from '../session/proxy';
import type { StatementRunner } from '../session/statement-runner';
import { MapperError } from '../support/errors';
import type { Bag, Class } from '../support/kinds';
import { checkOptions } from '../support/options';
import { namedPlace } from '../support/place';
import type { BatchOptions } from '../write/batch-options';
import { makeElement, type XmlElement } from '../xml/element';
import { parseXml } from '../xml/parse';
import { idleOptionsIn } from './idle-options';
import { type Member, Members } from './members';
import { mappingElements, OPTION_RULES, type StatementOptions, type Verb } from './statement-options';

export interface StatementDeclaration {
  readonly verb: Verb;
  /** None when the statement is in the namespace's XML. */
  readonly sql: string | undefined;
  readonly options: StatementOptions;
}

export const statementMembers = new Members<StatementDeclaration>();
/** The session or factory that each mapper instance was got from. */
export const owners = new WeakMap<object, StatementRunner>();

const ELEMENTS: Record<Verb, string> = {
  one: 'select',
  many: 'select',
  insert: 'insert',
  batch: 'insert',
  update: 'update',
  delete: 'delete',
};

function returnsOf({ verb, options }: StatementDeclaration): Returns | undefined {
  return verb === 'one' ? verb : verb === 'many' ? (options.returns ?? (options.mapKey ? 'map' : verb)) : undefined;
}

/** A decorated class as the elements that XML would give. */
export function contributionOf(type: Class, namespace: string): Contribution {
  const members = [...new Map(statementMembers.of(type).map((member) => [member.name, member])).values()];
  const types: Record<string, Class> = {};
  const elements = members.flatMap((member) => elementsFor(type, namespace, member, types));
  return {
    kind: 'mapper',
    document: makeElement(namedPlace(type.name), 'mapper', { namespace }, elements),
    types,
    needs: [],
    open: (runner) => instantiate(type, namespace, members, runner),
  };
}

function elementsFor(
  type: Class,
  namespace: string,
  { name, declaration }: Member<StatementDeclaration>,
  types: Record<string, Class>,
): XmlElement[] {
  const { verb, sql, options } = declaration;
  const where = `${type.name}.${name}`;
  const at = namedPlace(where);
  const fail = (reason: string): never => {
    throw new MapperError('INVALID_MAPPER', reason, at);
  };
  checkOptions(`option of ${where}`, options, OPTION_RULES[verb]);
  const {
    params,
    timeout,
    flushCache,
    tables,
    resultMap,
    results,
    rowsAsArrays,
    useCache,
    mapKey,
    resultOrdered,
    keyProperty,
    keyColumn,
  } = options;
  if (sql === undefined) {
    const stray = Object.keys(options).find((option) => !['params', 'mapKey', 'returns'].includes(option));
    return stray ? fail(`"${stray}" belongs on the statement in XML, since this member has no SQL of its own.`) : [];
  }
  if (
    [resultMap, results ?? options.resultType, rowsAsArrays || undefined].filter((given) => given !== undefined)
      .length > 1
  )
    fail('Give one of resultMap, rowsAsArrays, and resultType or results.');

  let resultType = rowsAsArrays ? 'array' : options.resultType;
  if (typeof resultType === 'function') {
    const typeName = `${qualify(namespace, name)}(${resultType.name})`;
    [types[typeName], resultType] = [resultType, typeName];
  }
  const script = /^\s*<script>/.test(sql)
    ? parseXml(sql, where).children
    : [{ text: sql, at: { source: { name: where, text: sql }, offset: 0 } }];
  const inlineMap =
    results && makeElement(at, 'resultMap', { id: `${name}-results`, type: resultType }, mappingElements(results, at));
  const attributes = {
    id: name,
    params: params?.join(),
    tables: tables?.join(),
    resultMap: inlineMap ? inlineMap.attributes.id : resultMap,
    resultType: inlineMap ? undefined : resultType,
    returns: returnsOf(declaration),
    useGeneratedKeys: keyProperty && true,
    ...{ timeout, flushCache, useCache, mapKey, resultOrdered, keyProperty, keyColumn },
  };
  return [...(inlineMap ? [inlineMap] : []), makeElement(at, ELEMENTS[verb], attributes, script)];
}

function instantiate(
  type: Class,
  namespace: string,
  members: readonly Member<StatementDeclaration>[],
  runner: StatementRunner,
): object {
  const { catalog } = runner;
  const instance = Reflect.construct(type, []) as Bag;
  for (const name of catalog.namesIn(namespace))
    if (name !== 'then') instance[name] ??= makeMethod(runner, qualify(namespace, name), name);
  for (const { name, declaration } of members) {
    const { id } = catalog.statement(qualify(namespace, name));
    const { mapKey: key, params, results } = declaration.options;
    for (const reason of idleOptionsIn(results))
      catalog.trap('INVALID_MAPPER', reason, namedPlace(`${type.name}.${name}`));
    const batch = (items: Iterable<unknown>, options?: BatchOptions): Promise<number> =>
      runner.batch(id, items, options);
    instance[name] =
      declaration.verb === 'batch'
        ? batch
        : makeMethod(runner, id, name, { returns: returnsOf(declaration), key, params });
  }
  owners.set(instance, runner);
  return instance;
}
