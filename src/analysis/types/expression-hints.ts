import { type Expression, operandsOf } from '../../expression/ast';
import { type Aliases, type Path, resolvePath, writtenPath } from '../mappers/paths';

const STRING_METHODS =
  /^(trim|strip|toLowerCase|toUpperCase|startsWith|endsWith|substring|split|replace|replaceAll|isBlank)$/;

export function resolvedPath(expression: Expression, aliases: Aliases): Path | undefined {
  const written = writtenPath(expression);
  return written && resolvePath(written, aliases);
}

/** The types that an OGNL expression suggests for the places that it reads. A test is itself wanted as a boolean. */
export function hintsIn(node: Expression, aliases: Aliases, wanted?: string): [Path, string][] {
  const path = resolvedPath(node, aliases);
  if (path) return wanted ? [[path, wanted]] : [];
  return operandsOf(node).flatMap((operand, at) => hintsIn(operand, aliases, wantedOf(node, at)));
}

/** What a node wants its operand at a position to be. */
function wantedOf(node: Expression, at: number): string | undefined {
  switch (node.kind) {
    case 'and':
    case 'or':
      return 'boolean';
    case 'unary':
      return node.operator === '!' ? 'boolean' : 'number';
    case 'conditional':
      return at === 0 ? 'boolean' : undefined;
    case 'call':
      return at === 0 && STRING_METHODS.test(node.name) ? 'string' : undefined;
    case 'binary': {
      const other = at === 0 ? node.right : node.left;
      if (/^[-*/%]$/.test(node.operator)) return 'number';
      if (node.operator === '+') return holdsText(node) ? 'string' : literalType(other);
      return /^[=!<>]=?$/.test(node.operator) ? literalType(other) : undefined;
    }
    default:
      return undefined;
  }
}

/** `x != ''` is written of numbers and dates too, so it says nothing. */
function literalType(node: Expression): string | undefined {
  return node.kind === 'literal' && node.value !== null && node.value !== '' ? typeof node.value : undefined;
}

function holdsText(node: Expression): boolean {
  if (node.kind === 'literal') return typeof node.value === 'string';
  return node.kind === 'binary' && node.operator === '+' && (holdsText(node.left) || holdsText(node.right));
}

/** The places that cannot be null where a test holds. */
export function notNullWhen(test: Expression, aliases: Aliases): Path[] {
  if (test.kind === 'and') return [...notNullWhen(test.left, aliases), ...notNullWhen(test.right, aliases)];
  const isNullTest =
    test.kind === 'binary' && test.operator === '!=' && test.right.kind === 'literal' && test.right.value === null;
  const path = isNullTest ? resolvedPath(test.left, aliases) : undefined;
  return path ? [path] : [];
}
