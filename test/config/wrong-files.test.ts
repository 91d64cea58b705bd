import { configuration, open } from './sources';

const source = (url) =>
  `<environments default="a"><environment id="a"><dataSource type="POOLED"><property name="password" value="hunter2"/><property name="url" value="${url}"/></dataSource></environment></environments>`;
test.each([
  [
    'c.xml',
    configuration('<settings><setting name="cacheEnable" value="true"/></settings>'),
    'c.xml:3:26: Unknown setting "cacheEnable". Did you mean "cacheEnabled"',
  ],
  ['c.xml', configuration('<objectFactory type="com.acme.Factory"/>'), '"types"'],
  [
    'c.xml',
    configuration('<plugins><plugin interceptor="com.github.pagehelper.PageInterceptor"/></plugins>'),
    'selectPage',
  ],
  ['c.xml', configuration('<properties url="https://127.0.0.1/db.properties"/>'), 'Nothing is ever fetched'],
  ['c.xml', configuration('<mappers><mapper resource="no/such.xml"/></mappers>'), 'no/such.xml'],
  ['c.xml', configuration(source('${missing}')), '${missing} is not set'],
  ['c.xml', configuration(source('jdbc:oracle:thin:@host')), 'jdbc:oracle'],
  ['c.xml', configuration(source('jdbc:mysql:///a?useSLL=true')), 'Did you mean "useSSL"'],
  ['c.xml', configuration(source('a&b')), '&amp;'],
  ['c.toml', '[connection]\npassword = hunter2', 'c.toml:2:12: This is not valid TOML: invalid value.'],
  ['c.toml', '[connection]\nhost = "a"\npool_size = 0', 'c.toml:3:1: The connection option "pool_size" must be'],
  ['c.json', '{ "password": "hunter2",\n}', 'c.json:2:1: This is not valid JSON'],
  ['c.json', '{\n  "password": hunter2 }', 'c.json:2:15: This is not valid JSON'],
  ['c.json', '{ "a": [1,\n]}', 'c.json:2:1: This is not valid JSON'],
  ['c.json', '{ "a":\n  "hunter2', 'c.json:2:11: This is not valid JSON'],
  ['c.json', '{ "variables": {\n  "table": null } }', 'c.json:2:3: The variable "table" is null'],
  ['c.toml', '[variables]\ntable = "a\\u0000"', 'c.toml:2:1: The variable "table" holds a control character'],
  ['c.json', '{\n"mappers": [null] }', 'c.json:2:1: "mappers" must be text'],
  ['c.json', '[]', 'c.json: The file must hold an object'],
  ['c.ini', '[connection]\nhost = a\ndriver = postgre', 'c.ini:3:1: "driver" must be one of'],
  ['c.xml', configuration('<properties url="file://host/db.properties"/>'), 'not a file on this machine'],
  ['c.ini', '[connection]\nhunter2', 'c.ini:2:1: This is not valid INI'],
  ['c.ini', '[connection]\npasword = hunter2', 'Did you mean "password"'],
  ['c.yaml', '', '.toml'],
])('%s is refused, and its password stays out of the message (%#)', async (name, content, message) => {
  const error = await open({ [name]: content }).catch((thrown) => thrown);
  expect(error.message).toContain(message);
  expect(error.message).not.toContain('hunter2');
});
