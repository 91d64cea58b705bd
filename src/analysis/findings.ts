import { MapperError, type TybatisError } from '../support/errors';
import { describePlace, excerptOf, type Place, positionOf } from '../support/place';
import { isSilenced } from './silence';

export const RULES = [
  'load',
  'unguarded-substitution',
  'vanishing-where',
  'collection-without-id',
  'parent-columns',
  'odd-space',
  'misspelt-name',
  'unknown-parameter',
  'unused-fragment',
  'sql',
  'missing-column',
  'foreign-column',
  'duplicate-label',
  'limit-over-collection',
  'key',
  'omitted-column',
  'null-value',
  'conflict-target',
  'enum-literal',
  'null-comparison',
  'order-by-value',
  'interface',
  'ts-type',
] as const;

export interface Finding {
  /** An `error` is certain to fail. `unchecked` is neither a pass nor a fault: it could not be judged. */
  readonly severity: 'error' | 'warning' | 'unchecked';
  readonly rule: (typeof RULES)[number];
  readonly message: string;
  readonly statement?: string;
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly excerpt: string;
}

/** Gathers findings. A fragment that many statements include is reported once. */
export class Findings {
  private readonly found = new Map<string, Finding>();

  /** `generate` cannot write a file past an error, so there a comment does not silence one. */
  constructor(
    private readonly options: { readonly ignored?: readonly string[]; readonly obeysComments?: boolean } = {},
  ) {}

  add(severity: Finding['severity'], rule: Finding['rule'], at: Place, message: string, statement?: string): void {
    const { ignored = [], obeysComments = false } = this.options;
    if (ignored.includes(rule) || ((obeysComments || severity !== 'error') && isSilenced(rule, at))) return;
    this.found.set(`${describePlace(at)} ${message}`, {
      severity,
      rule,
      message,
      statement,
      ...positionOf(at),
      excerpt: excerptOf(at),
    });
  }

  readonly addError = (error: TybatisError): void => {
    const { file = '', line = 0, column = 0, reason = error.message } = error instanceof MapperError ? error : {};
    const excerpt = error.message.slice(error.message.indexOf(reason) + reason.length + 1);
    this.found.set(error.message, { severity: 'error', rule: 'load', message: reason, file, line, column, excerpt });
  };

  list(): Finding[] {
    return [...this.found.values()].sort(
      (a, b) => (a.file < b.file ? -1 : Number(a.file > b.file)) || a.line - b.line || a.column - b.column,
    );
  }

  count(severity: Finding['severity']): number {
    return [...this.found.values()].filter((finding) => finding.severity === severity).length;
  }
}
