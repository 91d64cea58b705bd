/** The command was used wrongly, or could not start. It exits with 2. */
export class Misuse extends Error {}

const QUIET_MS = 1000;

export const print = (text: string): void => void process.stdout.write(`${text}\n`);
export const tell = (text: string): void => void process.stderr.write(`${text}\n`);
export const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** Does `work` for each item in turn, and shows on standard error how far it is once it has taken a while. */
export async function withProgress<T>(
  label: string,
  items: readonly T[],
  work: (item: T) => Promise<void>,
): Promise<void> {
  const { isTTY } = process.stderr;
  let due = performance.now() + (isTTY ? 200 : QUIET_MS);
  for (const [done, item] of items.entries()) {
    if (performance.now() > due) {
      process.stderr.write(`${label} ${done}/${items.length}${isTTY ? '\r' : '\n'}`);
      due = performance.now() + (isTTY ? 100 : 2 * QUIET_MS);
    }
    await work(item);
  }
  if (isTTY) process.stderr.write('\x1b[2K');
}
