import type { Violation } from '../../support/errors';

/** SQLite says nothing of which foreign key failed. */
export function violationOf(message: string): Violation {
  const [, kind, subject] = /^(UNIQUE|NOT NULL|CHECK) constraint failed: ([^]+)$/.exec(message) ?? [];
  if (subject === undefined) return {};
  // A check that has no name is given as its expression.
  if (kind === 'CHECK') return { constraint: /^[\p{L}\p{N}_]+$/u.test(subject) ? subject : undefined };
  const index = /^index '([^]+)'$/.exec(subject)?.[1];
  if (index !== undefined) return { constraint: index.replaceAll("''", "'") };

  // Names are not quoted, so one with a dot in it cannot be told from its table.
  const names = subject.split(', ').map((name) => name.split('.'));
  if (names.some((parts) => parts.length !== 2)) return {};
  return { table: names[0][0], columns: names.map(([, column]) => column) };
}
