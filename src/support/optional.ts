import { TybatisError } from './errors';

/** The error for an optional peer that did not load. Each `require` stays in its own `try`, where bundlers let it be missing. */
export function missingPeer(name: string, purpose: string, cause: unknown): TybatisError {
  const absent = (cause as { code?: unknown }).code === 'MODULE_NOT_FOUND';
  const problem = absent ? 'which is not installed' : 'which did not load (see the cause)';
  return new TybatisError(
    'DRIVER_MISSING',
    `${purpose} needs the package "${name}", ${problem}. Run: npm install ${name}${name === 'better-sqlite3' ? '@12' : ''}`,
    { cause },
  );
}
