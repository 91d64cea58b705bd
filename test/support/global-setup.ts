import { installed, starters } from './servers';

const VARIABLES = { mysql: 'TEST_MYSQL_URL', postgresql: 'TEST_POSTGRES_URL' };

export default async function setUp() {
  const started = (globalThis.startedServers = []);
  const skipped = (globalThis.skippedTests = []);
  for (const [name, variable] of Object.entries(VARIABLES)) {
    if (!process.env[variable] && installed[name]) {
      started.push(await starters[name]());
      process.env[variable] = started.at(-1).url;
    }
    if (!process.env[variable]) skipped.push(`all tests on ${name}: set ${variable}, or install its server`);
    else if (!installed[name]) skipped.push(`tests that restart or replicate ${name}: they need its server installed`);
  }
  if (!installed.redis) skipped.push('the tests of the Redis store: they need redis-server installed');
  if (skipped.length > 0 && process.env.TEST_REQUIRE_ALL) {
    await Promise.all(started.map((server) => server.remove()));
    throw new Error(`TEST_REQUIRE_ALL is set, but these would be skipped:\n- ${skipped.join('\n- ')}`);
  }
}
