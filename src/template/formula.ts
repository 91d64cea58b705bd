import { type Expression, operandsOf } from '../expression/ast';
import type { Evaluate } from '../expression/compile';
import { parseExpression } from '../expression/parse';
import { Fault, MapperError } from '../support/errors';
import { ensure } from '../support/kinds';
import type { Place } from '../support/place';
import { type Formula, type SqlNode, visit } from './nodes';
import type { Scope } from './scope';

/** A formula that does not parse keeps its fault, which is thrown when the statement is compiled or when it is reached. */
export function parseFormula(text: string, at: () => Place): Formula {
  try {
    return { text, expression: parseExpression(text, at), at };
  } catch (fault) {
    if (!(fault instanceof MapperError) || fault.code !== 'INVALID_EXPRESSION') throw fault;
    return { text, expression: { kind: 'literal', value: null }, at, fault };
  }
}

/** The names that an expression starts its paths from. */
export function namesIn(expression: Expression): string[] {
  return expression.kind === 'name' ? [expression.name] : operandsOf(expression).flatMap(namesIn);
}

/** The formulas whose value may become SQL text: those of `${…}`, and of each `<bind>` and `<foreach>` that feeds one. */
export function pastedFormulas(nodes: readonly SqlNode[]): Set<Formula> {
  const pasted = new Set<Formula>();
  const feeders = new Map<string | undefined, Formula[]>();
  visit(nodes, (node) => {
    if (typeof node === 'string') return;
    if (node.kind === 'substitution') {
      if (!node.allow) pasted.add(node.formula);
    } else if (node.kind === 'bind') {
      ensure(feeders, node.name, () => []).push(node.value);
    } else if (node.kind === 'loop') {
      for (const name of [node.item, node.index]) ensure(feeders, name, () => []).push(node.collection);
    }
  });
  // A Set's iterator also visits what is added on the way.
  for (const { expression } of pasted) {
    for (const name of namesIn(expression)) for (const feeder of feeders.get(name) ?? []) pasted.add(feeder);
  }
  return pasted;
}

/**
 * Java applications keep SQL of their own making in a `params` map. Where the parameter has none, the name stands for
 * the parameter itself, whose properties may come straight from a request.
 */
export function withoutParamsFallback(evaluate: Evaluate<Scope>): Evaluate<Scope> {
  return (scope) => {
    const value = evaluate(scope);
    const hasProperties = scope.kind === 'object' || scope.kind === 'arguments';
    if (value === null || value === '' || !hasProperties || scope.hasOwnParams) return value;
    throw new Fault(
      'the parameter has no "params", and its own properties are never pasted into SQL under that name. Pass { params: { … } }, or leave "params." out',
    );
  };
}
