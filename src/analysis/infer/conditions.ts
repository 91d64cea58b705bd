import type { Dialect } from '../../sql/dialect';
import { words } from '../../support/words';
import type { Expression } from '../tree/nodes';
import { signatureOf } from './functions';
import { columnsNamed, type Relation, type Visible, withValuesIn } from './scope';

/** These give null when any operand is null. */
const STRICT = words('= <> < > <= >= like not + - * / % div ->> #>>');
/** These give null when their first operand is. */
const STRICT_IN_FIRST = words('in between');

/** The rows of a relation for which a condition is true. */
export function rowsWhere(relation: Relation, condition: Expression | undefined, dialect: Dialect): Relation {
  return condition ? withValuesIn(relation, new NullProof(relation, dialect).ifTrue(condition)) : relation;
}

/** The rows that a CASE passes on to its next branch. */
export function rowsWhereNot(relation: Relation, condition: Expression, dialect: Dialect): Relation {
  return withValuesIn(relation, new NullProof(relation, dialect).ifNotTrue(condition));
}

/** Works out which columns of a relation must have a value, from what an expression comes to. */
export class NullProof {
  constructor(
    private readonly relation: Relation,
    private readonly dialect: Dialect,
  ) {}

  ifTrue(condition: Expression): Set<Visible> {
    if (condition.kind !== 'operation') return this.ifNotNull(condition);
    const [left, right] = condition.operands;
    switch (condition.operator) {
      case 'and':
        return new Set([...this.ifTrue(left), ...this.ifTrue(right)]);
      case 'or': {
        const onRight = this.ifTrue(right);
        return new Set([...this.ifTrue(left)].filter((column) => onRight.has(column)));
      }
      case 'any':
        return this.ifNotNull(left);
      case 'not':
        return new Set([...this.ifNotTrue(left), ...this.ifNotNull(left)]);
      default:
        return this.ifNotNull(condition);
    }
  }

  ifNotTrue(condition: Expression): Set<Visible> {
    if (condition.kind !== 'operation') return new Set();
    const [left, right] = condition.operands;
    if (condition.operator === 'or') return new Set([...this.ifNotTrue(left), ...this.ifNotTrue(right)]);
    // SQLite spells it `is null` too, but its parser sees an operator and a literal.
    const asksForNull = condition.operator === '<=>' && right.kind === 'literal' && right.type === 'null';
    return condition.operator === 'is null' || asksForNull ? this.ifNotNull(left) : new Set();
  }

  private ifNotNull(expression: Expression): Set<Visible> {
    if (expression.kind === 'column') {
      const found = columnsNamed(this.relation, expression, this.dialect);
      return new Set(found.length === 1 ? found : []);
    }
    return new Set(this.strictOperandsOf(expression).flatMap((operand) => [...this.ifNotNull(operand)]));
  }

  private strictOperandsOf(expression: Expression): readonly Expression[] {
    if (expression.kind === 'cast') return [expression.operand];
    if (expression.kind === 'call') {
      const isStrict = !expression.frame && signatureOf(expression.name, this.dialect)?.nulls.startsWith('strict');
      return isStrict ? expression.args.slice(0, 1) : [];
    }
    if (expression.kind !== 'operation') return [];
    if (STRICT.has(expression.operator)) return expression.operands;
    return STRICT_IN_FIRST.has(expression.operator) ? expression.operands.slice(0, 1) : [];
  }
}
