import '../support/esm-bundle';

export { InjectMapper, InjectSessionFactory } from './inject';
export { TybatisModule } from './module';
export type { TybatisModuleAsyncOptions, TybatisModuleOptions } from './options';
export { getMapperToken, getSessionFactoryToken, type InjectableMapper } from './tokens';
