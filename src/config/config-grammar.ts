import { type ElementRule, type Grammar, textAttributes } from '../xml/grammar';

const SECTIONS = [
  'properties',
  'settings',
  'typeAliases',
  'typeHandlers',
  'objectFactory',
  'objectWrapperFactory',
  'reflectorFactory',
  'plugins',
  'environments',
  'databaseIdProvider',
  'mappers',
];

const rule = (required: string[], optional: string[] = [], children: string[] = []): ElementRule => ({
  attributes: textAttributes(...required, ...optional),
  required,
  children,
});
const typed = rule(['type'], [], ['property']);

/** MyBatis 3's configuration DTD. */
export const CONFIG_GRAMMAR: Grammar = {
  configuration: { ...rule([], [], SECTIONS), single: SECTIONS },
  properties: rule([], ['resource', 'url'], ['property']),
  property: rule(['name', 'value']),
  settings: rule([], [], ['setting']),
  setting: rule(['name', 'value']),
  typeAliases: rule([], [], ['typeAlias', 'package']),
  typeAlias: rule(['type'], ['alias']),
  typeHandlers: rule([], [], ['typeHandler', 'package']),
  typeHandler: rule(['handler'], ['javaType', 'jdbcType']),
  objectFactory: typed,
  objectWrapperFactory: typed,
  reflectorFactory: typed,
  plugins: rule([], [], ['plugin']),
  plugin: rule(['interceptor'], [], ['property']),
  environments: rule(['default'], [], ['environment']),
  environment: {
    ...rule(['id'], [], ['transactionManager', 'dataSource']),
    single: ['transactionManager', 'dataSource'],
  },
  transactionManager: typed,
  dataSource: typed,
  databaseIdProvider: typed,
  mappers: rule([], [], ['mapper', 'package']),
  mapper: rule([], ['resource', 'url', 'class']),
  package: rule(['name']),
};
