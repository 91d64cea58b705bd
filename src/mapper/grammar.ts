import { JDBC_TYPES } from '../template/slot';
import { BOOLEAN, type ElementRule, type Grammar, textAttributes } from '../xml/grammar';

export const STATEMENT_KINDS = ['select', 'insert', 'update', 'delete'] as const;
export const RETURNS = ['one', 'many', 'map', 'page', 'slice', 'cursor'] as const;

const DYNAMIC = ['include', 'trim', 'where', 'set', 'foreach', 'choose', 'if', 'bind'];
const STATEMENT_TYPE = ['STATEMENT', 'PREPARED', 'CALLABLE'];
const TYPED = { ...textAttributes('javaType', 'typeHandler'), jdbcType: JDBC_TYPES };

const sql = (attributes: ElementRule['attributes'], ...required: string[]): ElementRule => ({
  attributes,
  required,
  children: DYNAMIC,
  text: true,
});

const statement = (attributes: ElementRule['attributes']): ElementRule => ({
  ...sql(
    {
      ...textAttributes('id', 'parameterMap', 'parameterType', 'databaseId', 'lang', 'params', 'tables'),
      timeout: 'number',
      flushCache: BOOLEAN,
      statementType: STATEMENT_TYPE,
      ...attributes,
    },
    'id',
  ),
  children: ['tsType', ...DYNAMIC],
});

const keyed: ElementRule = {
  ...statement({ ...textAttributes('keyProperty', 'keyColumn'), useGeneratedKeys: BOOLEAN }),
  children: ['selectKey', 'tsType', ...DYNAMIC],
};

const mappings = (attributes: ElementRule['attributes'], ...required: string[]): ElementRule => ({
  attributes,
  required,
  children: ['constructor', 'id', 'result', 'association', 'collection', 'discriminator'],
  single: ['constructor', 'discriminator'],
});

const RELATION: ElementRule['attributes'] = {
  ...TYPED,
  ...textAttributes(
    'property',
    'column',
    'select',
    'resultMap',
    'notNullColumn',
    'columnPrefix',
    'resultSet',
    'foreignColumn',
  ),
  autoMapping: BOOLEAN,
  fetchType: ['lazy', 'eager'],
  batch: BOOLEAN,
};
const result: ElementRule = { attributes: { ...TYPED, ...textAttributes('property', 'column') }, required: ['column'] };
const argument: ElementRule = {
  attributes: { ...TYPED, ...textAttributes('column', 'select', 'resultMap', 'name', 'columnPrefix') },
};

/** MyBatis 3's mapper DTD, with our `returns`, `mapKey`, `params`, `tables`, `batch`, `identity` and `<tsType>`. The XSD is made from it. */
export const MAPPER_GRAMMAR: Grammar = {
  mapper: {
    attributes: textAttributes('namespace'),
    children: ['cache-ref', 'cache', 'resultMap', 'parameterMap', 'sql', ...STATEMENT_KINDS],
    single: ['cache', 'cache-ref'],
  },
  'cache-ref': { attributes: textAttributes('namespace'), required: ['namespace'] },
  cache: {
    attributes: {
      ...textAttributes('type', 'eviction'),
      flushInterval: 'number',
      size: 'number',
      readOnly: BOOLEAN,
      blocking: BOOLEAN,
    },
    children: ['property'],
  },
  property: { attributes: textAttributes('name', 'value'), required: ['name', 'value'] },
  parameterMap: { attributes: textAttributes('id', 'type'), required: ['id'], children: ['parameter'] },
  parameter: {
    attributes: { ...TYPED, ...textAttributes('property', 'resultMap', 'scale'), mode: ['IN', 'OUT', 'INOUT'] },
    required: ['property'],
  },
  resultMap: mappings({ ...textAttributes('id', 'type', 'extends', 'identity'), autoMapping: BOOLEAN }, 'id'),
  constructor: { attributes: {}, children: ['idArg', 'arg'] } as ElementRule,
  idArg: argument,
  arg: argument,
  id: result,
  result,
  association: mappings(RELATION, 'property'),
  collection: mappings({ ...RELATION, ofType: 'text' }, 'property'),
  discriminator: { attributes: { ...TYPED, column: 'text' }, required: ['column'], children: ['case'] },
  case: mappings(textAttributes('value', 'resultMap', 'resultType'), 'value'),
  select: statement({
    ...textAttributes('resultMap', 'resultType', 'resultSets', 'mapKey'),
    resultSetType: ['FORWARD_ONLY', 'SCROLL_INSENSITIVE', 'SCROLL_SENSITIVE', 'DEFAULT'],
    fetchSize: 'number',
    useCache: BOOLEAN,
    resultOrdered: BOOLEAN,
    affectData: BOOLEAN,
    returns: RETURNS,
  }),
  insert: keyed,
  update: keyed,
  delete: statement({}),
  selectKey: sql({
    ...textAttributes('resultType', 'keyProperty', 'keyColumn', 'databaseId'),
    statementType: STATEMENT_TYPE,
    order: ['BEFORE', 'AFTER'],
  }),
  tsType: { attributes: { ...textAttributes('column', 'parameter', 'type', 'from'), nullable: BOOLEAN } },
  sql: sql(textAttributes('id', 'lang', 'databaseId'), 'id'),
  include: { attributes: textAttributes('refid'), required: ['refid'], children: ['property'] },
  bind: { attributes: textAttributes('name', 'value'), required: ['name', 'value'] },
  trim: sql(textAttributes('prefix', 'prefixOverrides', 'suffix', 'suffixOverrides')),
  where: sql({}),
  set: sql({}),
  foreach: sql(
    { ...textAttributes('collection', 'item', 'index', 'open', 'close', 'separator'), nullable: BOOLEAN },
    'collection',
  ),
  choose: { attributes: {}, children: ['when', 'otherwise'], single: ['otherwise'] },
  when: sql(textAttributes('test'), 'test'),
  otherwise: sql({}),
  if: sql(textAttributes('test'), 'test'),
};
