import { parseAddress } from '../../src/driver/address';
import { destinationOf, replicaDestinationOf } from '../../src/driver/addresses/destination';
import { expectFailure } from '../support';

const read = (url, driverOptions = {}) => destinationOf(parseAddress(url), driverOptions);

test.each([
  ['jdbc:mysql:///shop?useSSL=false', { hosts: [{}], options: { database: 'shop' }, tls: { mode: 'disable' } }],
  [
    'jdbc:mariadb://db:3307/shop?user=a&password=p%26q#+&sslMode=VERIFY_CA',
    { hosts: [{ host: 'db', port: 3307 }], options: { user: 'a', password: 'p&q#+' }, tls: { mode: 'verify-ca' } },
  ],
  ['jdbc:mysql://db/shop?useSSL=yes&serverTimezone=GMT%2B8', { tls: { mode: 'encrypt' }, timezone: 'GMT+8' }],
  ['jdbc:mysql://db/shop?useSSL=true&sslMode=DISABLED', { tls: { mode: 'disable' } }],
  ['jdbc:mysql:loadbalance://a,b/shop', { shufflesHosts: true, role: 'read-write' }],
  ['jdbc:postgresql:shop?currentSchema=app,public', { options: { database: 'shop' }, searchPath: 'app,public' }],
  ['jdbc:postgresql://db/shop?ssl&connectTimeout=2', { tls: { mode: 'verify-full' } }],
  [
    'jdbc:postgresql://db/shop?ssl=true&sslfactory=org.postgresql.ssl.NonValidatingFactory',
    { tls: { mode: 'encrypt' } },
  ],
  ['mysql://u:p@ss:w@db/shop', { hosts: [{ host: 'db' }], options: { user: 'u', password: 'p@ss:w' } }],
  ['mysql://db/shop?ssl={"rejectUnauthorized":true}', { tls: { mode: 'verify-ca' } }],
  ['mysql://db/shop?ssl=Amazon RDS', { tls: { mode: 'verify-ca', profile: 'Amazon RDS' } }],
  [
    'mysql://db/shop?connect_timeout=2&socket=(/run/my.sock)',
    { options: { connectTimeout: 2000, socketPath: '/run/my.sock' } },
  ],
  ['mysql://db/shop?connectTimeout=2&password=007', { options: { connectTimeout: 2, password: '007' } }],
  [
    'postgres://u@a:1,[::1]:2,b/shop?target_session_attrs=read-write',
    { hosts: [{ host: 'a', port: 1 }, { host: '::1', port: 2 }, { host: 'b' }], role: 'read-write' },
  ],
  ['postgres:///?port=1,2&host=a,b&dbname=shop', { hosts: [{ port: 1 }, { port: 2 }], options: { database: 'shop' } }],
  ['postgres://u@%2Frun%2Fpg/shop', { hosts: [{ host: '/run/pg' }] }],
  ['postgres://u:p@/shop?host=/cloudsql/a:b:c', { hosts: [{ host: '/cloudsql/a:b:c' }] }],
  [
    'postgres://db/shop?schema=My&pgbouncer=true&connection_limit=3&pool_timeout=2',
    { searchPath: '"My"', pool: { size: 3, acquireTimeoutMs: 2000 } },
  ],
  [
    "host=db port=6432 dbname='my shop' password='a\\'b' sslmode=require",
    { options: { database: 'my shop', password: "a'b" } },
  ],
  ['sqlite:what?.db', { options: { database: 'what?.db' } }],
  ['sqlite:file:a%20b.db?mode=ro', { options: { database: 'a b.db', readonly: true } }],
  ['file:./dev.db?connection_limit=1', { options: { database: './dev.db' } }],
  ['jdbc:sqlite:a?mode=memory', { options: { database: ':memory:' } }],
])('%s', (url, expected) => expect(read(url)).toMatchObject({ ...expected, complaints: [] }));

test.each([
  ['mysql://db/shop?ssl-mode=hunter2', 'INVALID_OPTION', '"ssl-mode" must be one of'],
  ['mysql://db/shop?ssl={hunter2', 'INVALID_OPTION', 'valid JSON'],
  ['mysql://db/shop?useSLL=true', 'UNSUPPORTED', 'Did you mean "useSSL"'],
  ['mysql://db/shop?trustCertificateKeyStorePassword=hunter2', 'UNSUPPORTED', 'trustCertificateKeyStorePassword'],
  ['mysql://db/shop?schema=other', 'UNSUPPORTED', '"schema"'],
  ['mysql://u:12?hunter2@db/shop', 'INVALID_OPTION', 'Percent-encode'],
  ['jdbc:mysql:replication://a,b/shop', 'UNSUPPORTED', '"replicas"'],
  ['postgres://db/shop?shema=app', 'UNSUPPORTED', 'Did you mean "schema"'],
  ['postgres://db/shop?gssencmode=require', 'UNSUPPORTED', '"gssencmode"'],
  ['postgres://db/shop?hostaddr=127.0.0.1', 'UNSUPPORTED', '"hostaddr"'],
  ['postgres://db/shop?require_auth=scram-sha-256', 'UNSUPPORTED', '"require_auth"'],
  ['postgres://db/shop?service=main', 'UNSUPPORTED', '"service"'],
  ['postgres://db/shop?sslrootcert=nowhere.pem', 'FILE_UNREADABLE', 'nowhere.pem'],
  ['sqlite:a.db?key=hunter2', 'UNSUPPORTED', '"key"'],
  ['sqlite:a.db?mode=write', 'INVALID_OPTION', 'ro, rw, rwc, memory'],
])('%s is refused', async (url, code, part) =>
  expect((await expectFailure(() => read(url), code, part)).message).not.toContain('hunter2'),
);

test.each([
  ['postgres://db/shop?ssl=true', { rejectUnauthorized: false }, 'encrypt', 0],
  ['postgres://db/shop?sslmode=verify-full', { rejectUnauthorized: false }, 'verify-full', 1],
  ['postgres://db/shop?sslmode=disable', { ca: 'pem' }, 'verify-full', 0],
  ['mysql://db/shop?ssl={}', false, 'verify-ca', 1],
  ['mysql://db/shop', false, 'disable', 0],
  ['mysql://db/shop', { ca: 'pem' }, 'verify-ca', 0],
  ['jdbc:mysql://db/shop?ssl=true', undefined, 'verify-ca', 0],
  ['jdbc:mysql://db/shop?sslMode=REQUIRED&verifyServerCertificate=true', undefined, 'encrypt', 0],
])('%s with ssl: %j is %s', (url, ssl, mode, complaintCount) => {
  const { tls, complaints } = read(url, { ssl });
  expect([tls.mode, complaints.length]).toEqual([mode, complaintCount]);
});

test('the rest of a password is not named as a parameter', () =>
  expect(read('mysql://db/shop?password=a&hunter2').complaints).toEqual([expect.not.stringContaining('hunter2')]));

test('driverOptions win, and are read as parameters where the driver lacks the name', () =>
  expect(
    read('postgres://a@db/shop?application_name=a&port=1', {
      user: 'b',
      application_name: 'b',
      port: 2,
      sslmode: 'verify-full',
    }),
  ).toMatchObject({
    hosts: [{ host: 'db', port: 2 }],
    options: { user: 'b', application_name: 'b' },
    tls: { mode: 'verify-full' },
  }));

test("a replica does not take the primary's place from driverOptions", () => {
  const replica = replicaDestinationOf(parseAddress('mysql://replica/shop'), {
    host: 'a',
    socketPath: '/a',
    user: 'u',
  });
  expect([replica.hosts, replica.options]).toEqual([[{ host: 'replica' }], { user: 'u', database: 'shop' }]);
});

test.each([
  'postgres://db/shop?pgbouncer=true?sslmode=require',
  'postgres://db/shop?application_name=a?schema=app',
  'jdbc:mysql://db/shop?characterEncoding=utf8;useSSL=true',
])('%s is refused, since a value has swallowed a parameter', async (url) => {
  await expectFailure(() => read(url), 'INVALID_OPTION', 'Write an & before');
});
