import { generateKeyPairSync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { TLSSocket } from 'node:tls';
import { errorCodeOf } from '../../src/driver/mysql/error-codes';
import { expectFailure, factoryOn, folderWith } from '../support';
import { hasOpenssl, makeCertificate } from '../support/certificates';
import { RAW, serve } from '../support/loopback';

function packet(sequence, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.from([body.length & 255, body.length >> 8, 0, sequence]), body]);
}

/** MySQL 8's login for a password that it has not cached, up to the client's last word. */
async function mysql8({ certificate = undefined } = {}) {
  const { publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const seen = { connections: 0, password: undefined };
  function authenticate(socket) {
    socket.once('data', (login) => {
      socket.write(packet(login[3] + 1, [1, 4]));
      socket.on('data', (bytes) => {
        const asksForKey = bytes.length === 5 && bytes[4] === 2;
        if (asksForKey)
          return socket.write(packet(bytes[3] + 1, [1], publicKey.export({ type: 'spki', format: 'pem' })));
        seen.password = bytes.subarray(4);
        socket.destroy();
      });
    });
  }
  const port = await serve((socket) => {
    seen.connections++;
    const flags = [0xdf, certificate ? 0xff : 0xf7, 255, 2, 0, 0x0f, 0, 21];
    const plugin = 'ijklmnopqrst\0caching_sha2_password\0';
    socket.write(packet(0, [10], '8.4.0\0', [1, 0, 0, 0], 'abcdefgh\0', flags, Buffer.alloc(10), plugin));
    if (!certificate) return authenticate(socket);
    socket.once('readable', () => {
      socket.read(36);
      const [cert, key] = [readFileSync(certificate.cert), readFileSync(certificate.key)];
      authenticate(new TLSSocket(socket, { isServer: true, cert, key }).on('error', () => {}));
    });
  });
  return { seen, url: `mysql://shopper:secret@127.0.0.1:${port}/shop` };
}

(hasOpenssl ? test : test.skip)('a plain URL logs in through the TLS that the server offers', async () => {
  const { seen, url } = await mysql8({ certificate: makeCertificate(folderWith(), 'self-made') });
  await expectFailure(factoryOn(url, RAW), 'CONNECTION_FAILED');
  expect(seen).toEqual({ connections: 1, password: Buffer.from('secret\0') });
});

test('without TLS, the error says what to add, and that works', async () => {
  const { seen, url } = await mysql8();
  await expectFailure(factoryOn(url, RAW), 'CONNECTION_FAILED', '?allowPublicKeyRetrieval=true');
  expect(seen).toEqual({ connections: 1, password: undefined });
  await expectFailure(factoryOn(`${url}?allowPublicKeyRetrieval=true`, RAW), 'CONNECTION_FAILED');
  expect(seen.password).toHaveLength(256);
});

test.each([
  [3819, 'CHECK_VIOLATION'],
  [4025, 'DATABASE_ERROR'],
  [4031, 'CONNECTION_LOST'],
  [1927, 'DATABASE_ERROR'],
])("MySQL's error %d is %s", (errno, code) => expect(errorCodeOf({ errno }, 'mysql')).toBe(code));
