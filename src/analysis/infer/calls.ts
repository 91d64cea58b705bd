import type { Dialect } from '../../sql/dialect';
import type { Call, Expression } from '../tree/nodes';
import { inferAggregate, inferWindow, isAggregate } from './aggregates';
import { numberTypes } from './arithmetic';
import type { Context } from './context';
import {
  canBeNull,
  computedFrom,
  COUNT,
  type Fact,
  factOf,
  isNumeric,
  isOfKind,
  oneOf,
  PRINTABLE,
  slotsOf,
  TEXT,
} from './facts';
import { type Signature, signatureOf } from './functions';
import type { Scope } from './scope';
import { alwaysGivesDate, alwaysPrints, JSON_MEMBER } from './sqlite';

export function inferCall(call: Call, scope: Scope, context: Context): Fact {
  if (isAggregate(call, context)) return inferAggregate(call, scope, context);
  for (const clause of call.clauses) context.expression(clause, scope);
  const rows = call.frame && scope.everyRow ? { ...scope, relation: scope.everyRow } : scope;
  const args = call.args.map((arg) => context.expression(arg, rows));
  if (call.frame) return inferWindow(call, args, context);
  const special = args.length > 0 ? inferSpecial(call, args, context) : undefined;
  if (special) return special;
  const signature = signatureOf(call.name, context.dialect);
  return signature ? inferListed(call, signature, args, context) : computedFrom(args, undefined, true);
}

/** Any one of several values, whose placeholders take the type of the others. */
export function choiceOf(facts: readonly Fact[], context: Context, nullable?: boolean): Fact {
  const typed = oneOf(facts.filter(({ types }) => types));
  context.pair({ ...oneOf(facts), types: [] }, { ...typed, echoes: [] });
  return oneOf(facts, nullable);
}

/** The functions that no signature can describe. */
function inferSpecial(call: Call, args: readonly Fact[], context: Context): Fact | undefined {
  const { dialect } = context;
  switch (call.name) {
    case 'coalesce':
    case 'ifnull':
      for (const arg of args.slice(0, -1)) context.acceptNull(arg);
      return choiceOf(args, context, args.every(canBeNull));
    case 'nullif':
      choiceOf(args, context);
      return { ...oneOf([args[0]], true), typedBy: slotsOf(args, 'typedBy') };
    case 'greatest':
    case 'least':
    case 'min':
    case 'max':
      // Only PostgreSQL skips their nulls.
      return choiceOf(args, context, dialect === 'postgresql' ? args.every(canBeNull) : args.some(canBeNull));
    case 'concat':
      return concatenation(args, dialect === 'mysql' && args.some(canBeNull), context);
    case 'concat_ws':
      return concatenation(args, canBeNull(args[0]), context);
    case 'printf':
    case 'format':
      if (dialect !== 'sqlite') return undefined;
      context.expect(slotsOf(args, 'echoes'), { type: PRINTABLE, isHint: true });
      return factOf(TEXT, !alwaysPrints(call.args[0]));
    case 'json_extract':
      if (dialect !== 'sqlite') return undefined;
      context.expect(slotsOf(args, 'echoes'), { type: TEXT, isHint: true });
      return JSON_MEMBER;
    case 'json_build_object':
    case 'jsonb_build_object':
      return jsonObject(call.args, args);
    case 'json_object':
      return dialect === 'postgresql' ? undefined : jsonObject(call.args, args);
    default:
      return undefined;
  }
}

export function concatenation(parts: readonly Fact[], nullable: boolean, context: Context): Fact {
  const echoes = slotsOf(parts, 'echoes');
  context.expect(echoes, { type: PRINTABLE });
  return { ...factOf(TEXT, nullable), carries: [...echoes, ...slotsOf(parts, 'carries')] };
}

function jsonObject(args: readonly Expression[], facts: readonly Fact[]): Fact {
  const members = new Map<string, Fact>();
  for (let at = 0; at < args.length; at += 2) {
    const key = args[at];
    if (key.kind !== 'literal' || key.type !== 'text' || !facts[at + 1]) return factOf({ kind: 'json' }, true);
    members.set(key.text, facts[at + 1]);
  }
  return factOf({ kind: 'json', json: { kind: 'object', members } }, false);
}

function inferListed(call: Call, signature: Signature, args: readonly Fact[], context: Context): Fact {
  const { parameters, returns } = signature;
  const { dialect } = context;
  args.forEach(({ echoes }, at) => {
    const kind = parameters[at] ?? 'any';
    if (kind !== 'any') context.expect(echoes, { type: { kind }, isHint: true });
  });
  const nullable = givesNull(call, signature, args, dialect);
  const carries = args.length === 1 && parameters[0] === 'text' ? [...args[0].echoes, ...args[0].carries] : [];
  if (returns === 'number') return computedFrom(args, numberTypes(args.slice(0, 1), true, dialect), nullable);
  if (returns === 'any') return computedFrom(args, dateTypeOf(call, args), nullable);
  // A part of some bytes is bytes.
  const [first] = args;
  if (/^substr/.test(call.name) && (first.types?.some(({ kind }) => kind === 'binary') ?? true))
    return computedFrom(args, first.types && [TEXT, { kind: 'binary' }], nullable || dialect === 'sqlite');
  // On MySQL, a text function that is given bytes gives bytes.
  const typedBy = dialect === 'mysql' && returns !== 'count' ? slotsOf(args, 'typedBy') : [];
  return { ...factOf(returns === 'count' ? COUNT : { kind: returns }, nullable), carries, typedBy };
}

function dateTypeOf({ name }: Call, [, value]: readonly Fact[]): Fact['types'] {
  const keepsDate = (name === 'date_trunc' || name === 'timezone') && isOfKind(value, 'date', 'datetime');
  return keepsDate ? [{ kind: 'datetime' }] : undefined;
}

function givesNull(call: Call, { nulls, parameters }: Signature, args: readonly Fact[], dialect: Dialect): boolean {
  if (nulls === 'never') return false;
  if (nulls === 'maybe' || args.some(canBeNull)) return true;
  if (nulls === 'strict') return hasLenientOverload(call, args, dialect);
  if (dialect === 'sqlite') return !alwaysGivesDate(call, args);
  return !call.args.every((arg, at) => {
    // An empty format gives null.
    if (parameters[at] === 'text') return arg.kind === 'literal' && arg.type === 'text' && arg.text !== '';
    return parameters[at] === 'datetime' && isOfKind(args[at], 'date', 'datetime') && arg.kind !== 'slot';
  });
}

/** Some functions are only strict for their usual arguments. */
function hasLenientOverload({ name }: Call, args: readonly Fact[], dialect: Dialect): boolean {
  // SQLite gives null for the ceiling of a text.
  if (dialect === 'sqlite') return /^(ceil|ceiling|floor)$/.test(name) && !isNumeric(args[0]);
  if (dialect !== 'postgresql') return false;
  // With a pattern, it gives null when that does not match.
  if (name === 'substring') return !args.slice(1).every(isNumeric);
  const mayBeRange = args[0]?.types?.some(({ typeName = '' }) => typeName.includes('range')) ?? true;
  return (name === 'lower' || name === 'upper') && mayBeRange;
}
