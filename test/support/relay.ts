import { once } from 'node:events';
import { connect, createServer } from 'node:net';

const DEFAULT_PORTS = { 'mysql:': 3306, 'mariadb:': 3306, 'postgres:': 5432, 'postgresql:': 5432 };

/** A TCP relay in front of a test server, which can cut or freeze its connections. */
export async function relayTo(url) {
  const target = new URL(url);
  const sockets = new Set();
  const relay = {
    url: '',
    refusing: false,
    frozen: false,
    /** How often the server has started to answer. It is only exact for one connection with short messages. */
    roundTrips: 0,
    /** The client is cut off right after it has sent this text, and the server still gets it. */
    cutAfter: undefined,
    cut: () => sockets.forEach((socket) => socket.destroy()),
    async close() {
      relay.cut();
      await once(server.close(), 'close');
    },
  };
  const server = createServer((client) => {
    if (relay.refusing) return client.destroy();
    const upstream = connect(Number(target.port) || DEFAULT_PORTS[target.protocol], target.hostname);
    let lastSender;
    for (const [socket, other] of [
      [client, upstream],
      [upstream, client],
    ]) {
      sockets.add(socket.setNoDelay());
      socket.on('error', () => {}).on('close', () => sockets.delete(socket) && other.end());
      socket.on('data', (chunk) => {
        if (socket === upstream && lastSender === client) relay.roundTrips++;
        lastSender = socket;
        if (!relay.frozen) other.write(chunk);
        if (socket !== client || !relay.cutAfter || !chunk.includes(relay.cutAfter)) return;
        relay.cutAfter = undefined;
        client.destroy();
      });
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  relay.url = Object.assign(new URL(url), { host: `127.0.0.1:${server.address().port}` }).href;
  return relay;
}
