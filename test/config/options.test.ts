import { createSessionFactory } from '../../src';
import { expectFailure } from '../support';

test.each([
  [{ ulr: 'x' }, 'Did you mean "url"'],
  [{ host: 'db' }, 'belongs in the URL'],
  [{ maxRows: 1 }, 'settings: { maxRows'],
  [{ url: undefined }, 'environment variable'],
  [{ settings: { mapUnderscoreToCamelcase: true } }, 'Did you mean "mapUnderscoreToCamelCase"'],
  [{ settings: { timezone: 'Mars/Base' } }, 'Europe/Oslo'],
  [{ pool: { szie: 2 } }, 'Did you mean "size"'],
  [{ cache: { ttl: 2 } }, 'Did you mean "ttlMs"'],
  [{ mappers: '<mapper/>' }, 'loadXml'],
  [{ replicas: ['sqlite::memory:'] }, 'servers'],
])('%j is refused', (options, message) =>
  expectFailure(createSessionFactory({ url: 'sqlite::memory:', ...options }), 'INVALID_OPTION', message),
);
