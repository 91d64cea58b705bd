import type { SqlText } from '../../sql/sql-text';
import type { Column } from '../../values/column';
import { type Fact, UNKNOWN } from '../infer/facts';
import { infer } from '../infer/infer';
import type { Output } from '../infer/scope';
import type { Describer } from '../mappers/describer';
import { ANY_SAMPLES, factOfSamples, type Sample } from './bound-values';
import { withNullsOf } from './loosest';
import { columnsWithSamples } from './server-types';

/** A column of a result, with all that is known of it. */
export interface ResultColumn {
  readonly fact: Fact;
  /** How the database describes it. There are several if that depends on bound values, and none if it is not known. */
  readonly forms: readonly Column[];
  /** The user's type for it, in this statement. */
  readonly ownType?: string;
}

export interface Binding {
  readonly samples: readonly Sample[] | undefined;
  readonly nullable: boolean;
}

/** SQL, and what can be bound in it. */
export interface BoundText {
  readonly text: SqlText;
  readonly bindings: readonly Binding[];
  readonly hasOpenText: boolean;
}

export async function outputsOf(
  { text, bindings, hasOpenText }: BoundText,
  describer: Describer,
): Promise<readonly Output[] | undefined> {
  const valueOf = (slot: number): Fact => factOfSamples(bindings[slot]?.samples, bindings[slot]?.nullable ?? true);
  return infer(await describer.treeOf(text), describer.schema, { valueOf, hasOpenText }).outputs;
}

/**
 * `elsewhere` are the columns of the statement's other combinations of branches. `isAnalysed` is false when the tree
 * told nothing, and the columns are only the database's, each nullable.
 */
export async function resultColumnsOf(
  bound: BoundText,
  { columns, elsewhere }: { columns: readonly Column[]; elsewhere: readonly (readonly Output[])[] },
  describer: Describer,
): Promise<{ columns: ResultColumn[]; isAnalysed: boolean }> {
  const { text, bindings } = bound;
  const own = await outputsOf(bound, describer);
  const outputs = own && withNullsOf(elsewhere, own);
  const isAnalysed = outputs !== undefined && agree(outputs, columns);
  const free = [...text.roles.keys()].filter((slot) => text.roles[slot] !== 'column');
  const facts = isAnalysed ? outputs : columns.map((): Fact => ({ ...UNKNOWN, typedBy: free }));

  // SQLite has no types to ask for.
  const deciding = describer.schema.dialect === 'sqlite' ? [] : facts.flatMap(({ typedBy }) => typedBy);
  const samples = new Map(deciding.map((slot) => [slot, bindings[slot]?.samples ?? ANY_SAMPLES]));
  const others = bindings.map((binding) => binding.samples?.[0]);
  const results = samples.size > 0 ? await columnsWithSamples(text, samples, others, describer.database) : [];
  const formsOf = ({ typedBy }: Fact, at: number): Column[] =>
    samples.size > 0 && typedBy.length > 0 ? results.map((result) => result[at]) : [columns[at]];
  return { columns: facts.map((fact, at) => ({ fact, forms: formsOf(fact, at) })), isAnalysed };
}

/** A last guard: the tree must give as many columns as the database does, and none in another's place. */
function agree(outputs: readonly Output[], columns: readonly Column[]): boolean {
  const labels = columns.map(({ name }) => name.toLowerCase());
  const isMisplaced = ({ name }: Output, at: number): boolean =>
    name !== undefined && labels[at] !== name.toLowerCase() && labels.includes(name.toLowerCase());
  return outputs.length === columns.length && !outputs.some(isMisplaced);
}
