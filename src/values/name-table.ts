import { Fault } from '../support/errors';
import { ensure } from '../support/kinds';

export const simpleName = (name: string): string => name.replace(/^.*[.$]/, '');

/** Finds by full or simple name, in any letter case. */
export class NameTable<T> {
  private readonly full = new Map<string, T>();
  private readonly simple = new Map<string, string[]>();

  constructor(entries: Readonly<Record<string, T>>) {
    for (const [name, value] of Object.entries(entries)) this.add(name, value);
  }

  add(name: string, value: T): void {
    this.full.set(name.toLowerCase(), value);
    ensure(this.simple, simpleName(name).toLowerCase(), () => []).push(name);
  }

  get(name: string): T | undefined {
    const simple = simpleName(name).toLowerCase();
    const exact = this.full.get(name.toLowerCase()) ?? this.full.get(simple);
    if (exact !== undefined || name.includes('.')) return exact;
    const candidates = this.simple.get(simple) ?? [];
    if (candidates.length > 1) throw new Fault(`"${name}" could be ${candidates.join(' or ')}. Use the full name`);
    return candidates.length === 1 ? this.full.get(candidates[0].toLowerCase()) : undefined;
  }
}
