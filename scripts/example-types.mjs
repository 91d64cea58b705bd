// Checks the shop's mappers and generates their types, on tables that the example's own schema.create makes.
// With --check it writes nothing, and fails when the generated file is out of date.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createSessionFactory } from 'tybatis';

const folder = mkdtempSync(join(tmpdir(), 'tybatis-types-'));
const url = `sqlite:${join(folder, 'shop.db')}`;
const tybatis = (...args) =>
  execFileSync(process.execPath, ['dist/cli/bin.js', ...args, '--url', url], { stdio: 'inherit' });
try {
  const factory = await createSessionFactory({ url, mappers: 'mapper' });
  await factory.update('schema.create');
  await factory.close();
  tybatis('check', 'mapper', '--strict');
  tybatis('generate', 'mapper', '--out', 'examples/shop/mappers.generated.ts', ...process.argv.slice(2));
} finally {
  rmSync(folder, { recursive: true });
}
