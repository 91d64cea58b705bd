import type { Table } from '../schema/schema';
import { type Alias, type Join, type Source, Unsupported } from '../tree/nodes';
import { NullProof } from './conditions';
import type { Context } from './context';
import {
  canBeNull,
  COUNT,
  type Fact,
  factOf,
  oneOf,
  type Side,
  sidesProvenBy,
  slotsOf,
  TEXT,
  UNKNOWN,
  withOwnSides,
} from './facts';
import { inferCondition } from './operations';
import {
  foldName,
  innerScope,
  isSameName,
  NO_RELATION,
  type Output,
  type Relation,
  ROOT_SCOPE,
  type Scope,
  type Visible,
  withValuesIn,
} from './scope';
import { jsonEachColumns } from './sqlite';

/** `before` is what stands to its left in the FROM clause, which a lateral subquery or a function can read. */
export function inferSource(source: Source, scope: Scope, context: Context, before = NO_RELATION): Relation {
  switch (source.kind) {
    case 'table': {
      const { table: name, alias } = source;
      const common = name.isQualified ? undefined : scope.commonTables.get(foldName(name.name, context.dialect));
      const table = common ? undefined : context.schema.table(name);
      const outputs = common ? common() : table && columnsOfTable(table, context);
      return relationOf(outputs && withOwnSides(outputs), alias ?? { name: name.name, columns: [] });
    }
    case 'derived':
      return relationOf(
        context.query(source.query, source.isLateral ? innerScope(scope, before) : scope),
        source.alias,
      );
    case 'function': {
      const args = source.call.args.map((arg) => context.expression(arg, innerScope(scope, before)));
      const alias = source.alias ?? { name: source.call.name, columns: [] };
      if (context.dialect === 'sqlite' && /^json_(each|tree)$/.test(source.call.name)) {
        context.expect(slotsOf(args, 'echoes'), { type: TEXT, isHint: true });
        return relationOf(jsonEachColumns(), alias);
      }
      const value = rowFunctionValue(source.call.name, args, context);
      const ordinality = source.hasOrdinality ? [{ ...factOf(COUNT, false), name: 'ordinality' }] : [];
      return relationOf(value && [{ ...value, name: alias.name }, ...ordinality], alias);
    }
    case 'aliased': {
      const { columns, opaque } = inferSource(source.source, scope, context, before);
      return relationOf(opaque.length > 0 ? undefined : columns.filter(({ isMerged }) => !isMerged), source.alias);
    }
    case 'join':
      return inferJoin(source, scope, context, before);
  }
}

/** The one column of `generate_series`. Of other functions, not even the number of columns is known. */
function rowFunctionValue(name: string, args: readonly Fact[], context: Context): Fact | undefined {
  if (name !== 'generate_series' || context.dialect !== 'postgresql' || args.length < 2) return undefined;
  context.pair(args[0], args[1]);
  return { ...UNKNOWN, nullable: false, typedBy: args.flatMap(({ typedBy }) => typedBy) };
}

export function columnsOfTable(table: Table, context: Context): Output[] {
  const { schema } = context;
  const derived = table.view?.tree && context.query(table.view.tree.query, ROOT_SCOPE);
  const definitions = derived?.length === table.columns.length ? derived : undefined;
  return table.columns.map((column, at) => {
    const { name, kind, typeName, itemKind } = column;
    const override = schema.overrideOf(table, name);
    const enumValues = column.enumValues ?? schema.enumValuesOf(column);
    let fact = factOf({ kind, typeName, itemKind, enumValues }, column.nullable);
    if (table.view) fact = viewColumn(fact, definitions?.[at], context);
    if (override?.type) fact = { ...fact, types: [{ kind, typeName, itemKind, override }] };
    if (override?.nullable !== undefined) fact = { ...fact, nullable: override.nullable, sides: [] };
    return { ...fact, name };
  });
}

/** A definition knows more than the catalog: counts, JSON and overrides, and on SQLite all that is computed. */
function viewColumn(listed: Fact, definition: Fact | undefined, { dialect }: Context): Fact {
  if (!definition) return { ...listed, types: dialect === 'sqlite' ? undefined : listed.types, nullable: true };
  const saysMore = definition.types?.some(({ isSmall, json, override }) => isSmall ?? json ?? override);
  return { ...definition, types: saysMore || dialect === 'sqlite' ? definition.types : listed.types };
}

export function relationOf(outputs: readonly Output[] | undefined, alias: Alias | undefined): Relation {
  if (!outputs) return { columns: [], opaque: [alias?.name] };
  const columns = outputs.map((output, at): Visible => ({
    ...output,
    name: alias?.columns[at] ?? output.name,
    qualifier: alias?.name,
    isMerged: false,
  }));
  return { columns, opaque: [] };
}

export function sideBySide(left: Relation, right: Relation): Relation {
  return { columns: [...left.columns, ...right.columns], opaque: [...left.opaque, ...right.opaque] };
}

function inferJoin(join: Join, scope: Scope, context: Context, before: Relation): Relation {
  const { type, on } = join;
  const left = inferSource(join.left, scope, context, before);
  const right = inferSource(join.right, scope, context, sideBySide(before, left));
  const both = sideBySide(left, right);
  if (on) inferCondition(on, innerScope(scope, both), context);
  const pairs = sharedColumns(join, left, right, context);
  const filled = new Set([...(on ? new NullProof(both, context.dialect).ifTrue(on) : []), ...pairs.flat()]);

  let joined = withValuesIn(both, filled);
  if (type === 'left') joined = sideBySide(left, optionalSide(right, left, filled));
  if (type === 'right') joined = sideBySide(optionalSide(left, right, filled), right);
  if (type === 'full') joined = sideBySide(optionalSide(left, right, new Set()), optionalSide(right, left, new Set()));
  const positions = pairs.map((pair) => pair.map((column) => both.columns.indexOf(column)));
  return pairs.length > 0
    ? withMergedColumns(joined, { join, positions, both, leftCount: left.columns.length }, context)
    : joined;
}

/** `filled` are the columns, of either side, that have a value in each row that found a partner. */
function optionalSide(optional: Relation, kept: Relation, filled: ReadonlySet<Visible>): Relation {
  const side: Side = {
    needs: kept.columns.flatMap((column) => (filled.has(column) ? [...sidesProvenBy(column)] : [])),
  };
  const matched = withValuesIn(optional, new Set(optional.columns.filter((column) => filled.has(column))));
  return { ...matched, columns: matched.columns.map((column) => ({ ...column, sides: [...column.sides, side] })) };
}

function sharedColumns({ using }: Join, left: Relation, right: Relation, { dialect }: Context): [Visible, Visible][] {
  if (!using) return [];
  const isUnnamed = using === 'natural' && sideBySide(left, right).columns.some(({ name }) => name === undefined);
  if (left.opaque.length + right.opaque.length > 0 || isUnnamed) throw new Unsupported('a join of unknown columns');
  const named = ({ columns }: Relation, name: string | undefined): Visible[] =>
    columns.filter((column) => !column.isMerged && isSameName(column.name, name, dialect));
  const names = using === 'natural' ? left.columns.flatMap(({ name, isMerged }) => (isMerged ? [] : [name])) : using;
  return names.flatMap((name): [Visible, Visible][] => {
    const [ones, others] = [named(left, name), named(right, name)];
    if (others.length === 0 && using === 'natural') return [];
    if (ones.length !== 1 || others.length !== 1) throw new Unsupported('an ambiguous join');
    return [[ones[0], others[0]]];
  });
}

interface Merging {
  readonly join: Join;
  /** For each shared name, the positions of its left and its right column. */
  readonly positions: readonly (readonly number[])[];
  /** The columns before the join. */
  readonly both: Relation;
  readonly leftCount: number;
}

/** USING shows each shared column once. Where `*` has it differs from database to database. */
function withMergedColumns(
  joined: Relation,
  { join, positions, both, leftCount }: Merging,
  { dialect }: Context,
): Relation {
  const mergedOf = ([left, right]: readonly number[]): Visible => {
    const kept = joined.columns[join.type === 'right' ? right : left];
    const either = oneOf([both.columns[left], both.columns[right]]);
    const fact = join.type === 'full' ? either : { ...kept, types: either.types };
    return {
      ...fact,
      nullable: join.type === 'full' ? canBeNull(either) : kept.nullable,
      name: kept.name,
      qualifier: undefined,
    };
  };
  const shared = positions.flat();
  const columns = joined.columns.map((column, at) => (shared.includes(at) ? { ...column, isMerged: true } : column));
  if (dialect === 'sqlite') {
    const inPlace = columns.flatMap((column, at) => [
      ...positions.filter(([left]) => left === at).map(mergedOf),
      column,
    ]);
    return { ...joined, columns: inPlace };
  }
  // MySQL turns a right join round, and goes by the order of the first table.
  const first = dialect === 'mysql' && join.type === 'right' ? 1 : 0;
  const ordered = dialect === 'mysql' ? positions.toSorted((a, b) => a[first] - b[first]) : positions;
  const rest = first === 1 ? [...columns.slice(leftCount), ...columns.slice(0, leftCount)] : columns;
  return { ...joined, columns: [...ordered.map(mergedOf), ...rest] };
}
