import { type Call, type ColumnReference, type Expression, type LiteralType, operation } from './nodes';
import { nameOf, type Raw, type Reading, variantOf } from './raw';

const OPERATORS: Readonly<Record<string, string | undefined>> = {
  Plus: '+',
  Minus: '-',
  Multiply: '*',
  Divide: '/',
  Modulo: '%',
  MyIntegerDivide: 'div',
  StringConcat: '||',
  Eq: '=',
  NotEq: '<>',
  Gt: '>',
  Lt: '<',
  GtEq: '>=',
  LtEq: '<=',
  Spaceship: '<=>',
  Is: '<=>',
  And: 'and',
  Or: 'or',
  Xor: 'xor',
  Not: 'not',
  BitwiseAnd: '&',
  BitwiseOr: '|',
  Arrow: '->',
  LongArrow: '->>',
  HashLongArrow: '#>>',
  Glob: 'like',
  Regexp: 'like',
  PGRegexMatch: 'like',
  PGRegexIMatch: 'like',
};
/** The first argument of these is a unit, such as DAY, and no column. */
const TAKES_UNIT = /^timestamp(diff|add)$/;
const FOUND_ANYWHERE = new Set(['Value', 'Function', 'Subquery', 'Identifier', 'CompoundIdentifier']);

export function readColumn(parts: readonly Raw[], reading: Reading): ColumnReference {
  const [name, qualifier] = parts.map((part) => nameOf(part, reading)).reverse();
  return { kind: 'column', name, qualifier };
}

export function readExpression(raw: Raw, reading: Reading): Expression {
  const [tag, node] = variantOf(raw);
  const read = (child: Raw): Expression => readExpression(child, reading);
  const apply = (operator: string, ...children: Raw[]): Expression => {
    const plain = operation(operator, ...children.map(read));
    return node.negated ? operation('not', plain) : plain;
  };
  const call = (name: string, ...args: Raw[]): Call => ({
    kind: 'call',
    name,
    args: args.filter(Boolean).map(read),
    clauses: [],
  });
  switch (tag) {
    case 'Identifier':
      return readColumn([node], reading);
    case 'CompoundIdentifier':
      return readColumn(node, reading);
    case 'Value':
      return readValue(node.value);
    case 'Nested':
      return read(node);
    case 'Collate':
      return read(node.expr);
    case 'Prefixed':
      return operation('?', read(node.value));
    case 'BinaryOp':
      return readBinary(node, reading);
    case 'UnaryOp':
      return apply(OPERATORS[node.op] ?? '?', node.expr);
    case 'IsNull':
    case 'IsUnknown':
      return operation('is null', read(node));
    case 'IsNotNull':
    case 'IsNotUnknown':
      return operation('not', operation('is null', read(node)));
    case 'IsTrue':
    case 'IsFalse':
    case 'IsNotTrue':
    case 'IsNotFalse':
      return operation('truth', read(node));
    case 'IsNotDistinctFrom':
      return apply('<=>', ...node);
    case 'IsDistinctFrom':
      return operation('not', apply('<=>', ...node));
    case 'Between':
      return apply('between', node.expr, node.low, node.high);
    case 'Like':
    case 'ILike':
    case 'SimilarTo':
    case 'RLike':
      return apply('like', node.expr, node.pattern);
    case 'In':
      return readIn(node, reading);
    case 'AnyOp':
    case 'AllOp':
      return operation(tag === 'AnyOp' ? 'any' : 'all', read(node.left), asRows(read(node.right)));
    case 'Tuple':
      return apply('row', ...node);
    case 'Array':
      return apply('array', ...node.elem);
    case 'Interval':
      return apply('interval', node.value);
    case 'AtTimeZone':
      return call('timezone', node.time_zone, node.timestamp);
    case 'Exists':
      return { kind: 'subquery', query: reading.query(node.subquery), use: 'exists' };
    case 'Subquery':
      return { kind: 'subquery', query: reading.query(node), use: 'value' };
    case 'Cast':
    case 'Convert':
      return { kind: 'cast', operand: read(node.expr), typeName: typeNameOf(node.data_type ?? 'char') };
    case 'TypedString':
      return { kind: 'cast', operand: readValue(node.value.value), typeName: typeNameOf(node.data_type) };
    case 'Case':
      return readCase(node, reading);
    case 'Function':
      return readCall(node, reading);
    case 'Extract':
      return call('extract', node.expr);
    case 'Ceil':
    case 'Floor':
      return call(tag.toLowerCase(), node.expr);
    case 'Position':
      return call('position', node.expr, node.in);
    case 'Substring':
      return call('substring', node.expr, node.substring_from, node.substring_for);
    case 'Trim':
      return call('trim', node.expr, node.trim_what, ...(node.trim_characters ?? []));
    case 'MatchAgainst':
      return call('match_against', { Value: node.match_value });
    default:
      return operation('?', ...expressionsIn(node, reading));
  }
}

/** The values, names and calls in a node that we do not know, so that no placeholder or aggregate is missed. */
export function expressionsIn(raw: Raw, reading: Reading): Expression[] {
  if (typeof raw !== 'object' || raw === null) return [];
  return Object.entries(raw).flatMap(([key, child]) =>
    FOUND_ANYWHERE.has(key) ? readExpression({ [key]: child }, reading) : expressionsIn(child, reading),
  );
}

function readValue(raw: Raw): Expression {
  const [tag, content] = variantOf(raw);
  const literal = (type: LiteralType, text: unknown): Expression => ({ kind: 'literal', type, text: String(text) });
  if (tag === 'Null') return literal('null', 'null');
  if (tag === 'Boolean') return literal('boolean', content);
  if (tag === 'Placeholder' && /^[?$]\d+$/.test(content)) return { kind: 'slot', slot: Number(content.slice(1)) - 1 };
  if (tag === 'Number') return literal(numberTypeOf(content[0]), content[0]);
  if (/^(SingleQuoted|DoubleQuoted|Escaped|National|Unicode)String/.test(tag)) return literal('text', content);
  return tag === 'DollarQuotedString' ? literal('text', content.value) : operation('?');
}

function numberTypeOf(text: string): LiteralType {
  if (/^\d+$/.test(text)) return 'integer';
  return /e/i.test(text) ? 'double' : 'decimal';
}

function readBinary({ left, op, right }: Raw, reading: Reading): Expression {
  const operands = [readExpression(left, reading), readExpression(right, reading)];
  if (op === 'IsNot') return operation('not', operation('<=>', ...operands));
  // It is OR or a concatenation, as sql_mode has it, and the two bind differently.
  if (op === 'StringConcat' && reading.dialect === 'mysql') return operation('?', ...operands);
  return operation((typeof op === 'string' && OPERATORS[op]) || '?', ...operands);
}

function readIn({ expr, target, negated }: Raw, reading: Reading): Expression {
  const value = readExpression(expr, reading);
  let test = operation('?', value, ...expressionsIn(target, reading));
  if (target.List?.length > 0)
    test = operation('in', value, ...target.List.map((item: Raw) => readExpression(item, reading)));
  if (target.Subquery) test = operation('any', value, asRows(readExpression(target, reading)));
  return negated ? operation('not', test) : test;
}

function asRows(expression: Expression): Expression {
  return expression.kind === 'subquery' && expression.use === 'value' ? { ...expression, use: 'rows' } : expression;
}

function readCase({ operand, conditions, else_result: otherwise }: Raw, reading: Reading): Expression {
  const read = (child: Raw): Expression => readExpression(child, reading);
  return {
    kind: 'case',
    branches: conditions.map(({ condition, result }: Raw) => ({
      when: operand ? operation('=', read(operand), read(condition)) : read(condition),
      result: read(result),
    })),
    otherwise: otherwise && read(otherwise),
  };
}

function typeNameOf(dataType: Raw): string {
  const [tag, content] = variantOf(dataType);
  return (tag === 'Custom' ? content[0].at(-1).Identifier.value : tag).toLowerCase();
}

export function readArguments(args: readonly Raw[], reading: Reading): Expression[] {
  return args.flatMap((arg) => {
    if (arg.Unnamed?.Expr) return readExpression(arg.Unnamed.Expr, reading);
    return arg.Unnamed === 'Wildcard' ? [] : operation('?', ...expressionsIn(arg, reading));
  });
}

export function readFunctionName(parts: readonly Raw[], reading: Reading): string {
  const name = parts.map((part) => nameOf(part, reading).toLowerCase()).join('.');
  return name.replace(/^pg_catalog\./, '');
}

function readCall(node: Raw, reading: Reading): Call {
  const name = readFunctionName(node.name, reading);
  const filter = node.filter && readExpression(node.filter, reading);
  const { List: list, Subquery: subquery } = node.args;
  const args: Expression[] = subquery
    ? [{ kind: 'subquery', query: reading.query(subquery), use: 'rows' }]
    : readArguments(list?.args ?? [], reading);
  return {
    kind: 'call',
    name,
    args: TAKES_UNIT.test(name) ? args.slice(1) : args,
    clauses: [...(filter ? [filter] : []), ...expressionsIn([list?.clauses, node.within_group, node.over], reading)],
    filter,
    frame: node.over ? frameOf(node.over, reading) : undefined,
  };
}

function frameOf(over: Raw, reading: Reading): Call['frame'] {
  const window = (over.NamedWindow ? reading.windows?.get(nameOf(over.NamedWindow, reading)) : over)?.WindowSpec;
  if (!window || window.window_name) return 'may be empty';
  if (!window.window_frame) return 'has row';
  const [start] = variantOf(window.window_frame.start_bound);
  const [end] = variantOf(window.window_frame.end_bound ?? 'CurrentRow');
  return start === 'Following' || end === 'Preceding' ? 'may be empty' : 'has row';
}
