import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Misuse } from '../terminal';

const linesOf = (path: string): string[] => (existsSync(path) ? readFileSync(path, 'utf8').split(/\r?\n/) : []);

function addLine(path: string, line: string, mode?: number): void {
  const lines = linesOf(path);
  if (!lines.includes(line)) appendFileSync(path, `${lines.at(-1) ? '\n' : ''}${line}\n`, { mode });
}

/** The line for `.env`, which has no escapes. It may only override one that is there with `force`. */
export function envLineFor(folder: string, url: string, force: boolean | undefined): string {
  const quote = ["'", '`'].find((mark) => !url.includes(mark));
  if (!quote) throw new Misuse('A .env file cannot hold this --url. Percent-encode its quotes.');
  const line = `DATABASE_URL=${quote}${url}${quote}`;
  const path = join(folder, '.env');
  const current = linesOf(path).findLast((each) => /^\s*(export\s+)?DATABASE_URL\s*=/.test(each));
  if (current === undefined || current === line || force) return line;
  throw new Misuse(`${path} already sets DATABASE_URL. Remove that line, or give --force.`);
}

/** A URL may hold a password, so it is kept out of the code and out of git. */
export function writeEnv(folder: string, line: string): void {
  addLine(join(folder, '.env'), line, 0o600);
  addLine(join(folder, '.gitignore'), '.env');
}
