import { parseJdbcUrl } from '../../src/config/jdbc';

test.each([
  [
    'jdbc:mysql:///shop?useSSL=false',
    { address: { dialect: 'mysql', host: undefined, database: 'shop' }, driverOptions: {} },
  ],
  [
    'jdbc:mariadb://db:3307/shop?user=a&password=p%26q&sslMode=VERIFY_CA',
    {
      address: { host: 'db', port: 3307, user: 'a', password: 'p&q' },
      driverOptions: { ssl: { rejectUnauthorized: true } },
    },
  ],
  [
    'jdbc:mysql://db/shop?useSSL=true&serverTimezone=GMT%2B8',
    { driverOptions: { ssl: { rejectUnauthorized: false } }, timezone: 'GMT+8' },
  ],
  [
    'jdbc:postgresql:shop?currentSchema=app',
    { address: { dialect: 'postgresql', database: 'shop' }, driverOptions: { options: '-c search_path=app' } },
  ],
])('%s', (url, expected) => expect(parseJdbcUrl(url)).toMatchObject(expected));
