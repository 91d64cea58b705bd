import { readFileSync } from 'node:fs';
import { expectFailure, factoryOn, folderWith } from '../support';
import { hasOpenssl, makeCertificate } from '../support/certificates';
import { RAW } from '../support/loopback';
import { direct, installed, startMariadb, startPostgres } from '../support/servers';

const UNTRUSTED = 'sslrootcert=path';
const OTHER_NAME = 'altnames';
const HBA = `hostssl all certified all cert
  hostssl all scram all scram-sha-256
  host all plain all password
  host all postgres all trust
  local all all trust`;

const KINDS = {
  mysql: {
    start: ({ cert, key }, ca) => startMariadb(`--ssl-cert=${cert}`, `--ssl-key=${key}`, `--ssl-ca=${ca.cert}`),
    startPlain: () => startMariadb(),
    cipher: "select variable_value from information_schema.session_status where variable_name = 'Ssl_cipher'",
    users: ['create user certified@localhost require x509', 'grant select on mysql.* to certified@localhost'],
    sleep: 'select sleep(20)',
  },
  postgresql: {
    start: ({ cert, key }, ca) =>
      startPostgres({
        settings: ['ssl=on', 'ssl_ca_file=ca.crt'],
        files: {
          'server.crt': readFileSync(cert),
          'server.key': readFileSync(key),
          'ca.crt': readFileSync(ca.cert),
          'pg_hba.conf': HBA,
        },
      }),
    startPlain: () => startPostgres(),
    cipher: 'select cipher from pg_stat_ssl where pid = pg_backend_pid()',
    users: ['create user certified', "create user scram password 'pw'", "create user plain password 'pw'"],
    sleep: 'select pg_sleep(20)',
  },
};

for (const [name, kind] of Object.entries(KINDS)) {
  (installed[name] && hasOpenssl ? describe : describe.skip)(`TLS on ${name}`, () => {
    const isMysql = name === 'mysql';
    let ca, stranger, client, named, numbered, plain;
    beforeAll(async () => {
      const folder = folderWith();
      ca = makeCertificate(folder, 'ca');
      stranger = makeCertificate(folder, 'stranger');
      client = makeCertificate(folder, 'certified', { issuer: ca });
      named = await kind.start(makeCertificate(folder, 'named', { issuer: ca, altNames: 'DNS:localhost' }), ca);
      numbered = await kind.start(makeCertificate(folder, 'ip', { issuer: ca, altNames: 'IP:127.0.0.1' }), ca);
      plain = await kind.startPlain();
      await direct(named.url, ...kind.users);
    }, 180_000);
    afterAll(() => Promise.all([named, numbered, plain].map((server) => server?.remove())));

    const byName = (server) => server.url.replace('127.0.0.1', 'localhost');
    /** `tls`, `clear`, or the message of the failure. */
    async function outcome(url, options = {}) {
      try {
        return (await (await factoryOn(url, RAW, options)).selectOne('ask', kind.cipher)) ? 'tls' : 'clear';
      } catch (error) {
        return error.message;
      }
    }
    const NO_TLS = 'sslmode=disable';

    // For a right certificate, an untrusted one, one for another name, and a server without TLS.
    const full = ['tls', UNTRUSTED, OTHER_NAME, NO_TLS];
    const authority = ['tls', UNTRUSTED, 'tls', NO_TLS];
    test.each([
      ['sslmode=disable', ['clear', 'clear', 'clear', 'clear']],
      ['sslmode=no-verify', ['tls', 'tls', 'tls', NO_TLS]],
      ['sslmode=require&sslaccept=accept_invalid_certs', ['tls', 'tls', 'tls', NO_TLS]],
      ['sslmode=require', isMysql ? authority : full],
      ['ssl=require', isMysql ? authority : full],
      ['sslmode=require&uselibpqcompat=true', authority],
      ['sslmode=verify-ca', authority],
      ['ssl-mode=VERIFY_CA', authority],
      ['useSSL=true&verifyServerCertificate=true', authority],
      ['sslmode=verify-full', full],
      ['sslMode=VERIFY_IDENTITY', full],
      ['sslaccept=strict', full],
      ['ssl=true', full],
      ['tls=true', full],
    ])('%s', async (query, expected) => {
      const cases = [
        [byName(named), ca],
        [byName(named), stranger],
        [byName(numbered), ca],
        [plain.url, ca],
      ];
      const wanted = expected.map((part) => (/^(tls|clear)$/.test(part) ? part : expect.stringContaining(part)));
      const [inUrl, inOptions] = [[], []];
      for (const [url, { cert }] of cases) {
        inUrl.push(await outcome(`${url}?${query}&sslrootcert=${cert}`));
        inOptions.push(await outcome(`${url}?${query}`, { driverOptions: { ssl: { ca: readFileSync(cert) } } }));
      }
      expect(inUrl).toEqual(wanted);
      if (query !== 'sslmode=disable') expect(inOptions).toEqual(wanted);
    });

    test('without an authority', async () => {
      expect(await outcome(named.url)).toBe(isMysql ? 'tls' : 'clear');
      expect(await outcome(plain.url)).toBe('clear');
      expect(await outcome(`${named.url}?sslmode=prefer`)).toBe('tls');
      expect(await outcome(`${plain.url}?sslmode=prefer`)).toBe('clear');
      expect(await outcome(`${named.url}?ssl-mode=REQUIRED`)).toContain(isMysql ? 'tls' : UNTRUSTED);
      expect(await outcome(`jdbc:${named.url.replace('postgres:', 'postgresql:')}?sslmode=require`)).toBe('tls');
      const unchecked = { driverOptions: { ssl: { rejectUnauthorized: false } } };
      expect(await outcome(`${named.url}?sslmode=require`, unchecked)).toBe('tls');
      expect(await outcome(`${named.url}?sslmode=verify-full`, unchecked)).toContain(UNTRUSTED);
      expect(await outcome(`${named.url}?sslmode=no-verify`, { driverOptions: { ssl: false } })).toBe('tls');
    });

    test('an IP address is held against the certificate, on every connection', async () => {
      const query = `?sslmode=verify-full&sslrootcert=${ca.cert}`;
      expect(await outcome(named.url + query)).toContain(OTHER_NAME);
      const factory = await factoryOn(numbered.url + query, RAW);
      const ciphers = await Promise.all([1, 2, 3].map(() => factory.selectOne('ask', kind.cipher)));
      expect(ciphers).toEqual(Array(3).fill(expect.stringContaining('TLS')));
    });

    test("Prisma's sslcert is the authority", async () =>
      expect(await outcome(`${byName(named)}?sslaccept=strict&sslcert=${ca.cert}`)).toBe('tls'));

    test("a client's certificate logs in, and a time limit stops its statement", async () => {
      const url = `${byName(named)}?user=certified&sslmode=verify-full&sslrootcert=${ca.cert}`;
      await expectFailure(factoryOn(url, RAW), 'CONNECTION_FAILED');
      const factory = await factoryOn(`${url}&sslcert=${client.cert}&sslkey=${client.key}`, RAW, { pool: { size: 1 } });
      const self = isMysql ? 'select connection_id()' : 'select pg_backend_pid()';
      const before = await factory.selectOne('ask', self);
      await expectFailure(factory.selectOne('ask', kind.sleep, { timeoutMs: 100 }), 'TIMEOUT');
      expect(await factory.selectOne('ask', self)).toBe(before);
    });

    test('a socket file is not encrypted, and a time limit works on it', async () => {
      const factory = await factoryOn(`${named.url}?socket=${named.socket}`, RAW, { pool: { size: 1 } });
      expect(await factory.selectOne('ask', kind.cipher)).toBeFalsy();
      await expectFailure(factory.selectOne('ask', kind.sleep, { timeoutMs: 100 }), 'TIMEOUT');
      expect(factory.poolStats().open).toBe(1);
    });

    if (isMysql) return;

    test('channel_binding=require takes no other login', async () => {
      const as = (user) => outcome(`${named.url}?sslmode=no-verify&channel_binding=require&user=${user}&password=pw`);
      expect(await as('scram')).toBe('tls');
      expect(await as('plain')).toContain('SCRAM-SHA-256-PLUS');
      expect(await as('postgres')).toContain('SCRAM-SHA-256-PLUS');
    });

    test('a server that only takes TLS says what to add', async () =>
      expect(await outcome(`${named.url}?user=scram&password=pw`)).toContain('add ?sslmode=require'));

    test('a password function is called for each connection', async () => {
      const password = jest.fn(async () => 'pw');
      const factory = await factoryOn(`${named.url}?user=scram&sslmode=prefer`, RAW, { driverOptions: { password } });
      await Promise.all([1, 2].map(() => factory.selectOne('ask', 'select pg_sleep(0.3)')));
      expect(password).toHaveBeenCalledTimes(2);
    });
  });
}
