import './support/esm-bundle';
export type { CacheOptions } from './cache/session-cache';
export type { CacheStore } from './cache/store';
export { createSessionFactory } from './config/create-factory';
export type { DriverPool, FactoryOptions } from './config/options';
export type { Isolation } from './driver/driver';
export type { PoolStats } from './driver/pool';
export type { PoolOptions } from './driver/pool-options';
export type { MapperPath } from './mapper/files';
export { MapperManager, type RenderedSql } from './mapper/manager';
export type { MapperOptions } from './mapper/options';
export type { Settings } from './mapper/settings';
export type { FactoryStats, Session, SessionFactory, SessionOptions } from './session/api';
export type { MapRequest, Queries } from './session/queries';
export type {
  Condition,
  EntityFilter,
  EntityPageQuery,
  EntityQuery,
  EntitySliceQuery,
  Repository,
  Where,
} from './session/repository';
export type { Statements } from './session/statements';
export type { CallOptions } from './bind/call-options';
export type { BatchOptions } from './write/batch-options';
export type { ScriptOptions } from './write/run-script';
export type { Page, PageRequest } from './read/page-request';
export type { Slice, SliceRequest } from './read/slice-request';
export type { TransactionOptions } from './transaction/options';
export { defineMapper, type MapperDefinition, type MapperMethods } from './session/define-mapper';
export type { OrderedPageRequest } from './session/page-order';
export { paged, type Paged } from './session/paged';
export type { ExampleColumn } from './example/criteria';
export { Example } from './example/example';
export type { Logger, LogOptions, StatementEvent } from './engine/observer';
export type { Plugin, PluginStatement } from './engine/plugin';
export { DatabaseError, type ErrorCode, MapperError, TybatisError } from './support/errors';
export type { Class } from './support/kinds';
export type { EnumType } from './values/enums';
export type { PropertyType } from './values/property-type';
export type { TypeHandler } from './values/type-handler';
