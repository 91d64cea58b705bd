import { ensure } from '../support/kinds';
import type { Column } from '../values/column';

/** Finds columns by label, in any letter case. Of two with one label the first wins, as in MyBatis. */
export class Labels {
  private readonly indexes = new Map<string, number>();
  readonly duplicates: string[] = [];

  constructor(readonly columns: readonly Column[]) {
    columns.forEach(({ name }, index) => {
      if (ensure(this.indexes, name.toLowerCase(), () => index) !== index && !this.duplicates.includes(name))
        this.duplicates.push(name);
    });
  }

  indexOf(label: string): number | undefined {
    return this.indexes.get(label.toLowerCase());
  }

  /** The columns under a prefix, each with the rest of its label. */
  under(prefix: string): { index: number; name: string }[] {
    const found = [...this.indexes].filter(([label]) => label.startsWith(prefix.toLowerCase()));
    return found.map(([, index]) => ({ index, name: this.columns[index].name.slice(prefix.length) }));
  }

  list(): string {
    return this.columns.map(({ name }) => name).join(', ');
  }
}

/** `author_id` and `AUTHOR_ID` give `authorId`, which itself stays. */
export function camelCase(label: string): string {
  const words = label
    .split(/(?<=[^_])_+(?=[^_])/)
    .map((word) => (word === word.toUpperCase() ? word.toLowerCase() : word));
  return words
    .map((word, index) =>
      index > 0
        ? word[0].toUpperCase() + word.slice(1)
        : words.length > 1
          ? word[0].toLowerCase() + word.slice(1)
          : word,
    )
    .join('');
}

/** `who.name` nests, and `count(t.id)` does not. */
export function pathOfLabel(label: string): string[] {
  return /^[\p{L}_$][\p{L}\p{N}_$]*(\.[\p{L}_$][\p{L}\p{N}_$]*)+$/u.test(label) ? label.split('.') : [label];
}
