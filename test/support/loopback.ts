import { once } from 'node:events';
import { connect, createServer } from 'node:net';

const closers = [];
afterAll(() => closers.forEach((close) => close()));

/** A server on a free loopback port, until the file's tests end. Gives the port. */
export async function serve(onSocket) {
  const server = createServer((socket) => {
    closers.push(() => socket.destroy());
    onSocket(socket.on('error', () => {}));
  }).listen(0, '127.0.0.1');
  closers.push(() => server.close());
  await once(server, 'listening');
  return server.address().port;
}

/** A URL that leads to the server which `pick` names for each connection. `up` and `down` may rewrite the bytes. */
export async function proxyTo(pick, { up = (bytes) => bytes, down = (bytes) => bytes } = {}) {
  const first = new URL(typeof pick === 'string' ? pick : pick());
  const port = await serve((client) => {
    const { hostname, port, protocol } = typeof pick === 'string' ? first : new URL(pick());
    const server = connect(Number(port) || (protocol.startsWith('postgres') ? 5432 : 3306), hostname);
    client.on('data', (bytes) => server.write(up(bytes))).on('close', () => server.end());
    server.on('data', (bytes) => client.write(down(bytes))).on('close', () => client.end());
    server.on('error', () => {});
  });
  return Object.assign(new URL(first), { host: `127.0.0.1:${port}` }).href;
}

export const RAW = `<update id="run">\${sql}</update>
  <select id="ask" resultType="string">\${sql}</select>
  <select id="row" resultType="map">\${sql}</select>`;
