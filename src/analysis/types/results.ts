import type { Cell, Field } from '../../hydrate/creator';
import type { Argument, Join, Link, Plan } from '../../hydrate/plan';
import type { Planner } from '../../hydrate/planner';
import type { ResultMap } from '../../mapper/model';
import type { ResolvedSettings } from '../../mapper/settings';
import type { Class } from '../../support/kinds';
import type { Column } from '../../values/column';
import type { TypeRegistry } from '../../values/registry';
import { type Side, sidesProvenBy } from '../infer/facts';
import { constructed, firstValueOf } from './instances';
import type { ResultColumn } from './result-columns';
import { alternativesOf, arrayOf, type Member, objectOf, pascalCase, quote, union, withoutNull } from './type-text';
import { enumType, type ValueTypes } from './value-types';

export interface ResultNames {
  /** The name of the type of this statement's objects. */
  readonly own: string;
  /** The same for a nested select. */
  of(statementId: string): string;
  /** The same for an item of its list, which may be null. */
  itemOf(statementId: string): string;
  /** Declares a type that something points back at. */
  hoist(name: string, type: string): void;
  /** Tells of the type that a joined map has here. */
  noteJoined(map: ResultMap, type: string): void;
}

export interface ResultType {
  readonly type: string;
  /** A row can be all nulls, which gives null in place of an object. */
  readonly nullable: boolean;
}

export interface ResultOptions {
  readonly planner: Planner;
  readonly values: ValueTypes;
  readonly names: ResultNames;
}

interface Context {
  /** The type names of the enclosing objects, each marked once something points at it. */
  readonly ancestors: readonly { readonly name: string; used: boolean }[];
  /** The value that a discriminator column has here. */
  readonly known: ReadonlyMap<number, string>;
  /** The outer joins that have found a partner, or else this object would not exist. */
  readonly present: ReadonlySet<Side>;
  /** The object is passed to a constructor. */
  readonly isArgument?: boolean;
}

const NO_SIDES: ReadonlySet<Side> = new Set();
/** A column that follows a value of any type has them all, which says no more than `unknown`. */
const MOST_KINDS = 4;

/** Writes the type of what a result map makes from some columns, by walking the very plan that makes it. */
export class ResultTypes {
  private readonly settings: ResolvedSettings;
  private readonly registry: TypeRegistry;

  constructor(
    private readonly options: ResultOptions,
    private readonly columns: readonly ResultColumn[],
  ) {
    this.settings = options.planner.options.settings;
    this.registry = options.planner.options.registry;
  }

  ofRows(): ResultType {
    const { planner, names } = this.options;
    const { root } = planner;
    const ancestors = [{ name: names.own, used: true }];
    const type = this.variants(root, { ancestors, known: new Map(), present: NO_SIDES });
    const keepsEmpty = this.settings.returnInstanceForEmptyRow && !root.isValue && !root.args;
    return {
      type: root.isValue ? withoutNull(type) : type,
      nullable: !keepsEmpty && !this.alwaysExists(root, NO_SIDES),
    };
  }

  private hasValue(index: number, present: ReadonlySet<Side>): boolean {
    const { nullable, sides } = this.columns[index].fact;
    return !nullable && sides.every((side) => present.has(side));
  }

  private alwaysExists(plan: Plan, present: ReadonlySet<Side>): boolean {
    return ownIndexes(plan).some((index) => this.hasValue(index, present));
  }

  /** An object exists when one of its columns, or of its children's, has a value. Whichever that is, these are present. */
  private sidesOf(plan: Plan): ReadonlySet<Side> {
    const witnesses = this.settings.returnInstanceForEmptyRow ? undefined : witnessesOf(plan);
    const [first = NO_SIDES, ...rest] = (witnesses ?? []).map((index) => sidesProvenBy(this.columns[index].fact));
    return new Set([...first].filter((side) => rest.every((other) => other.has(side))));
  }

  private variants(plan: Plan, context: Context): string {
    const { cases, map } = plan;
    if (!cases || !map.discriminator) return this.object(plan, context);
    const values = [...map.discriminator.cases.keys()];
    const types = values.map((value) => {
      const chosen = cases.planFor(value);
      const known = { ...context, known: new Map([...context.known, [cases.cell.index, value]]) };
      return chosen === plan ? this.object(plan, known) : this.variants(chosen, known);
    });
    const { index, column } = cases.cell;
    const labels = this.options.values.labelsOf(column, this.columns[index].fact);
    const exhaustive = this.hasValue(index, NO_SIDES) && labels?.every((label) => values.includes(label));
    return union(...types, !exhaustive && this.object(plan, context));
  }

  private object(plan: Plan, around: Context): string {
    const context = { ...around, present: this.sidesOf(plan) };
    if (plan.isValue) {
      const cells = plan.fields.map(({ source }) => this.cell(source as Cell, context));
      return plan.map.type === 'array' ? `[${cells.join(', ')}]` : cells[0];
    }
    const typeOf = (field: Field): string => {
      if (typeof field.source !== 'string') return this.cell(field.source, context);
      const same = ({ path }: Join | Link): boolean => path.join('.') === field.path.join('.');
      const join = plan.joins.find(same);
      return join ? this.join(join, context) : this.link(plan.links.find(same) as Link);
    };
    const isFilled = ({ source }: Field): boolean =>
      source === 'list' || (source !== 'null' && this.hasValue(source.index, context.present));
    const { callSettersOnNulls } = this.settings;
    const kind = this.registry.resultKind(plan.map.type);
    const type = kind.kind === 'class' ? kind.class : undefined;
    const made = type && plan.args && constructed(type, plan, this.options.planner, around.isArgument ?? false);
    const membersOf = (fields: readonly Field[], depth: number): Member[] =>
      [...new Set(fields.map(({ path }) => path[depth]))].map((name) => {
        const own = fields.filter(({ path }) => path[depth] === name);
        const leaf = own.findLast(({ path }) => path.length === depth + 1);
        const whole = leaf ? typeOf(leaf) : union(objectOf(membersOf(own, depth + 1)), !own.some(isFilled) && 'null');
        const mayBeNull = whole !== withoutNull(whole);
        if (mayBeNull && leaf?.skipsNull) return primitiveMember(leaf, whole, type);
        return {
          name,
          type: whole,
          optional: mayBeNull && (!callSettersOnNulls || own.every(({ skipsNull }) => skipsNull)),
        };
      });
    const filled = membersOf([...plan.fields, ...(made?.automatic ?? [])], 0);
    if (!made) return objectOf(filled);

    const kept = [...made.kept].map(([name, at]) => ({ name, type: this.argument(plan.args?.[at], context) }));
    const others = made.others.map((name) => ({ name, type: 'unknown' }));
    // What is set after the constructor has run takes the place of what that set.
    return objectOf([...new Map([...kept, ...others, ...filled].map((member) => [member.name, member])).values()]);
  }

  private argument(argument: Argument, context: Context): string {
    if (!argument) return 'null';
    if ('cell' in argument) return this.cell(argument.cell, context);
    if ('join' in argument) return this.join(argument.join, context, true);
    // With no key there is no select, and then not even a list.
    const hasKey = argument.link.keys.some(({ index }) => this.hasValue(index, context.present));
    return union(this.link(argument.link), !hasKey && 'null');
  }

  private cell(cell: Cell, { known, present }: Context): string {
    const { forms, ownType } = this.columns[cell.index];
    const derived = union(...forms.map((column) => this.valueType(cell, column)));
    const isOpen = new Set(forms.map(({ kind }) => kind)).size > MOST_KINDS;
    const type = ownType ?? (isOpen ? 'unknown' : derived);

    const value = known.get(cell.index);
    if (value !== undefined && value !== 'null') {
      if (type === 'string' || alternativesOf(type).includes(quote(value))) return quote(value);
      if (type === 'number' && /^-?\d+$/.test(value)) return value;
    }
    return union(type, !this.hasValue(cell.index, present) && 'null');
  }

  private valueType({ index, hints = {} }: Cell, column: Column): string {
    const { registry } = this;
    const { values } = this.options;
    const { fact } = this.columns[index];
    const members = hints.javaType && registry.enumOf(hints.javaType);
    if (members) return enumType(members);
    const reading = registry.readingOf(column, hints);
    const own = values.overrideOf(fact);
    if (typeof reading === 'object' || reading === 'json') return own ?? 'unknown';
    const natural = values.ofColumn(column, fact);
    const keepsText = reading === 'string' && (column.kind === 'array' || values.labelsOf(column, fact) !== undefined);
    if (!reading || reading === 'object' || keepsText) return own ?? natural;
    // The user's type is that of the column's values, and not of what a javaType makes of them.
    const converted = values.ofScalar(reading, fact);
    return own && converted === natural ? own : converted;
  }

  private join(join: Join, { ancestors, present }: Context, isArgument = false): string {
    const { many, property = '' } = join.mapping;
    if (join.ancestor !== undefined) {
      const ancestor = ancestors[join.ancestor];
      ancestor.used = true;
      return many ? arrayOf(ancestor.name) : ancestor.name;
    }
    const plan = join.plan();
    if (!plan) return many ? 'never[]' : 'null';
    const own = { name: ancestors[ancestors.length - 1].name + pascalCase(property), used: false };
    const inner: Context = { ancestors: [...ancestors, own], known: new Map(), present, isArgument };
    let type = withoutNull(this.variants(plan, inner));
    this.options.names.noteJoined(plan.map, type);
    if (own.used) {
      this.options.names.hoist(own.name, type);
      type = own.name;
    }
    const isThere =
      this.alwaysExists(plan, present) && (join.notNull?.some((index) => this.hasValue(index, present)) ?? true);
    return many ? arrayOf(type) : union(type, !isThere && 'null');
  }

  private link({ mapping: { select, many } }: Link): string {
    if (!select) return many ? 'unknown[]' : 'unknown';
    const { names } = this.options;
    const type = many ? arrayOf(names.itemOf(select.statementId)) : union(names.of(select.statementId), 'null');
    return select.lazy ? `Promise<${type}>` : type;
  }
}

/** A NULL leaves a primitive as it was: at the first value that its class gives it, or else missing. */
function primitiveMember({ path, holders }: Field, type: string, own: Class | undefined): Member {
  const name = path[path.length - 1];
  const holder = path.length === 1 ? own : holders?.at(-1);
  const first = holder && firstValueOf(holder, name);
  const value = withoutNull(type);
  if (first === undefined) return { name, type: value, optional: true };
  return { name, type: union(value, first === null ? 'null' : typeof first) };
}

/** The columns by which an object certainly exists. With a constructor, only its arguments count. */
function ownIndexes({ args, valueIndexes, links }: Plan): number[] {
  if (args) return args.flatMap((arg) => (arg && 'cell' in arg ? arg.cell.index : []));
  return [...valueIndexes, ...links.flatMap(({ keys }) => keys.map(({ index }) => index))];
}

/** The columns that can make an object exist, or `undefined` if a discriminator or a nested select has a say. */
function witnessesOf(plan: Plan): number[] | undefined {
  if (plan.args?.some((arg) => arg && 'link' in arg)) return undefined;
  const joins = plan.args?.flatMap((arg) => (arg && 'join' in arg ? arg.join : [])) ?? plan.joins;
  const children = joins.flatMap((join) => join.plan() ?? []);
  const lists = children.map((child) => (child.cases ? undefined : witnessesOf(child)));
  return lists.includes(undefined) ? undefined : [...ownIndexes(plan), ...(lists.flat() as number[])];
}
