import { LRUCache } from 'lru-cache';
import { ensure } from '../support/kinds';
import { compileSteps, type Step, type TemplateOptions } from './evaluate';
import type { SqlNode } from './nodes';
import { type Decision, Scope } from './scope';
import { type Shape, writeShape } from './write';

export interface Rendering {
  readonly shape: Shape;
  readonly values: unknown[];
  /** The items of the loop that made the inserted rows. */
  readonly rows: readonly unknown[] | undefined;
}

const SHAPE_OVERHEAD = 200;

// One budget for all statements, in characters, so that no number of shapes can grow without bound.
const shapes = new LRUCache<string, Shape>({
  max: 10_000,
  maxSize: 4_000_000,
  sizeCalculation: (shape, key) => SHAPE_OVERHEAD + key.length + shape.sql.length + 8 * shape.slots.length,
});
let templates = 0;

/** Compiled dynamic SQL. */
export class Template {
  private readonly serial = templates++;
  private readonly gather: Step;
  private lastDecisions: readonly Decision[] = [];
  private lastShape: Shape | undefined;

  constructor(
    readonly nodes: readonly SqlNode[],
    readonly options: TemplateOptions,
  ) {
    this.gather = compileSteps(nodes, options);
  }

  render(parameter: unknown): Rendering {
    const scope = new Scope(parameter, this.options.hasHandler);
    this.gather(scope);
    if (scope.late) for (const read of scope.late) read();
    const shape = this.shapeOf(scope.decisions);
    const values = shape.picks ? shape.picks.map((pick) => scope.values[pick]) : scope.values;
    return { shape, values, rows: scope.rows };
  }

  private shapeOf(decisions: readonly Decision[]): Shape {
    if (this.lastShape && sameDecisions(decisions, this.lastDecisions)) return this.lastShape;
    // Substituted text cannot hold the separator.
    this.lastShape = ensure(shapes, `${this.serial}\0${decisions.join('\0')}`, () => {
      let next = 0;
      return writeShape(this.nodes, this.options.dialect, () => decisions[next++]);
    });
    this.lastDecisions = decisions;
    return this.lastShape;
  }
}

function sameDecisions(left: readonly Decision[], right: readonly Decision[]): boolean {
  if (left.length !== right.length) return false;
  for (let index = 0; index < left.length; index++) if (left[index] !== right[index]) return false;
  return true;
}
