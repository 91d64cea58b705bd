import type { Catalog } from '../mapper/catalog';
import { describeStatement, type Statement } from '../mapper/model';
import { joinParts, placeholderAt } from '../sql/dialect';
import { SqlText } from '../sql/sql-text';
import { explain, MapperError, TybatisError } from '../support/errors';
import type { Slot } from '../template/nodes';
import type { Shape } from '../template/write';
import { writerFor } from '../values/bind';
import type { Convert } from '../values/column';
import { withoutCallEscape } from './call-escape';
import { type LostFilter, lostFilterOf } from './lost-filter';
import { type ServerText, serverTextOf } from './typed-text';

/** What is worked out once for each shape of a statement. */
export interface Form extends ServerText {
  readonly slots: readonly Slot[];
  /** For each slot, the turn of the outermost loop that wrote it, or -1. */
  readonly turns: readonly number[];
  /** For each slot, its type handler or `jdbcType` conversion, if it has one. */
  readonly writers: readonly (Convert | undefined)[];
  /** It was written `{call …}`, which in JDBC also calls a function. */
  readonly escaped: boolean;
  /** The slot of `{#{result} = call f(…)}`. */
  readonly resultSlot: Slot | undefined;
  readonly isProcedure: boolean;
  readonly lostFilter: LostFilter | undefined;
}

const forms = new WeakMap<Shape, Form>();

export function formOf(shape: Shape, statement: Statement, catalog: Catalog): Form {
  let form = forms.get(shape);
  if (!form) {
    form = makeForm(shape, statement, catalog);
    forms.set(shape, form);
  }
  return form;
}

export function isOutSlot({ mode }: Slot): boolean {
  return mode === 'OUT' || mode === 'INOUT';
}

function makeForm(shape: Shape, statement: Statement, catalog: Catalog): Form {
  const { parts, slots, escaped, resultSlot } = withoutCallEscape(shape);
  const asWritten = new SqlText(joinParts(parts, catalog.dialect), catalog.syntax);
  const { text, repeats, withoutRepeats } = serverTextOf(asWritten, slots);
  if (text.compound && shape.foreignSemicolon) {
    throw new TybatisError(
      'INVALID_PARAMETER',
      `${describeStatement(statement)}: text from \${…} would start a second statement, which is refused.`,
    );
  }
  if (text.effects.tables && text.roles.length > slots.length) {
    throw new MapperError(
      'INVALID_MAPPER',
      `The SQL of ${statement.id} has a bare ${placeholderAt(0, text.dialect)} that nothing binds. Write #{name} for each value.`,
      statement.at,
    );
  }
  return {
    text,
    repeats,
    withoutRepeats,
    slots,
    turns: shape.turns,
    writers: writersOf(slots, catalog),
    escaped,
    resultSlot,
    isProcedure: escaped || text.effects.verb === 'call' || slots.some(isOutSlot),
    lostFilter: lostFilterOf(shape, asWritten),
  };
}

/** A slot in a loop stands there many times, and is looked up once. */
function writersOf(slots: readonly Slot[], { registry }: Catalog): (Convert | undefined)[] {
  const writers = new Map<Slot, Convert | undefined>();
  for (const slot of new Set(slots)) {
    try {
      writers.set(slot, writerFor(slot, registry));
    } catch (error) {
      throw new MapperError('UNKNOWN_REFERENCE', explain(error)[0], slot.at);
    }
  }
  return slots.map((slot) => writers.get(slot));
}
