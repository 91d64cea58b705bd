// Runs every TypeScript sample of the manual on the built package, and holds it to what its comments say.
import { join } from 'node:path';
import { eachDatabase } from '../support';
import { project } from '../support/cli';
import { CODE_SET_UPS } from './code-set-ups';
import { runCode } from './run-code';
import { replaced, samplesIn, sampleWith } from './samples';
import { SHOP_MAPPERS, shopTables } from './shop';

const ENTRY_POINTS = ['', '/decorators', '/entity', '/nest', '/redis'].map((path) => `tybatis${path}`);
const EXPORTS = Object.assign({}, ...ENTRY_POINTS.map((name) => jest.requireActual(name)));
const SAMPLES = samplesIn(['ts'], CODE_SET_UPS);

const made = [];
afterEach(() => Promise.all(made.splice(0).map((factory) => factory.close({ timeoutMs: 50 }))));

async function createSessionFactory(options) {
  made.push(await EXPORTS.createSessionFactory(options));
  return made.at(-1);
}

/** The names that any sample may use without declaring them. */
async function scopeFor(db, setUp) {
  const { url } = db;
  const files = typeof setUp.files === 'function' ? setUp.files({ url }) : setUp.files;
  const { folder, tybatis } = project({ ...SHOP_MAPPERS, ...files });
  const mappers = join(folder, 'mapper');
  const factory = setUp.opensItself ? undefined : await createSessionFactory({ url, mappers });
  return {
    ...EXPORTS,
    ...{ createSessionFactory, url, mappers, factory, session: factory?.openSession() },
    ...{ db, folder, tybatis, made, runCode },
    console: { log: jest.fn((value) => value), error: console.error },
    process: { env: { DATABASE_URL: url }, once: jest.fn() },
    require: (name) => jest.requireActual(name.startsWith('.') ? join(folder, name) : name),
  };
}

async function run({ code }, setUp, scope) {
  const local = replaced(code, { "'mapper'": JSON.stringify(scope.mappers), ...(await setUp.replace?.(scope)) });
  const onTestServer = local.replace(/'postgres:\/\/[^']*'/, 'url');
  return await runCode(onTestServer, scope, setUp);
}

eachDatabase('the TypeScript of the manual', (db) => {
  for (const { setUp = {}, ...sample } of SAMPLES.filter(({ setUp }) => (setUp?.on ?? 'sqlite') === db.name)) {
    test(`${sample.place} runs, and does what it says`, async () => {
      await shopTables(db);
      await db.run(...(setUp.rows ?? []));
      const scope = await scopeFor(db, setUp);
      Object.assign(scope, await setUp.given?.(scope));
      for (const text of setUp.follows ?? []) Object.assign(scope, await run(sampleWith(sample.page, text), {}, scope));
      const declared = await run(sample, setUp, scope);
      await setUp.check?.({ ...scope, ...declared });
    });
  }
});

test('a sample whose comment is untrue fails', async () => {
  await expect(runCode('[1 + 1]; // → [ 3 ]', {})).rejects.toThrow('[2]');
  await expect(runCode('1 + 1; // throws TIMEOUT', {})).rejects.toThrow('resolved');
});
