import type { Expression } from '../expression/ast';
import { propertyOfGetter } from '../expression/members';
import { isObject } from '../support/kinds';

/** The methods that a Java enum and the string which stands for it have in common. */
const OF_A_NAME = ['equals', 'name', 'toString'];

/**
 * A member of an enum is a bare name here, and has no fields. So `status.code` and `status.getCode()` become the call
 * `@Status@code(status)`, which `functions` serves or which fails by name. `enumOf` tells which parts are members.
 */
export function withEnumFields(expression: Expression, enumOf: (part: Expression) => string | undefined): Expression {
  const rewrite = (node: unknown): unknown => {
    if (Array.isArray(node)) return node.map(rewrite);
    if (!isObject(node)) return node;
    const part = node as unknown as Expression;
    const readsField = part.kind === 'property' || (part.kind === 'call' && !OF_A_NAME.includes(part.name));
    const owner = readsField ? enumOf(part.target) : undefined;
    if (readsField && owner !== undefined) {
      const args = part.kind === 'call' ? part.args.map(rewrite) : [];
      return { kind: 'static', owner, name: propertyOfGetter(part.name) ?? part.name, args: [part.target, ...args] };
    }
    // Inside a projection, names mean the properties of its items.
    if (part.kind === 'each') return part;
    return Object.fromEntries(Object.entries(node).map(([key, value]) => [key, rewrite(value)]));
  };
  return rewrite(expression) as Expression;
}
