import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** A layer may import only from those before it. */
const LAYERS = [
  'support',
  'xml',
  'sql',
  'expression',
  'template',
  'values',
  'mapper',
  'hydrate',
  'driver',
  'cache',
  'engine',
  'bind',
  'transaction',
  'execute',
  'read',
  'write',
  'session',
  'config',
  'decorators',
  'entity',
  'testing',
  'nest',
  'example',
  'import',
  'analysis',
  'cli',
];

/** Each package has one layer that may import it. */
const OWNERS = {
  'fast-xml-parser': 'xml',
  mysql2: 'driver',
  pg: 'driver',
  'better-sqlite3': 'driver',
  ioredis: 'cache',
  '@nestjs/common': 'nest',
  '@nestjs/core': 'nest',
  commander: 'cli',
  'web-tree-sitter': 'import',
  yaml: 'import',
  jiti: 'cli',
  typescript: 'analysis',
  '@guanmingchiu/sqlparser-ts': 'analysis',
};

const importDirection = LAYERS.map((layer, index) => ({
  files: [`src/${layer}/**/*.ts`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        paths: Object.keys(OWNERS).filter((name) => OWNERS[name] !== layer),
        patterns: [
          {
            regex: `^(\\.\\./)+(${[...LAYERS.slice(index + 1), 'index'].join('|')})(/|$)`,
            message: 'Imports point one way. See docs/architecture.md.',
          },
        ],
      },
    ],
  },
}));

export default typescript.config(
  { ignores: ['dist', 'coverage', 'temp', '**/node_modules'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-require-imports': [
        'error',
        {
          allow: [
            '^(pg|better-sqlite3|ioredis|smol-toml|typescript|jiti|@guanmingchiu/sqlparser-ts|@opentelemetry/api|@nestjs/(common|core)|node:module)$',
          ],
        },
      ],
      'no-eval': 'error',
    },
  },
  ...importDirection,
);
