import type { Catalog } from '../../mapper/catalog';
import { type Formula, type LoopNode, type Slot, type SqlNode, type ValueNode, visit } from '../../template/nodes';
import type { ColumnKind } from '../../values/column';
import { hintsOf } from '../../values/property-type';
import type { TypeHints } from '../../values/registry';
import type { Expectation } from '../infer/context';
import type { SqlType } from '../infer/facts';
import {
  collectionOf,
  formulasOf,
  ITEM,
  type Path,
  pathsIn,
  resolvePath,
  type Surroundings,
  walk,
} from '../mappers/paths';
import type { BoundValue } from './bound-values';
import type { DeclaredParameters } from './declared-parameters';
import { hintsIn, notNullWhen, resolvedPath } from './expression-hints';
import { alternativesOf, quote, union } from './type-text';
import { Usage } from './usage';
import { enumType, type ValueTypes } from './value-types';

const JDBC_KINDS: readonly [RegExp, ColumnKind][] = [
  [/CHAR$|CLOB$/, 'text'],
  [/^BIGINT$/, 'bigint'],
  [/INT$|^INTEGER$/, 'integer'],
  [/^(DECIMAL|NUMERIC)$/, 'decimal'],
  [/^(DOUBLE|FLOAT|REAL)$/, 'double'],
  [/^DATE$/, 'date'],
  [/^TIMESTAMP/, 'datetime'],
  [/^TIME/, 'time'],
  [/^(BIT|BOOLEAN)$/, 'boolean'],
  [/BINARY$|^BLOB$/, 'binary'],
];

type Node = Exclude<SqlNode, string>;

/** Gathers what a statement's dynamic SQL and placeholders say of each place in its parameter. */
export class Gatherer {
  readonly root = new Usage();
  readonly #places = new Map<Slot, { readonly path: Path; readonly isGuarded: boolean }>();
  /** How many branches were around the loop of each list: its items' properties are required relative to that. */
  readonly #loopDepths = new Map<Usage, number>();
  /** The `<bind>`s that only give another name to a place. */
  readonly #renamed = new Map<string, Path | undefined>();

  constructor(
    private readonly expectations: ReadonlyMap<Slot, readonly Expectation[]>,
    private readonly catalog: Catalog,
    private readonly values: ValueTypes,
  ) {}

  add(nodes: readonly SqlNode[]): void {
    walk(nodes, (node, around) => {
      if (node.kind === 'value') this.#addValue(node, around);
      if (node.kind === 'computed') {
        const path = resolvePath([String(node.parts[0]).split(/[.[]/)[0].trim()], around.aliases);
        if (path?.[0]) this.#use(path, around.guards.length);
      }
      for (const formula of formulasOf(node)) this.#addFormula(node, formula, around);
    });
  }

  /** Types the places that no placeholder reads. Call it last. */
  addDeclared(declared: DeclaredParameters, path: Path = []): void {
    const usage = this.root.at(path);
    for (const name of usage.children.keys()) this.addDeclared(declared, [...path, name]);
    const isBound = [...this.#places.values()].some((place) => place.path.join() === path.join());
    const type = usage.isLeaf && path.length > 0 ? declared.at(path) : undefined;
    usage.isDeclared = type !== undefined;
    if (!type || isBound) return;
    // A bare test of a list or an object does not make it a boolean.
    usage.hints.length = 0;
    usage.types.push(this.#namedType(hintsOf(type)) ?? 'unknown');
  }

  /** `undefined` for a placeholder whose value the mapper computes. */
  boundValueOf(slot: Slot): BoundValue | undefined {
    const place = this.#places.get(slot);
    if (!place) return undefined;
    const usage = this.root.at(place.path);
    const type = usage.isLeaf ? usage.derivedType() : 'unknown';
    const mayBeNull = place.path.some((name, at) => {
      const step = this.root.at(place.path.slice(0, at + 1));
      return name === ITEM ? step.acceptsNull('item') : step.mayBeMissing;
    });
    const isOpen =
      place.path.length === 0 || (usage.own.type ?? type) === 'unknown' || slot.path.some(({ indexed }) => indexed);
    const isConverted = typeof this.catalog.registry.conversionOf(slot) === 'object';
    return {
      type: usage.own.type ?? type,
      isWhole: usage.isWhole,
      nullable: isConverted || (!place.isGuarded && (mayBeNull || isOpen)),
    };
  }

  #use(path: Path, depth: number): Usage {
    let usage = this.root;
    let base = 0;
    for (const name of path) {
      if (name === ITEM) base = this.#loopDepths.get(usage) ?? base;
      usage = usage.at([name]);
      usage.required ||= depth === base;
    }
    return usage;
  }

  #addValue({ slot, listOpener }: ValueNode, { aliases, guards }: Surroundings): void {
    const written = slot.path.map(({ name, indexed }) => (indexed && /^\d+$/.test(name) ? ITEM : name));
    const renamed = this.#renamed.get(written[0]);
    const path = resolvePath(written, aliases) ?? (renamed && [...renamed, ...written.slice(1)]);
    if (!path) return;
    const usage = this.#use(path, guards.length);
    const isList = listOpener !== undefined && !path.includes(ITEM);
    if (isList) usage.container = 'inList';
    usage.generated ||= slot.mode === 'OUT';
    const expectations = this.expectations.get(slot) ?? [];
    usage.nullable ||= expectations.some(({ acceptsNull }) => acceptsNull);
    this.#addTypes(isList ? usage.at([ITEM]) : usage, slot, expectations);
    const guarded = guards.flatMap((test) => (test ? notNullWhen(test.expression, aliases) : []));
    this.#places.set(slot, { path, isGuarded: guarded.some((each) => each.join() === path.join()) });
  }

  /** The mapper's `javaType` or handler wins, then what the value meets, then its `jdbcType`, and then any hint. */
  #addTypes(usage: Usage, slot: Slot, expectations: readonly Expectation[]): void {
    const { values } = this;
    const typed = expectations.filter((each): each is Expectation & { type: SqlType } => each.type !== undefined);
    const met = typed.filter(({ isHint }) => !isHint);
    const named = this.#namedType(slot);
    // The user's type is that of the column's values, and not of what a javaType is converted from.
    const keepsValues = (type: SqlType): boolean =>
      named === undefined ||
      named === 'unknown' ||
      alternativesOf(values.ofKind({ kind: type.kind })).some((each) => alternativesOf(named).includes(each));
    for (const { type } of met.filter((each) => keepsValues(each.type))) {
      const own = type.override && values.ofOverride(type.override);
      if (own)
        usage.columnOverrides.push(
          type.kind === 'array' && !type.typeName?.startsWith('_') ? `readonly (${own})[]` : own,
        );
    }
    if (named !== undefined) return void usage.types.push(named);

    const jdbcKind = JDBC_KINDS.find(([names]) => names.test(slot.jdbcType ?? ''))?.[1];
    // A result map reads such a column as a boolean, and that has to go back in.
    const alsoFlag = jdbcKind === 'boolean' && 'boolean';
    usage.types.push('unknown', ...met.map(({ type }) => union(values.accepted(type), alsoFlag)));
    usage.isWhole ||= met.some(
      ({ type, isOperand }) => !isOperand && (type.kind === 'integer' || type.kind === 'bigint'),
    );
    if (met.length > 0) return;
    if (jdbcKind)
      usage.hints.push(values.accepted({ kind: jdbcKind, typeName: jdbcKind === 'text' ? 'printable' : undefined }));
    else usage.hints.push(...typed.map(({ type }) => values.accepted(type)));
  }

  #namedType(hints: TypeHints): string | undefined {
    const { registry } = this.catalog;
    // `#{status.code}` binds `status` through the handler `Status#code`.
    const name = hints.javaType ?? /^(.+)#/.exec(hints.typeHandler ?? '')?.[1];
    const members = name && registry.enumOf(name);
    if (members) return enumType(members);
    const conversion = registry.conversionOf(hints);
    if (!conversion || conversion === 'object') return undefined;
    if (typeof conversion !== 'string') return 'unknown';
    const wider = { decimal: 'number', date: 'Date', bytes: 'Uint8Array', long: 'number | bigint' } as Record<
      string,
      string
    >;
    return union(this.values.ofScalar(conversion), wider[conversion]);
  }

  #addFormula(node: Node, { expression }: Formula, { aliases, guards }: Surroundings): void {
    const depth = guards.length;
    const plain = resolvedPath(expression, aliases);
    const looped = node.kind === 'loop' ? collectionOf(node, aliases) : undefined;
    if (node.kind === 'loop' && looped?.path) {
      const usage = this.#use(looped.path, (node.nullable ?? this.catalog.settings.nullableOnForEach) ? -1 : depth);
      usage.container = looped.view || usesKeys(node) ? 'map' : 'list';
      this.#loopDepths.set(usage, depth);
    } else if (node.kind === 'substitution' && plain) {
      const free = node.identifier ? 'string' : 'string | number';
      const type = node.allow ? union(...node.allow.map(allowedType)) : free;
      this.#use(plain, node.allow || node.identifier ? depth : -1).types.push(type);
    } else {
      const isTest = node.kind === 'choice';
      for (const read of pathsIn(expression, aliases)) this.#use(read, isTest ? -1 : depth).tested ||= isTest;
    }
    // A name that is bound twice, or in a branch, may stand for something else.
    if (node.kind === 'bind')
      this.#renamed.set(node.name, this.#renamed.has(node.name) || depth > 0 ? undefined : plain);
    for (const [path, type] of hintsIn(expression, aliases, node.kind === 'choice' ? 'boolean' : undefined))
      this.root.at(path).hints.push(type);
  }
}

const allowedType = (value: string): string => union(quote(value), /^\d+$/.test(value) && value);

/** `${key} = #{value}`: the index is a name, so the collection is a map. */
function usesKeys({ index, body }: LoopNode): boolean {
  let found = false;
  visit(body, (node) => {
    const position = body.indexOf(node);
    const startsWord = position !== -1 && !/\w$/.test(String(body[position - 1] ?? ''));
    found ||=
      typeof node !== 'string' &&
      node.kind === 'substitution' &&
      node.formula.text === index &&
      (startsWord || node.identifier || !!node.allow);
  });
  return found;
}
