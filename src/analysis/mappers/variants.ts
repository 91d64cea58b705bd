import type { Statement } from '../../mapper/model';
import { type Branch, childrenOf, type LoopNode, type SqlNode, type SubstitutionNode } from '../../template/nodes';
import { substitutedText } from '../../template/substitution';
import { type DecidingNode, type Shape, writeShape } from '../../template/write';
import { type Assignment, type Goal, Solver, termOf } from './terms';

export interface Variant {
  readonly shape: Shape;
  readonly taken: ReadonlySet<Branch>;
  /** Each `${}` in it whose text had to be made up. */
  readonly guessed: readonly SubstitutionNode[];
  /** The guesses stand where they cannot cause an error, such as after ORDER BY. */
  readonly trustworthy: boolean;
  /** The `allow=` value that it tries, when that is not the first. */
  readonly allowed?: { readonly node: SubstitutionNode; readonly value: string };
}

/** What an unknown `${}` is tried as. */
export const GUESSES = ['1', '', '1 = 1'];

const TURNS = 2;
const SAFE_FOR_A_GUESS = /\b(order\s+by|limit|offset)\s*$/i;

/** Writes enough forms of a statement that each branch is in one. Their number grows with the branches, not with their combinations. */
export class Variants {
  readonly branches: Branch[] = [];
  private readonly goals = new Map<Branch, Goal[]>();
  private readonly substitutions = new Map<SubstitutionNode, { branch: Branch | undefined; before: string }>();
  private readonly solver: Solver;

  constructor(private readonly statement: Statement) {
    const fixed = new Map<string, unknown>([['_databaseId', statement.template.options.databaseId ?? null]]);
    this.collect(statement.template.nodes, undefined);
    this.solver = new Solver(
      this.branches.flatMap(({ test }) => test ?? []),
      fixed,
    );
  }

  private collect(nodes: readonly SqlNode[], branch: Branch | undefined): void {
    nodes.forEach((node, at) => {
      if (typeof node === 'string') return;
      if (node.kind === 'substitution')
        this.substitutions.set(node, {
          branch,
          before: typeof nodes[at - 1] === 'string' ? (nodes[at - 1] as string) : '',
        });
      if (node.kind === 'computed') return;
      if (node.kind !== 'choice') return this.collect(childrenOf(node), branch);
      node.branches.forEach((own, position) => {
        const tests = node.branches
          .slice(0, position + 1)
          .flatMap(({ test }) => (test ? { test, wanted: test === own.test } : []));
        this.goals.set(own, [...((branch && this.goals.get(branch)) ?? []), ...tests]);
        this.branches.push(own);
        this.collect(own.body, own);
      });
    });
  }

  private isUnknown(node: SubstitutionNode): boolean {
    return !node.allow && node.formula.text !== '_databaseId';
  }

  private isRisky(node: SubstitutionNode): boolean {
    return (
      this.isUnknown(node) &&
      !node.enclosed &&
      (node.identifier || !SAFE_FOR_A_GUESS.test(this.substitutions.get(node)?.before ?? ''))
    );
  }

  /** Branches with no SQL of their own that we could write. */
  private get risky(): Set<Branch | undefined> {
    return new Set([...this.substitutions].filter(([node]) => this.isRisky(node)).map(([, { branch }]) => branch));
  }

  /** With as few branches as the tests allow. */
  bare(guess?: string): Variant {
    return this.write(new Map(), guess);
  }

  /** With one branch, and what that takes. */
  alone(branch: Branch, guess?: string): Variant | undefined {
    const assignment = this.solver.solve(this.goals.get(branch) ?? [], new Map());
    return assignment && this.write(assignment, guess);
  }

  /** Together they hold each branch that can be reached, and each `allow=` value. Each has as many branches as fit. */
  covering(guess?: string): Variant[] {
    const { risky } = this;
    const wanted = this.branches.filter((branch) => !risky.has(branch));
    const full = (first: Branch | undefined): Assignment | undefined => {
      let assignment = this.solver.solve((first && this.goals.get(first)) ?? [], new Map());
      for (const branch of assignment ? wanted : [])
        assignment = this.solver.solve(this.goals.get(branch) ?? [], assignment as Assignment) ?? assignment;
      return assignment;
    };
    const variants = [this.write(full(undefined) as Assignment, guess)];
    for (const branch of wanted) {
      const assignment = variants.some(({ taken }) => taken.has(branch)) ? undefined : full(branch);
      if (assignment) variants.push(this.write(assignment, guess));
    }
    for (const [node, { branch }] of this.substitutions) {
      const assignment = node.allow && full(branch);
      for (const value of assignment ? (node.allow ?? []).slice(1) : [])
        variants.push(this.write(assignment as Assignment, guess, { node, value }));
    }
    return variants;
  }

  /** Each `${}` whose text only the caller knows. */
  unknownSubstitutions(): SubstitutionNode[] {
    return [...this.substitutions.keys()].filter((node) => this.isUnknown(node));
  }

  /** Whether any text that only the caller knows can change what the SQL means. */
  get hasOpenText(): boolean {
    return this.risky.size > 0;
  }

  dependsOnDatabase(branch: Branch): boolean {
    return this.goals.get(branch)?.some(({ test }) => test.text.includes('_databaseId')) ?? false;
  }

  hasUnknownText(branch: Branch): boolean {
    return this.risky.has(branch);
  }

  private write(given: Assignment, guess = '1', allowed?: Variant['allowed']): Variant {
    const { nodes, options } = this.statement.template;
    const assignment = new Map(given);
    const taken = new Set<Branch>();
    const guessed = new Set<SubstitutionNode>();
    const decide = (node: DecidingNode): number | string => {
      if (node.kind === 'loop' || node.kind === 'value') return TURNS;
      if (node.kind === 'computed')
        return node.parts
          .map((part) => (typeof part === 'string' ? part : '0'))
          .join('')
          .split(',')[0];
      if (node.kind === 'choice') {
        const position = node.branches.findIndex(({ test }) => !test || this.solver.holds(test, assignment));
        if (position !== -1) taken.add(node.branches[position]);
        return position === -1 ? node.branches.length : position;
      }
      if (this.isUnknown(node)) guessed.add(node);
      const text =
        allowed && isSameChoice(allowed.node, node, allowed.value)
          ? allowed.value
          : (node.allow?.[0] ??
            (this.isUnknown(node) ? (this.isRisky(node) && !node.identifier ? guess : '1') : options.databaseId));
      return substitutedText(text, node, options.syntax.dialect);
    };
    // Inside a loop, its index and the size of its list are what the loop makes them.
    const onTurn = (loop: LoopNode, turn: number): void => {
      const list = termOf(loop.collection.expression);
      if (loop.index)
        assignment.set(loop.index, turn).set(list, 1).set(`${list}.size`, TURNS).set(`${list}.length`, TURNS);
    };
    const shape = writeShape(nodes, { syntax: options.syntax, decide, onTurn });
    return {
      shape,
      taken,
      allowed,
      guessed: [...guessed],
      trustworthy: ![...guessed].some((node) => this.isRisky(node)),
    };
  }
}

/** Two `${…}` that read the same place get the same text at a call. */
function isSameChoice(one: SubstitutionNode, other: SubstitutionNode, value: string): boolean {
  return one.formula.text === other.formula.text && other.allow?.includes(value) === true;
}
