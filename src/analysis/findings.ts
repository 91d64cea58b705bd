import { MapperError, type TybatisError } from '../support/errors';
import { describePlace, excerptOf, type Place, positionOf } from '../support/place';

export const RULES = [
  'load',
  'unguarded-substitution',
  'vanishing-where',
  'collection-without-id',
  'parent-columns',
  'odd-space',
  'misspelt-name',
  'unused-fragment',
  'sql',
  'missing-column',
  'interface',
  'ts-type',
] as const;

export interface Finding {
  /** `unchecked` is neither a pass nor a fault: it could not be judged. */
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

  constructor(private readonly ignored: readonly string[] = []) {}

  add(severity: Finding['severity'], rule: Finding['rule'], at: Place, message: string, statement?: string): void {
    if (this.ignored.includes(rule)) return;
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

  text(): string {
    const describe = ({ file, line, column, severity, message, rule, excerpt }: Finding): string =>
      [
        `${file && `${file}:${line}:${column}: `}${severity}: ${message} [${rule}]`,
        severity === 'unchecked' ? '' : excerpt,
      ]
        .filter(Boolean)
        .join('\n');
    return this.list()
      .map((finding) => `${describe(finding)}\n`)
      .join('');
  }
}
