import type { Schema } from '../schema/schema';
import { Unsupported } from '../tree/nodes';
import type { Tree } from '../tree/parse';
import { Context, type Given } from './context';
import { inferExpression } from './expressions';
import { factOf } from './facts';
import { inferQuery } from './queries';
import { type Output, ROOT_SCOPE } from './scope';

/** What a statement's tree and the schema say together. */
export interface Inference extends Pick<Context, 'expectations' | 'oddities' | 'inserts'> {
  /** The columns of its result, or `undefined` if not even their number is known. */
  readonly outputs: readonly Output[] | undefined;
}

/** Before a placeholder has a type, it adds none to what it stands in. */
const UNTYPED: Given = { valueOf: () => factOf([], false) };

/**
 * The schema must have been loaded for the tree. Run it once to learn what the placeholders should be, and again with
 * their values to learn what the result then is.
 */
export function infer(tree: Tree | undefined, schema: Schema, given: Given = UNTYPED): Inference {
  const context = new Context(schema, given, { query: inferQuery, expression: inferExpression });
  const { expectations, oddities, inserts } = context;
  try {
    return { outputs: tree && context.query(tree.query, ROOT_SCOPE), expectations, oddities, inserts };
  } catch (error) {
    if (!(error instanceof Unsupported)) throw error;
    return { outputs: undefined, expectations, oddities, inserts };
  }
}
