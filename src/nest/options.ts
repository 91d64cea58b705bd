import type { FactoryProvider, ModuleMetadata } from '@nestjs/common';
import type { FactoryOptions } from '../config/options';

/** The options of `TybatisModule.forRoot`: those of `createSessionFactory`, and a name. */
export interface TybatisModuleOptions extends FactoryOptions {
  /**
   * Tells this database from the application's others.
   * @defaultValue `'default'`
   */
  name?: string;
}

/** The options of `TybatisModule.forRootAsync`. */
export interface TybatisModuleAsyncOptions {
  /**
   * Tells this database from the application's others.
   * @defaultValue `'default'`
   */
  name?: string;
  /** The modules that export what `inject` names. */
  imports?: ModuleMetadata['imports'];
  /** The providers that `useFactory` gets as its arguments. */
  inject?: FactoryProvider['inject'];
  /** Gives the options of `createSessionFactory`. */
  useFactory(...providers: never[]): FactoryOptions | Promise<FactoryOptions>;
}
