import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { eachDatabase, eventually, node, ROOT } from '../support';
import { createDatabase, freePort, installed, startMariadb } from '../support/servers';

const children = [];
afterEach(() => children.splice(0).forEach((child) => child.kill('SIGKILL')));

async function serve(name, url) {
  const port = await freePort();
  const env = {
    ...process.env,
    DATABASE_URL: url,
    PORT: String(port),
    TSX_TSCONFIG_PATH: name === 'nest' ? 'examples/nest/tsconfig.json' : 'examples/tsconfig.json',
  };
  const child = spawn(process.execPath, ['--import', 'tsx', `examples/${name}/main.ts`], {
    cwd: ROOT,
    env,
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  children.push(child);
  async function request(path, body) {
    const response = await fetch(
      `http://127.0.0.1:${port}${path}`,
      body && { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) },
    );
    const text = await response.text();
    return [
      response.status,
      path.endsWith('.ndjson')
        ? text
            .trim()
            .split('\n')
            .map((line) => JSON.parse(line))
        : JSON.parse(text),
    ];
  }
  await eventually(() => request('/ready'));
  return { request, stop: () => (child.kill('SIGTERM'), once(child, 'exit')) };
}

const order = (pineapples) => ({
  customer: 'Ann',
  lines: [
    { fruitId: 1, quantity: 10 },
    { fruitId: 3, quantity: pineapples },
  ],
});

eachDatabase('examples', (db) => {
  test.each([
    ['shop', /customer: 'Ann'.*quantity: 1,\s+fruit: \{ name: 'Pineapple', price: '3.20' \}.*customer: 'Bo'/s],
    ['decorators', /'Plum'.*7.*name: 'Fig', price: '0.90', stock: 3/s],
    ['entities', /Order \{.*price: '0.25'.*linked: true/s],
  ])('%s', async (name, output) => {
    expect(await node(['--import', 'tsx', `examples/${name}/main.ts`], { env: { DATABASE_URL: db.url } })).toEqual({
      code: 0,
      stdout: expect.stringMatching(output),
      stderr: '',
    });
  });

  test('the Fastify service, over HTTP', async () => {
    const { request, stop } = await serve('fastify', db.url);
    expect([await request('/orders', order(1)), (await request('/orders', order(99)))[0]]).toEqual([
      [201, { id: 1 }],
      409,
    ]);
    expect(await request('/fruits?sort=stock&size=2&page=2')).toEqual([
      200,
      { items: [{ id: 1, name: 'Apple', price: '0.50', stock: 90 }], total: 3, page: 2, size: 2, pages: 2 },
    ]);
    expect(await request('/fruits?sort=id%20desc')).toEqual([400, { error: 'INVALID_PARAMETER' }]);
    expect(await request('/orders.ndjson')).toMatchObject([
      200,
      [{ id: 1, lines: [{ quantity: 10 }, { fruit: { name: 'Pineapple' } }] }],
    ]);
    expect(await stop()).toEqual([0, null]);
  });

  test('the NestJS service, over HTTP', async () => {
    const { request, stop } = await serve('nest', db.url);
    expect([await request('/orders', order(1)), (await request('/orders', order(99)))[0]]).toEqual([
      [201, { id: 1 }],
      409,
    ]);
    expect([await request('/fruits/1'), await request('/customers'), (await request('/fruits/9'))[0]]).toMatchObject([
      [200, { stock: 90 }],
      [200, ['Ann']],
      404,
    ]);
    await stop();
  });
});

(installed.mysql ? test : test.skip)('the Fastify service keeps serving after the database restarts', async () => {
  const server = await startMariadb();
  try {
    const { request } = await serve('fastify', (await createDatabase(server.url)).url);
    await server.stop();
    expect(await request('/fruits')).toEqual([503, { error: 'CONNECTION_FAILED' }]);
    await server.start();
    expect([await request('/orders', order(1)), (await request('/fruits'))[1].total]).toEqual([[201, { id: 1 }], 3]);
  } finally {
    await server.remove();
  }
});
