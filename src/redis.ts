import './support/esm-bundle';
export { redisStore, type RedisStoreOptions } from './cache/redis-store';
