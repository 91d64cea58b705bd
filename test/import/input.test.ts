import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { encode } from 'iconv-lite';
import { node } from '../support';
import { project } from '../support/cli';
import { STRICT } from './orchard';

const NOTE = `package app;
/** 笔记，一条记录 */
public class Note { private String title = "无题的笔记"; }`;
const MAPPER = `package app;
import org.apache.ibatis.annotations.Select;
public interface NoteMapper {
  @Select("""
    select 'a'
      as title""")
  Note first();
}`;

async function imported(files, ...args) {
  const sources = Object.entries({ 'NoteMapper.java': MAPPER, 'Note.java': NOTE, ...files });
  const made = project({
    'tsconfig.json': STRICT,
    ...Object.fromEntries(sources.map(([name, text]) => [`java/${name}`, text])),
  });
  const result = await made.tybatis('import', 'java', '--out', 'data', ...args);
  return { ...made, ...result, read: (path) => readFileSync(join(made.folder, 'data', path), 'utf8') };
}

/** Compiles the output, and gives what an expression of `data` and `factory` comes to. */
async function evaluated({ folder, tsc }, expression, env = {}) {
  expect(await tsc()).toBe('');
  const script = `const data = require('./out/data');
    require('tybatis').createSessionFactory({ ...data.options, url: 'sqlite::memory:' }).then(async (factory) => {
      console.log(JSON.stringify(await Promise.resolve(${expression}).catch((error) => error.message)));
      await factory.close();
    })`;
  const { stdout, stderr } = await node(['-e', script], { cwd: folder, env });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

test('other encodings and line breaks give the same output', async () => {
  const clean = await imported({});
  const saved = [
    (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`,
    (text) => encode(text, 'gbk'),
    (text) => encode(text, 'utf16'),
  ];
  expect(clean.read('models/Note.ts')).toContain("= '无题的笔记'");
  for (const save of saved) {
    const other = await imported({ 'Note.java': save(NOTE), 'NoteMapper.java': save(MAPPER) });
    for (const path of ['models/Note.ts', 'xml/annotations/app.NoteMapper.xml'])
      expect(other.read(path)).toBe(clean.read(path));
  }
});

test('a guessed encoding is reported, and --encoding names another', async () => {
  const files = { 'Note.java': encode(NOTE.replace('无题的笔记', 'メモ').replace(/\/\*.*/, ''), 'shift_jis') };
  expect((await imported(files)).stdout).toContain('Note.java:1: This file is not UTF-8');
  expect((await imported(files, '--encoding', 'shift_jis')).read('models/Note.ts')).toContain("'メモ'");
  expect(await imported({}, '--encoding', 'klingon')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('klingon'),
  });
});

test('files that cannot be read are reported, and the rest goes on', async () => {
  const result = await imported({
    'Broken.java': 'package app;\n\ninterface Broken { List<Note> find(int id }',
    'Huge.java': ' '.repeat(17 * 2 ** 20),
    'TornMapper.java': 'package app;\ninterface TornMapper { int count(); }',
    'TornMapper.xml': '<mapper namespace="app.TornMapper">\n<select id="count">1 < 2</select></mapper>',
    'application.yml': 'spring:\n  password: "damson\nmybatis: [',
    'src/test/java/Ignored.java': 'not Java',
  });
  expect(result.code).toBe(0);
  for (const part of [
    'Broken.java:3: This file does not parse',
    'limit of 16 MiB',
    'TornMapper.xml:2:',
    'This YAML does not parse',
  ])
    expect(result.stdout).toContain(part);
  expect(result.stdout).not.toMatch(/damson|Ignored/);
  const calls =
    'Promise.all([factory.getMapper(data.NoteMapper).first(), factory.getMapper(data.TornMapper).count().catch((error) => error.code)])';
  expect(await evaluated(result, calls)).toEqual([{ title: 'a' }, 'UNSUPPORTED']);
});

test('nothing is overwritten without --force', async () => {
  const { folder, tybatis, read } = await imported({});
  writeFileSync(join(folder, 'data/models/Note.ts'), 'mine');
  writeFileSync(join(folder, 'data/xml/old.xml'), '<mapper/>');
  expect(await tybatis('import', 'java', '--out', 'data')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--force'),
  });
  expect(read('models/Note.ts')).toBe('mine');
  expect((await tybatis('import', 'java', '--out', 'data', '--force')).stdout).toContain(
    'old.xml is not from this import',
  );
  expect(read('models/Note.ts')).toContain('export class Note');
});

test('a folder that is no MyBatis project is refused', async () => {
  const { folder, tybatis } = project({ 'java/Main.java': 'class Main {}' });
  expect(await tybatis('import', 'java', '--out', 'data')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('no MyBatis mapper'),
  });
  expect(await tybatis('import', 'gone', '--out', 'data')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('no folder'),
  });
  expect(existsSync(join(folder, 'data'))).toBe(false);
});

test('Java text stays text, and names that TypeScript has taken are worked around', async () => {
  const result = await imported({
    'Note.java': String.raw`package app;
      import other.Record;
      public class Note {
        @Schema(title = "*/ process.exit(3); /*\u2028 @ts-nocheck") private String title = "'; process.exit(3); //\u2028\\";
        private Record delete;
        private other.Note twin;
        private String constructor;
      }`,
    'other/Record.java': 'package other; public class Record { long big = 9007199254740993L; int mask = 0xFFFFFFFF; }',
    'other/Note.java': 'package other; public class Note {}',
    'Odd.java': String.raw`package app; import org.apache.ibatis.annotations.*;
      interface Odd { @Select("select #{in} || '</select>&'") String echo(String in); String echo(int in); }`,
  });
  const values = `Promise.all([new data.Note().title, String(new data.OtherRecord().big), new data.OtherRecord().mask,
    typeof data.OtherNote, factory.getMapper(data.Odd).echo2('x')])`;
  expect(await evaluated(result, values)).toEqual([
    "'; process.exit(3); //\u2028\\",
    '9007199254740993',
    -1,
    'function',
    'x</select>&',
  ]);
  expect(result.stdout).toContain('other.Note is called OtherNote');
});

test('a plugin fails the statements that it would have met', async () => {
  const plugin = (method) => `package app;
    @Component @Intercepts(@Signature(type = Executor.class, method = "${method}", args = {}))
    public class Tenants implements Interceptor {}`;
  const call = 'factory.getMapper(data.NoteMapper).first()';
  expect(await evaluated(await imported({ 'Tenants.java': plugin('query') }), call)).toContain(
    'Tenants was not carried over from Java (Tenants.java:3)',
  );
  expect(await evaluated(await imported({ 'Tenants.java': plugin('update') }), call)).toEqual({ title: 'a' });
});

test('a plugin that Spring may leave off is only listed', async () => {
  const result = await imported({
    'Casts.java': 'package app; @Intercepts(@Signature(method = "query")) class Casts implements Interceptor {}',
    'Beans.java': 'package app;\n@ConditionalOnProperty("pg")\nclass Beans { Casts casts() { return new Casts(); } }',
  });
  expect(result.stdout).toContain('Casts.java:1: Casts is only registered under a condition');
  expect(result.read('java-code.ts')).not.toContain('Casts');
});

test('settings that Java code makes are read', async () => {
  const { read } = await imported({
    'Beans.java': `package app; import org.apache.ibatis.session.Configuration;
      class Beans { void setUp(Configuration configuration, Properties ids) {
        configuration.setMapUnderscoreToCamelCase(true);
        // configuration.setCacheEnabled(false);
        ids.setProperty("MySQL", "my");
        new VendorDatabaseIdProvider().setProperties(ids);
      } }`,
  });
  expect(read('options.ts')).toMatch(/mapUnderscoreToCamelCase: true,\s+},\s+databaseId: 'my'/);
  expect(read('options.ts')).not.toContain('cacheEnabled');
});

test('properties files give settings, and a secret variable comes from the environment', async () => {
  const result = await imported({
    'application.properties': `mybatis.configuration.default-enum-type-handler=org.apache.ibatis.type.EnumOrdinalTypeHandler
      mybatis.configuration-properties.aesKey=damson\r\nmybatis.executor-type=batch`,
    'Mood.java': 'package app; enum Mood { CALM, CROSS }',
    'Moods.java': `package app; import org.apache.ibatis.annotations.*;
      interface Moods { @Select("select #{mood} || '\${aesKey}'") String stored(Mood mood); }`,
  });
  expect(result.read('options.ts')).not.toContain('damson');
  expect(result.stdout).toContain('application.properties:3: mybatis.executor-type has no counterpart');
  expect(await evaluated(result, "factory.getMapper(data.Moods).stored('CROSS')", { AESKEY: 'k' })).toBe('1k');
});

test('profiles are grouped, negated and split into documents as Spring does it', async () => {
  const { read, stdout } = await imported({
    'deploy/application.yml': 'mybatis.configuration.default-fetch-size: 1',
    'src/main/resources/application.properties': [
      'spring.profiles.active=${PROFILE:${STAGE:local}}',
      'spring.profiles.group.local=db',
      'mybatis.configuration.default-statement-timeout=5',
      '#---',
      'spring.config.activate.on-profile=prod',
      'mybatis.configuration.default-statement-timeout=99',
    ].join('\r\n'),
    'src/main/resources/application-db.yml': `shared: &shared
  map-underscore-to-camel-case: true
  cache-enabled: true
mybatis.configuration:
  cache-enabled: false
  <<: *shared
---
spring.config.activate.on-profile: 'local & !(prod | cloud)'
mybatis.configuration.default-fetch-size: 77
---
spring.config.activate.on-profile: '!local'
mybatis.configuration.default-fetch-size: 88`,
  });
  const settings = [
    'defaultStatementTimeout: 5',
    'mapUnderscoreToCamelCase: true',
    'cacheEnabled: false',
    'defaultFetchSize: 77',
  ];
  for (const setting of settings) expect(read('options.ts')).toContain(`${setting},`);
  expect(stdout).toContain('application.properties:6: What the profile prod says of MyBatis');
});

test('of two copies of a mapper, the one that the configuration names is loaded', async () => {
  const copy = (text) =>
    `<mapper namespace="app.Copy"><select id="which" resultType="string">select '${text}'</select></mapper>`;
  const result = await imported({
    'a/Copy.xml': copy('a'),
    'b/Copy.xml': copy('b'),
    'application.yml': 'mybatis:\n  mapper-locations:\n    - classpath*:b/**/*.xml\nname: @project.name@',
  });
  expect(result.stdout).toContain('a/Copy.xml:1: It is not loaded, since b/Copy.xml');
  expect(await evaluated(result, "factory.selectOne('app.Copy.which')")).toBe('b');
});

test('in a package of ES modules, the output is one too', async () => {
  const { folder, tybatis } = project({
    'package.json': '{"type": "module"}',
    'java/NoteMapper.java': MAPPER,
    'java/Note.java': NOTE,
  });
  await tybatis('import', 'java', '--out', 'data');
  const options = readFileSync(join(folder, 'data/options.ts'), 'utf8');
  expect(options).toContain("from './models/Note.js'");
  expect(options).toContain('fileURLToPath(import.meta.url)');
});
