export { redisStore, type RedisStoreOptions } from './cache/redis-store';
