/** A place in the Java project. `file` is relative to its root. */
export interface Origin {
  readonly file: string;
  readonly line: number;
}

/** Something that the import could not carry over as it is. */
export interface Finding extends Origin {
  /** `throws` when using it fails by name, `differs` when it works in another way, and `unread` for a whole file. */
  readonly effect: 'unread' | 'throws' | 'differs';
  readonly message: string;
}

export const describeOrigin = ({ file, line }: Origin): string => `${file}:${line}`;

export const lineAt = (text: string, offset: number): number => text.slice(0, offset).split('\n').length;

/** Keeps each finding once, however often it is met. */
export class Findings {
  readonly #found = new Map<string, Finding>();

  add(effect: Finding['effect'], { file, line }: Origin, message: string): void {
    this.#found.set(`${file}:${line}:${message}`, { effect, file, line, message });
  }

  /** Lists what throws, and gives the message that it throws. */
  refuse(at: Origin, subject: string, reason: string): string {
    this.add('throws', at, `${subject}: ${reason}`);
    return `${subject} was not carried over from Java (${describeOrigin(at)}): ${reason}`;
  }

  all(): Finding[] {
    return [...this.#found.values()];
  }
}
