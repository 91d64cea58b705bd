import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseAddress } from '../../driver/address';
import { findNodeSqlite } from '../../driver/sqlite/node-api';
import { writeNewFiles } from '../new-files';
import { print } from '../terminal';
import type { CommonFlags } from '../workspace';
import { envLineFor, writeEnv } from './init-env';
import { copyPackage, knownSource, readManifest } from './init-source';

export interface InitFlags extends CommonFlags {
  readonly force?: boolean;
}

const TABLE = 'create table if not exists tybatis_note (id varchar(36) primary key, body varchar(200) not null)';

const MAPPER = `<?xml version="1.0" encoding="UTF-8"?>
<mapper namespace="notes">
  <update id="createTable">${TABLE}</update>

  <insert id="add">insert into tybatis_note (id, body) values (#{id}, #{body})</insert>

  <select id="search" resultType="Note" returns="many">
    select id, body from tybatis_note
    <where>
      <if test="text != null">body like concat('%', #{text}, '%')</if>
    </where>
  </select>
</mapper>
`;

const LOAD_ENV = "if (existsSync('.env')) process.loadEnvFile();";

const CONFIG = `import { existsSync } from 'node:fs';

${LOAD_ENV}

export default { url: process.env.DATABASE_URL };
`;

const mainFor = (url: string): string => `import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { createSessionFactory } from 'tybatis';
import { NotesMapper } from './mappers.generated.js';

async function main(): Promise<void> {
  ${LOAD_ENV}
  const factory = await createSessionFactory({
    url: ${url},
    mappers: 'mapper',
    settings: { strict: true },
  });
  try {
    const notes = factory.getMapper(NotesMapper);
    await notes.createTable();
    await notes.add({ id: randomUUID(), body: 'Hello from tybatis' });
    console.log(await notes.search({ text: 'Hello' }));
  } finally {
    await factory.close();
  }
}

void main();
`;

const TSCONFIG = {
  compilerOptions: {
    target: 'ES2022',
    module: 'nodenext',
    strict: true,
    types: ['node'],
    skipLibCheck: true,
    noEmit: true,
  },
  include: ['src'],
};

/** A server is asked about its own table, which has to be made first. For SQLite, the schema file is enough. */
function scriptsFor(isServer: boolean): Record<'start' | 'check' | 'generate', string> {
  const database = isServer ? '--config tybatis.config.mjs' : '--schema schema.sql';
  const generate = `tybatis generate mapper ${database} --out src/mappers.generated.ts`;
  const createTable = isServer ? `tybatis run notes.createTable --commit ${database} && ` : '';
  return {
    start: `${createTable}${generate} && tsx src/main.ts`,
    check: `tybatis check mapper ${database} --set strict=true`,
    generate,
  };
}

export function init(folder: string | undefined, { url, force }: InitFlags): number {
  const at = (path: string): string => join(folder ?? '.', path);
  const dialect = url === undefined ? 'sqlite' : parseAddress(url).dialect;
  const isServer = dialect !== 'sqlite';
  const scripts = scriptsFor(isServer);
  const envLine = url === undefined ? undefined : envLineFor(folder ?? '.', url, force);
  const own = readManifest(at('package.json'));
  const source = knownSource(folder ?? '.');
  const files = new Map([
    [at('mapper/notes.xml'), MAPPER],
    isServer ? [at('tybatis.config.mjs'), CONFIG] : [at('schema.sql'), `${TABLE};\n`],
    [
      at('src/main.ts'),
      mainFor(envLine ? 'process.env.DATABASE_URL' : "process.env.DATABASE_URL || 'sqlite::memory:'"),
    ],
  ]);
  if (!existsSync(at('tsconfig.json'))) files.set(at('tsconfig.json'), `${JSON.stringify(TSCONFIG, null, 2)}\n`);
  writeNewFiles(files, force);
  if (envLine) writeEnv(folder ?? '.', envLine);

  // What the project already has wins.
  const has = (name: string): boolean => Object.hasOwn({ ...own.dependencies, ...own.devDependencies }, name);
  const missing = (wanted: Record<string, string>): Record<string, string> =>
    Object.fromEntries(Object.entries(wanted).filter(([name]) => !has(name)));
  const merged = {
    private: true,
    ...own,
    scripts: { ...scripts, ...own.scripts },
    dependencies: {
      ...own.dependencies,
      ...missing({
        ...(!has('tybatis') && { tybatis: source ?? copyPackage(folder ?? '.') }),
        ...(!isServer && !findNodeSqlite() && { 'better-sqlite3': '^12.11.1' }),
        ...(dialect === 'postgresql' && { pg: '^8.23.1' }),
      }),
    },
    devDependencies: {
      ...own.devDependencies,
      ...missing({ '@types/node': '^20.19.0', tsx: '^4.20.0', typescript: '~6.0.3' }),
    },
  };
  writeFileSync(at('package.json'), `${JSON.stringify(merged, null, 2)}\n`);
  const start = own.scripts?.start ? `npx ${scripts.start.replaceAll('&& ', '&& npx ')}` : 'npm start';
  const database = envLine
    ? 'the database in .env, unless DATABASE_URL is set'
    : 'SQLite, or on the database in DATABASE_URL';
  print(
    `Added what was missing to ${at('package.json')}.\n\nNext: ${folder ? `cd ${folder} && ` : ''}npm install && ${start}\nIt runs on ${database}.`,
  );
  return 0;
}
