import { posix } from 'node:path';
import { ensure } from '../../support/kinds';
import { bracketed, quote } from './text';

/** Where a name comes from: a package, or a generated module, whose path has no extension and starts with `/`. */
export interface Exported {
  readonly name: string;
  readonly from: string;
}

export const fromTybatis = (name: string): Exported => ({ name, from: 'tybatis' });
export const fromSupport = (name: string): Exported => ({ name, from: '/support' });

/** How the generated modules name each other. */
export type ModuleStyle = 'commonjs' | 'esm';

export function specifierOf(from: string, importer: string, style: ModuleStyle): string {
  if (!from.startsWith('/')) return quote(from);
  const path = posix.relative(posix.dirname(importer), from);
  return quote(`${path.startsWith('../') ? '' : './'}${path}${style === 'esm' ? '.js' : ''}`);
}

/** The names that a piece of generated code needs. */
export class Imports {
  /** For each module, whether each name is needed as a value. */
  readonly #modules = new Map<string, Map<string, boolean>>();

  type({ name, from }: Exported): string {
    const names = ensure(this.#modules, from, () => new Map());
    names.set(name, names.get(name) ?? false);
    return name;
  }

  value({ name, from }: Exported): string {
    ensure(this.#modules, from, () => new Map()).set(name, true);
    return name;
  }

  add(other: Imports): void {
    for (const [from, names] of other.#modules) {
      for (const [name, isValue] of names) this[isValue ? 'value' : 'type']({ name, from });
    }
  }

  /** The whole text of the module at `path`. */
  moduleText(path: string, body: string, style: ModuleStyle): string {
    const isLocal = (from: string): number => Number(from.startsWith('/'));
    const lines = [...this.#modules]
      .filter(([from]) => from !== path)
      .sort(([left], [right]) => isLocal(left) - isLocal(right) || (left < right ? -1 : 1))
      .map(([from, names]) => {
        const hasValue = [...names.values()].includes(true);
        const items = [...names].sort().map(([name, isValue]) => (hasValue && !isValue ? `type ${name}` : name));
        return `import ${hasValue ? '' : 'type '}${bracketed('{', items, '}')} from ${specifierOf(from, path, style)};\n`;
      });
    return `${lines.join('')}${lines.length > 0 ? '\n' : ''}${body}\n`;
  }
}
