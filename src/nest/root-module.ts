import type { DynamicModule } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import { createSessionFactory } from '../config/create-factory';
import type { SessionFactory } from '../session/api';
import { TybatisError } from '../support/errors';
import { isObject } from '../support/kinds';
import { DEFAULT_DATABASE, getSessionFactoryToken } from './tokens';
import type { TybatisModuleAsyncOptions } from './options';
import { loadCore } from './peers';

/** Nest would quietly give every mapper one of the two. */
function refuseNamesakes(modules: ModulesContainer, name: string): void {
  const token = getSessionFactoryToken(name);
  if ([...modules.values()].filter((module) => module.hasProvider(token)).length === 1) return;
  throw new TybatisError(
    'INVALID_OPTION',
    `TybatisModule has two databases called "${name}". Import forRoot once for each, and give each its own name.`,
  );
}

/** The global module that owns the factory of one database. */
export function rootModule(options: TybatisModuleAsyncOptions): DynamicModule {
  const { name = DEFAULT_DATABASE, imports, inject = [] } = options;
  const token = getSessionFactoryToken(name);

  async function open(modules: ModulesContainer, ...providers: never[]): Promise<SessionFactory> {
    refuseNamesakes(modules, name);
    const factoryOptions = await options.useFactory(...providers);
    if (isObject(factoryOptions) && 'name' in factoryOptions) {
      throw new TybatisError(
        'INVALID_OPTION',
        'Give "name" to forRootAsync itself: it is needed before useFactory runs.',
      );
    }
    return await createSessionFactory(factoryOptions);
  }

  return {
    // A class for each call, so that Nest never takes two of them for one.
    module: class TybatisRootModule {},
    global: true,
    imports,
    providers: [
      { provide: token, inject: [loadCore().ModulesContainer, ...inject], useFactory: open },
      {
        provide: Symbol('tybatis: shutdown'),
        inject: [token],
        // This hook is the last, after the server has stopped taking requests.
        useFactory: (factory: SessionFactory) => ({ onApplicationShutdown: () => factory.close() }),
      },
    ],
    exports: [token],
  };
}
