import { type Expression, operandsOf } from '../../expression/ast';
import { compileExpression, type Evaluate } from '../../expression/compile';
import { isTrue } from '../../expression/operators';
import { ensure } from '../../support/kinds';
import type { Formula } from '../../template/nodes';
import { isSizeMember } from './paths';

/** A value for each term. A term is a part of a test that only the parameter decides, such as `a.b` or `ids.size()`. */
export type Assignment = ReadonlyMap<string, unknown>;

export interface Goal {
  readonly test: Formula;
  readonly wanted: boolean;
}

const SEARCH_STEPS = 5000;
const OPERATORS = new Set(['literal', 'list', 'unary', 'binary', 'and', 'or', 'conditional']);

/** Two tests that read the same thing get the same text. */
export function termOf(node: Expression): string {
  if (node.kind === 'name') return node.name;
  if (node.kind === 'property') return `${termOf(node.target)}.${node.name}`;
  if (node.kind === 'call' && node.args.length === 0 && isSizeMember(node.name))
    return `${termOf(node.target)}.${node.name}`;
  const text = JSON.stringify(node, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value));
  return 'target' in node ? `${termOf(node.target)}.${text.replaceAll('.', '·')}` : text.replaceAll('.', '·');
}

/** Finds values that make tests come out as wanted, so that only branches that can go together are tried together. */
export class Solver {
  private readonly candidates = new Map<string, Set<unknown>>();
  private readonly compiled = new Map<Formula, { terms: string[]; evaluate: Evaluate<Assignment> }>();

  constructor(
    tests: readonly Formula[],
    private readonly fixed: Assignment,
  ) {
    for (const test of tests) {
      const terms = new Set<string>();
      const evaluate = compileExpression<Assignment>(this.abstract(test.expression, terms), {
        functions: {},
        strictParameters: false,
        zeroEqualsEmptyString: false,
        self: () => null,
        name: (term) => (assignment) => this.valueOf(term, assignment),
      });
      this.compiled.set(test, { terms: [...terms], evaluate });
    }
  }

  private abstract(node: Expression, terms: Set<string>): Expression {
    if (node.kind === 'call' && node.name === 'toString') return this.abstract(node.target, terms);
    if (node.kind === 'call' && /^equals(IgnoreCase)?$/.test(node.name) && node.args.length === 1) {
      return this.abstract({ kind: 'binary', operator: '==', left: node.target, right: node.args[0] }, terms);
    }
    if (!OPERATORS.has(node.kind)) {
      const term = termOf(node);
      // `a.b` can only have a value when `a` has one.
      for (const known of term.split('.').map((_, at, parts) => parts.slice(0, at + 1).join('.'))) {
        terms.add(known);
        ensure(this.candidates, known, () => new Set([null, 1, 0]));
      }
      return { kind: 'name', name: term };
    }
    const own = new Set<string>();
    const convert = (value: unknown): unknown =>
      Array.isArray(value)
        ? value.map(convert)
        : (value as Expression | null)?.kind
          ? this.abstract(value as Expression, own)
          : value;
    const result = Object.fromEntries(Object.entries(node).map(([key, value]) => [key, convert(value)])) as Expression;
    for (const term of own) {
      terms.add(term);
      for (const value of result.kind === 'binary' ? literalsIn(result) : []) {
        for (const near of typeof value === 'number'
          ? [value, value + 1, value - 1]
          : [value, ...(typeof value === 'string' ? [`${value}~`] : [])])
          this.candidates.get(term)?.add(near);
      }
    }
    return result;
  }

  private valueOf(term: string, assignment: Assignment): unknown {
    if (this.fixed.has(term)) return this.fixed.get(term);
    const dot = term.lastIndexOf('.');
    return dot !== -1 && this.valueOf(term.slice(0, dot), assignment) === null ? null : (assignment.get(term) ?? null);
  }

  holds(test: Formula, assignment: Assignment): boolean {
    try {
      return isTrue(this.compiled.get(test)?.evaluate(assignment));
    } catch {
      return false;
    }
  }

  /** Meets the goals by giving values to terms that `given` leaves open. Null is tried first. */
  solve(goals: readonly Goal[], given: Assignment): Assignment | undefined {
    const assignment = new Map(given);
    const termsOf = ({ test }: Goal): string[] => this.compiled.get(test)?.terms ?? [];
    const open = [...new Set(goals.flatMap(termsOf))].filter((term) => !given.has(term));
    let steps = 0;
    const search = (next: number): boolean => {
      const decided = goals.filter((goal) => termsOf(goal).every((term) => assignment.has(term)));
      if (decided.some(({ test, wanted }) => this.holds(test, assignment) !== wanted) || steps++ > SEARCH_STEPS)
        return false;
      if (next === open.length) return true;
      for (const value of this.candidates.get(open[next]) ?? [])
        if (assignment.set(open[next], value) && search(next + 1)) return true;
      assignment.delete(open[next]);
      return false;
    };
    return search(0) ? assignment : undefined;
  }
}

function literalsIn(node: Expression): unknown[] {
  if (node.kind === 'unary' && node.operator === '-') return literalsIn(node.target).map((value) => -Number(value));
  return node.kind === 'literal' ? [node.value] : operandsOf(node).flatMap(literalsIn);
}
