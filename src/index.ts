export type { CacheOptions } from './cache/connection-cache';
export type { CacheStore } from './cache/store';
export { createSessionFactory } from './config/create-factory';
export type { FactoryOptions } from './config/options';
export type { PoolOptions } from './driver/pool';
export { MapperManager, type RenderedSql } from './mapper/manager';
export type { MapperOptions } from './mapper/options';
export type { Settings } from './mapper/settings';
export type {
  CallOptions,
  FactoryStats,
  Page,
  PageRequest,
  Queries,
  Repository,
  Session,
  SessionFactory,
  Statements,
  TransactionOptions,
} from './session/api';
export { defineMapper, type MapperDefinition } from './session/define-mapper';
export type { Logger, StatementEvent } from './engine/observer';
export type { Plugin } from './execute/plugins';
export { DatabaseError, type ErrorCode, MapperError, TybatisError } from './support/errors';
export type { TypeHandler } from './values/registry';
