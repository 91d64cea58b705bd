import { LRUCache } from 'lru-cache';
import { CAN_GENERATE_CODE } from '../support/codegen';
import { TybatisError } from '../support/errors';
import { ensure } from '../support/kinds';
import { Compiler, type Step, type TemplateOptions } from './evaluate';
import { generateSteps } from './generate';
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
/** By then, generating code has a chance to pay. */
const VALUES_BEFORE_GENERATING = 2000;

// One budget for all statements, in characters, so that no number of shapes can grow without bound.
const shapes = new LRUCache<string, Shape>({
  max: 10_000,
  maxSize: 4_000_000,
  sizeCalculation: (shape, key) =>
    SHAPE_OVERHEAD + key.length + shape.sql.length + 16 * (shape.slots.length + shape.gaps.length),
});
let templates = 0;

/** Compiled dynamic SQL. */
export class Template {
  private readonly serial = templates++;
  private readonly compiled: Step;
  private generated: Step | undefined;
  private valuesGathered = 0;
  private lastDecisions: readonly Decision[] = [];
  private lastShape: Shape | undefined;

  constructor(
    readonly nodes: readonly SqlNode[],
    readonly options: TemplateOptions,
  ) {
    this.compiled = new Compiler(nodes, options).sequence(nodes);
  }

  render(parameter: unknown): Rendering {
    const scope = this.gather(parameter);
    if (scope.late) for (const read of scope.late) read();
    const shape = this.shapeOf(scope.decisions);
    // A copy lacks the room that an array has for growing, which counts when a batch keeps thousands.
    const values = shape.picks ? shape.picks.map((pick) => scope.values[pick]) : scope.values.slice();
    return { shape, values, rows: scope.rows };
  }

  private gather(parameter: unknown): Scope {
    const { nodes, options } = this;
    if (this.generated) {
      try {
        const scope = new Scope(parameter, options.hasHandler);
        this.generated(scope);
        return scope;
      } catch (error) {
        // A getter threw. The compiled steps know where, and say so.
        if (error instanceof TybatisError) throw error;
      }
    }
    const scope = new Scope(parameter, options.hasHandler);
    this.compiled(scope);
    this.valuesGathered += scope.values.length;
    if (this.valuesGathered > VALUES_BEFORE_GENERATING && CAN_GENERATE_CODE)
      this.generated ??= generateSteps(nodes, new Compiler(nodes, options));
    return scope;
  }

  private shapeOf(decisions: readonly Decision[]): Shape {
    if (this.lastShape && sameDecisions(decisions, this.lastDecisions)) return this.lastShape;
    // Substituted text cannot hold the separator.
    this.lastShape = ensure(shapes, `${this.serial}\0${decisions.join('\0')}`, () => {
      let next = 0;
      return writeShape(this.nodes, { syntax: this.options.syntax, decide: () => decisions[next++] });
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
