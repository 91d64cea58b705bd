import { quoteName } from '../../sql/dialect';
import {
  type Alias,
  type Assignment,
  type Body,
  type Expression,
  type Insert,
  type Item,
  type Join,
  type Query,
  queryOf,
  type Select,
  type SetOperation,
  type Source,
  type TableName,
  Unsupported,
} from './nodes';
import { nameOf, type Raw, type Reading, variantOf } from './raw';
import { expressionsIn, readArguments, readColumn, readExpression, readFunctionName } from './read-expression';

const JOIN_TYPES: Readonly<Record<string, Join['type'] | undefined>> = {
  Join: 'inner',
  Inner: 'inner',
  CrossJoin: 'inner',
  StraightJoin: 'inner',
  Left: 'left',
  LeftOuter: 'left',
  Right: 'right',
  RightOuter: 'right',
  FullOuter: 'full',
};
const TOTALS = new Set(['Rollup', 'Cube', 'GroupingSets']);

const optional = (raw: Raw, reading: Reading): Expression | undefined => raw && readExpression(raw, reading);

export function readStatement(raw: Raw, reading: Reading): Query {
  const [tag, node] = variantOf(raw);
  switch (tag) {
    case 'Query':
      return readQuery(node, reading);
    case 'CreateView':
      return readQuery(node.query, reading);
    case 'Insert':
      return queryOf(readInsert(node, reading));
    case 'Update':
    case 'Delete':
      return readChange(node, reading);
    default:
      throw new Unsupported(tag);
  }
}

export function readQuery(raw: Raw, reading: Reading): Query {
  return queryOf(readBody(raw.body, reading), {
    commonTables: (raw.with?.cte_tables ?? []).map(({ alias, query }: Raw) => ({
      alias: readAlias(alias, reading),
      query: readQuery(query, reading),
    })),
    // SQLite needs no keyword for it.
    isRecursive: Boolean(raw.with?.recursive) || reading.dialect === 'sqlite',
    orderBy: (raw.order_by?.kind.Expressions ?? []).map(({ expr }: Raw) => readExpression(expr, reading)),
    limits: expressionsIn([raw.limit_clause, raw.fetch], reading),
  });
}

function readBody(raw: Raw, reading: Reading): Body {
  const [tag, node] = variantOf(raw);
  switch (tag) {
    case 'Select':
      return readSelect(node, reading);
    case 'Query':
      return readQuery(node, reading);
    case 'SetOperation': {
      const kind = (node.op === 'Minus' ? 'except' : node.op.toLowerCase()) as SetOperation['kind'];
      return { kind, left: readBody(node.left, reading), right: readBody(node.right, reading) };
    }
    case 'Values': {
      const readRow = ({ content }: Raw): Expression[] => content.map((cell: Raw) => readExpression(cell, reading));
      return { kind: 'values', rows: node.rows.map(readRow) };
    }
    case 'Insert':
    case 'Update':
    case 'Delete':
      return readStatement(node, reading);
    default:
      throw new Unsupported(tag);
  }
}

function readSelect(raw: Raw, around: Reading): Select {
  const windows = new Map<string, Raw>(raw.named_window.map(([name, window]: Raw) => [nameOf(name, around), window]));
  const reading = { ...around, windows };
  const [keys, modifiers] = raw.group_by.Expressions ?? [];
  if (!keys || raw.into) throw new Unsupported('select');
  const isTotal = (key: Raw): boolean => TOTALS.has(variantOf(key)[0]);
  const groupBy = keys
    .flatMap((key: Raw) => (isTotal(key) ? variantOf(key)[1].flat() : [key]))
    .map((key: Raw) => readExpression(key, reading)) as Expression[];
  // The parser takes some of them for calls, and `()` for an empty row.
  const hidesTotals = groupBy.some(
    (key) =>
      (key.kind === 'call' && /^(rollup|cube)$/.test(key.name)) || (key.kind === 'operation' && key.operator === 'row'),
  );
  return {
    kind: 'select',
    items: readItems(raw.projection, reading),
    from: readFrom(raw.from, reading),
    where: optional(raw.selection, reading),
    groupBy,
    hasTotals: hidesTotals || modifiers.length > 0 || keys.some(isTotal),
    having: optional(raw.having, reading),
    clauses: expressionsIn([raw.distinct, raw.named_window], reading),
  };
}

function readItems(items: readonly Raw[] | undefined, reading: Reading): Item[] {
  return (items ?? []).map((item): Item => {
    const [tag, node] = variantOf(item);
    if (tag === 'Wildcard') return { kind: 'star' };
    if (tag === 'UnnamedExpr') return { kind: 'expression', expression: readExpression(node, reading) };
    if (tag === 'ExprWithAlias')
      return { kind: 'expression', expression: readExpression(node.expr, reading), alias: nameOf(node.alias, reading) };
    if (tag !== 'QualifiedWildcard' || !node[0].ObjectName) throw new Unsupported(tag);
    return { kind: 'star', qualifier: nameOf(node[0].ObjectName.at(-1), reading) };
  });
}

function readAlias(raw: Raw, reading: Reading): Alias | undefined {
  if (!raw) return undefined;
  return { name: nameOf(raw.name, reading), columns: raw.columns.map(({ name }: Raw) => nameOf(name, reading)) };
}

function readTableName(parts: readonly Raw[], reading: Reading): TableName {
  const names = parts.map((part) => nameOf(part, reading));
  const written = names.map((name) => quoteName(name, reading.dialect)).join('.');
  const table = { name: names[names.length - 1], written, isQualified: names.length > 1 };
  reading.tables.push(table);
  return table;
}

/** A comma binds less tightly than JOIN, except on SQLite. */
function readFrom(list: readonly Raw[] | undefined, reading: Reading): Source | undefined {
  let all: Source | undefined;
  const after = (right: Source): Source => (all ? { kind: 'join', type: 'inner', left: all, right } : right);
  for (const { relation, joins } of list ?? []) {
    const first = readSource(relation, reading);
    all =
      reading.dialect === 'sqlite' ? readJoins(after(first), joins, reading) : after(readJoins(first, joins, reading));
  }
  return all;
}

function readJoins(first: Source, joins: readonly Raw[], reading: Reading): Source {
  return joins.reduce((left: Source, { relation, join_operator: operator }: Raw): Source => {
    const [tag, constraint] = variantOf(operator);
    const type = JOIN_TYPES[tag];
    if (!type || (type !== 'inner' && constraint === 'None' && reading.dialect !== 'sqlite'))
      throw new Unsupported(tag);
    const using = constraint?.Using?.map((parts: Raw) => nameOf(parts.at(-1), reading));
    const right = readSource(relation, reading);
    const on = optional(constraint?.On, reading);
    return { kind: 'join', type, left, right, on, using: constraint === 'Natural' ? 'natural' : using };
  }, first);
}

function readSource(raw: Raw, reading: Reading): Source {
  const [tag, node] = variantOf(raw);
  const alias = readAlias(node.alias, reading);
  const called = (name: string, args: readonly Expression[]): Source => ({
    kind: 'function',
    call: { kind: 'call', name, args, clauses: [] },
    hasOrdinality: Boolean(node.with_ordinality),
    alias,
  });
  switch (tag) {
    case 'Table':
      if (node.args) return called(readFunctionName(node.name, reading), readArguments(node.args.args, reading));
      return { kind: 'table', table: readTableName(node.name, reading), alias };
    case 'Function':
      return called(readFunctionName(node.name, reading), readArguments(node.args, reading));
    case 'UNNEST':
      return called(
        'unnest',
        node.array_exprs.map((array: Raw) => readExpression(array, reading)),
      );
    case 'JsonTable':
      return called('json_table', [readExpression(node.json_expr, reading)]);
    case 'Derived':
      return { kind: 'derived', query: readQuery(node.subquery, reading), isLateral: node.lateral, alias };
    case 'NestedJoin': {
      const source = readFrom([node.table_with_joins], reading) as Source;
      return alias ? { kind: 'aliased', source, alias } : source;
    }
    default:
      throw new Unsupported(tag);
  }
}

function readAssignments(list: readonly Raw[] | undefined, reading: Reading): Assignment[] {
  return (list ?? []).map(({ target, value }) => ({
    targets: (target.Tuple ?? [target.ColumnName]).map((parts: Raw) => readColumn(parts, reading)),
    value: readExpression(value, reading),
  }));
}

function readInsert(raw: Raw, reading: Reading): Insert {
  if (!raw.table.TableName) throw new Unsupported('insert');
  const conflict = raw.on?.OnConflict;
  // MySQL's `insert … set a = 1` is one row of values.
  const settings = readAssignments(raw.assignments, reading);
  const listed: string[] = [
    ...raw.columns.map((parts: Raw) => nameOf(parts.at(-1), reading)),
    ...settings.map(({ targets }) => targets[0].name),
  ];
  const setRow =
    settings.length > 0 ? queryOf({ kind: 'values', rows: [settings.map(({ value }) => value)] }) : undefined;
  return {
    kind: 'insert',
    table: readTableName(raw.table.TableName, reading),
    alias: raw.table_alias && nameOf(raw.table_alias.alias, reading),
    columns: listed.length === 0 && raw.source ? undefined : listed,
    rows: raw.source ? readQuery(raw.source, reading) : setRow,
    ignoresErrors: raw.ignore || raw.or === 'Ignore',
    conflictColumns: conflict?.conflict_target?.Columns?.columns.map((column: Raw) => nameOf(column, reading)),
    updates: readAssignments(raw.on?.DuplicateKeyUpdate ?? conflict?.action.DoUpdate?.assignments, reading),
    updateWhere: optional(conflict?.action.DoUpdate?.selection, reading),
    returning: readItems(raw.returning, reading),
  };
}

function readChange(raw: Raw, reading: Reading): Query {
  const from = raw.from && variantOf(raw.from)[1];
  const [target, others] = raw.table ? [[raw.table], from] : [from, raw.using];
  // MySQL's `delete from t using t join u` names its target twice.
  const repeatsTarget = reading.dialect === 'mysql' && raw.using;
  const body: Body = {
    kind: 'change',
    target: readFrom(repeatsTarget ? others : target, reading) as Source,
    from: repeatsTarget ? undefined : readFrom(others, reading),
    assignments: readAssignments(raw.assignments, reading),
    where: optional(raw.selection, reading),
    returning: readItems(raw.returning, reading),
  };
  return queryOf(body, { limits: expressionsIn(raw.limit, reading) });
}
