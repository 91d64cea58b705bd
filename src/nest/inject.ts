import { loadCommon } from './peers';
import { getMapperToken, getSessionFactoryToken, type InjectableMapper } from './tokens';

/** Injects a mapper that `TybatisModule.forFeature` lists for the same database, by default the one with no name. */
export function InjectMapper(mapper: InjectableMapper, database?: string): PropertyDecorator & ParameterDecorator {
  return loadCommon().Inject(getMapperToken(mapper, database));
}

/** Injects the `SessionFactory` of a database, by default of the one with no name. */
export function InjectSessionFactory(database?: string): PropertyDecorator & ParameterDecorator {
  return loadCommon().Inject(getSessionFactoryToken(database));
}
