import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { parseAddress } from '../../driver/address';
import { manifest } from '../manifest';
import { writeNewFiles } from '../new-files';
import { Misuse, print } from '../terminal';
import type { CommonFlags } from '../workspace';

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

const MAIN = `import { randomUUID } from 'node:crypto';
import { createSessionFactory } from 'tybatis';
import { NotesMapper } from './mappers.generated.js';

async function main(): Promise<void> {
  const factory = await createSessionFactory({
    url: process.env.DATABASE_URL || 'sqlite::memory:',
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
const GENERATE = 'tybatis generate mapper --schema schema.sql --out src/mappers.generated.ts';

export function init(folder: string | undefined, { url, force }: InitFlags): number {
  const at = (path: string): string => join(folder ?? '.', path);
  const needsPg = url !== undefined && parseAddress(url).dialect === 'postgresql';
  const own = readManifest(at('package.json'));
  const source = ownSource(folder ?? '.');
  const files = new Map([
    [at('mapper/notes.xml'), MAPPER],
    [at('schema.sql'), `${TABLE};\n`],
    [at('src/main.ts'), MAIN],
  ]);
  if (!existsSync(at('tsconfig.json'))) files.set(at('tsconfig.json'), `${JSON.stringify(TSCONFIG, null, 2)}\n`);
  writeNewFiles(files, force);

  // What the project already has wins.
  const has = (name: string): boolean => Object.hasOwn({ ...own.dependencies, ...own.devDependencies }, name);
  const missing = (wanted: Record<string, string>): Record<string, string> =>
    Object.fromEntries(Object.entries(wanted).filter(([name]) => !has(name)));
  const merged = {
    private: true,
    ...own,
    scripts: {
      start: `${GENERATE} && tsx src/main.ts`,
      check: 'tybatis check mapper --schema schema.sql --set strict=true',
      generate: GENERATE,
      ...own.scripts,
    },
    dependencies: {
      ...own.dependencies,
      ...missing({
        tybatis: source,
        'better-sqlite3': '^12.11.1',
        ...(needsPg && { pg: '^8.23.1' }),
      }),
    },
    devDependencies: {
      ...own.devDependencies,
      ...missing({ '@types/node': '^20.19.0', tsx: '^4.20.0', typescript: '~6.0.3' }),
    },
  };
  writeFileSync(at('package.json'), `${JSON.stringify(merged, null, 2)}\n`);
  const start = own.scripts?.start ? `npx ${GENERATE} && npx tsx src/main.ts` : 'npm start';
  print(
    `Added what was missing to ${at('package.json')}.\n\nNext: ${folder ? `cd ${folder} && ` : ''}npm install && ${start}\nIt runs on SQLite, or on the database in DATABASE_URL.`,
  );
  return 0;
}

/** The new project gets tybatis from where the current one did, which may be a tarball or a git URL. */
function ownSource(folder: string): string {
  const { dependencies, devDependencies } = readManifest('package.json');
  const source = dependencies?.tybatis ?? devDependencies?.tybatis ?? `^${manifest.version}`;
  return source.replace(/(?<=^file:).*/, (path) => relative(folder, path).replaceAll('\\', '/'));
}

function readManifest(
  path: string,
): Partial<Record<'scripts' | 'dependencies' | 'devDependencies', Record<string, string>>> {
  try {
    return existsSync(path) ? (JSON.parse(readFileSync(path, 'utf8').replace(/^\ufeff/, '')) as object) : {};
  } catch {
    throw new Misuse(`${path} is not valid JSON.`);
  }
}
