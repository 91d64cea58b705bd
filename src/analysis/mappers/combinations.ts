import type { Statement } from '../../mapper/model';
import type { Decision } from '../../template/scope';
import { substitutedText } from '../../template/substitution';
import { type DecidingNode, type Shape, writeShape } from '../../template/write';
import { GUESSES } from './variants';

/** Past this, only the combinations that differ from the barest in one decision are still all written. */
const ENOUGH = 48;

/**
 * The ways in which a statement's decisions can combine, from the barest on, whether its tests allow them or not. A
 * filter proves a column not null only if it is there in all of them, and `Variants` would take it with every branch.
 */
export function combinationsOf({ template: { nodes, options } }: Statement): Shape[] {
  const shapes: Shape[] = [];
  /** Each gives the first decisions by their positions among the options. All later ones take the first. */
  const queue: number[][] = [[]];
  // An array's iterator also visits what is added on the way.
  for (const start of queue) {
    const counts: number[] = [];
    const decide = (node: DecidingNode): Decision => {
      const choices = optionsOf(node, options);
      return choices[start[counts.push(choices.length) - 1] ?? 0];
    };
    shapes.push(writeShape(nodes, { syntax: options.syntax, decide }));
    for (let at = start.length; at < counts.length; at++) {
      const before = Array.from({ length: at }, (_, each) => start[each] ?? 0);
      for (let option = 1; option < counts[at] && (start.length === 0 || queue.length < ENOUGH); option++)
        queue.push([...before, option]);
    }
  }
  return shapes;
}

function optionsOf(node: DecidingNode, { syntax, databaseId }: Statement['template']['options']): Decision[] {
  switch (node.kind) {
    case 'choice': {
      const tested = [...node.branches.keys()].filter((at) => node.branches[at].test);
      // That is the <otherwise>, or no branch at all.
      return [tested.length, ...tested];
    }
    case 'loop':
    case 'value':
      return [1, 0];
    case 'computed':
      return ['value'];
    case 'substitution': {
      const guesses = node.identifier || node.enclosed ? ['1'] : GUESSES;
      const texts = node.allow ?? (node.formula.text === '_databaseId' ? [databaseId] : guesses);
      return texts.map((text) => substitutedText(text, node, syntax.dialect));
    }
  }
}
