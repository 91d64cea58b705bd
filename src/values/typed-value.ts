import type { TypeHints } from './registry';

/** A value that brings its own type, for a placeholder that serves values of many types. */
export class TypedValue {
  constructor(
    readonly value: unknown,
    readonly hints: TypeHints,
  ) {}
}
