import type { DynamicModule } from '@nestjs/common';
import type { SessionFactory } from '../session/api';
import { TybatisError } from '../support/errors';
import { describeKind } from '../support/kinds';
import { anything, checkOptions, text } from '../support/options';
import type { TybatisModuleAsyncOptions, TybatisModuleOptions } from './options';
import { rootModule } from './root-module';
import { getMapperToken, getSessionFactoryToken, type InjectableMapper } from './tokens';

const ASYNC_RULES = { name: text, imports: anything, inject: anything, useFactory: anything };

/**
 * Opens databases for a NestJS application, provides their mappers, and closes them when it shuts down.
 *
 * @example
 * ```ts
 * const imports = [TybatisModule.forRoot({ url, mappers: 'mapper' }), TybatisModule.forFeature(['fruits'])];
 * ```
 */
export class TybatisModule {
  /** Opens one database for the whole application. Import it once for each database. */
  static forRoot(options: TybatisModuleOptions): DynamicModule {
    const { name, ...factoryOptions } = { ...options };
    return rootModule({ name, useFactory: () => factoryOptions });
  }

  /** Opens one database for the whole application, with options that come from other providers. */
  static forRootAsync(options: TybatisModuleAsyncOptions): DynamicModule {
    checkOptions('option of forRootAsync', options, ASYNC_RULES);
    if (typeof options?.useFactory !== 'function') {
      throw new TybatisError('INVALID_OPTION', 'forRootAsync needs useFactory, a function that gives the options.');
    }
    return rootModule(options);
  }

  /** Provides mappers to the importing module. They run on the named database, by default the one with no name. */
  static forFeature(mappers: readonly InjectableMapper[], database?: string): DynamicModule {
    if (!Array.isArray(mappers)) {
      throw new TybatisError('INVALID_CALL', `forFeature takes a list of mappers, not ${describeKind(mappers)}.`);
    }
    const providers = mappers.map((mapper: InjectableMapper) => ({
      provide: getMapperToken(mapper, database),
      inject: [getSessionFactoryToken(database)],
      useFactory: (factory: SessionFactory) => factory.getMapper(mapper),
    }));
    return { module: class TybatisFeatureModule {}, providers, exports: providers.map(({ provide }) => provide) };
  }
}
