import { TybatisError } from './errors';

/** Whether `require` failed for want of the package itself, and not of something that the package needs. */
export function isAbsent(name: string, error: unknown): boolean {
  const { code, message } = error as { code?: unknown; message?: unknown };
  return code === 'MODULE_NOT_FOUND' && String(message).includes(`'${name}'`);
}

/** The error for an optional peer that did not load. Each `require` stays in its own `try`, where bundlers let it be missing. */
export function missingPeer(name: string, purpose: string, cause: unknown, alternative?: string): TybatisError {
  const problem = isAbsent(name, cause) ? 'which is not installed' : 'which did not load (see the cause)';
  const install = `npm install ${name}${name === 'better-sqlite3' ? '@12' : ''}`;
  return new TybatisError(
    'DRIVER_MISSING',
    `${purpose} needs the package "${name}", ${problem}. Run: ${install}${alternative ? ` (or ${alternative})` : ''}`,
    { cause },
  );
}
