import { readFileSync } from 'node:fs';
import { xsd } from '../../scripts/mapper-xsd';
import { node, ROOT } from '../support';

test("importing the library loads nothing of the command line's, and no optional driver", async () => {
  const { stdout } = await node([
    '-p',
    "require('tybatis'), Object.keys(require.cache).filter((path) => /commander|typescript|dist.cli|node_modules.(pg|better-sqlite3|ioredis)/.test(path)).join()",
  ]);
  expect(stdout).toBe('\n');
});

test('the shipped XSD is that of the grammar', () =>
  expect(readFileSync(`${ROOT}/schema/mapper.xsd`, 'utf8')).toBe(xsd));
