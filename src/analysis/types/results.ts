import type { Cell, Field } from '../../hydrate/creator';
import type { Join, Link, Plan } from '../../hydrate/plan';
import { Planner } from '../../hydrate/planner';
import type { Catalog } from '../../mapper/catalog';
import type { ResultMap } from '../../mapper/model';
import type { Column } from '../../values/column';
import { enumMembers } from '../../values/enums';
import type { Source } from '../mappers/sources';
import { arrayOf, columnType, objectOf, pascalCase, quote, scalarType, union, withoutNull } from './type-text';

export interface ResultNames {
  /** The name of the type of this statement's objects. */
  readonly own: string;
  /** The same for a nested select. */
  of(statementId: string): string;
  /** Declares a type that something points back at. */
  hoist(name: string, type: string): void;
}

interface Context {
  /** The type names of the enclosing objects, each marked once something points at it. */
  readonly ancestors: readonly { readonly name: string; used: boolean }[];
  /** The value that a discriminator column has here. */
  readonly known: ReadonlyMap<number, string>;
}

/** Writes the type of what a result map makes from some columns, by walking the very plan that makes it. */
export class ResultTypes {
  constructor(
    private readonly catalog: Catalog,
    private readonly sources: readonly Source[],
    private readonly names: ResultNames,
  ) {}

  /** `nullable`: a row can be all nulls, which gives null in place of an object. */
  of(map: ResultMap, columns: readonly Column[]): { type: string; nullable: boolean } {
    const { settings, registry } = this.catalog;
    const { root } = new Planner(map, columns, { settings, registry, warn: () => {}, trap: () => {} });
    const type = this.variants(root, { ancestors: [{ name: this.names.own, used: true }], known: new Map() });
    const keepsEmpty = settings.returnInstanceForEmptyRow && !root.isValue;
    return { type: root.isValue ? withoutNull(type) : type, nullable: !keepsEmpty && !this.alwaysExists(root) };
  }

  private alwaysExists({ valueIndexes, links }: Plan): boolean {
    return [...valueIndexes, ...links.flatMap(({ keys }) => keys.map(({ index }) => index))].some(
      (index) => this.sources[index].notNull,
    );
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
    const { column, notNull } = this.sources[cases.cell.index];
    const exhaustive = notNull && column?.enumValues?.every((value) => values.includes(value));
    return union(...types, !exhaustive && this.object(plan, context));
  }

  private object(plan: Plan, context: Context): string {
    if (plan.isValue)
      return plan.map.type === 'array'
        ? `[${plan.fields.map(({ source }) => this.cell(source as Cell, plan, context)).join(', ')}]`
        : this.cell(plan.fields[0].source as Cell, plan, context);
    const typeOf = (field: Field): string => {
      if (typeof field.source !== 'string') return this.cell(field.source, plan, context);
      const same = ({ path }: Join | Link): boolean => path.join('.') === field.path.join('.');
      const join = plan.joins.find(same);
      return join ? this.join(join, context) : this.link(plan.links.find(same) as Link);
    };
    const nest = (fields: readonly Field[], depth: number): string =>
      objectOf(
        [...new Set(fields.map(({ path }) => path[depth]))].map((name) => {
          const own = fields.filter(({ path }) => path[depth] === name);
          const leaf = own.findLast(({ path }) => path.length === depth + 1);
          if (leaf)
            return {
              name,
              type: typeOf(leaf),
              optional: !this.catalog.settings.callSettersOnNulls && typeOf(leaf) !== withoutNull(typeOf(leaf)),
            };
          const present = own.some(
            ({ source }) => source === 'list' || (source !== 'null' && this.sources[source.index].notNull),
          );
          return { name, type: union(nest(own, depth + 1), !present && 'null') };
        }),
      );
    return nest(plan.fields, 0);
  }

  private cell({ index, column, hints = {} }: Cell, plan: Plan, { known }: Context): string {
    const { registry, settings } = this.catalog;
    const source = this.sources[index];
    const reading = registry.readingOf(column, hints);
    const members = hints.javaType && registry.enumOf(hints.javaType);
    const typed = {
      ...column,
      kind: column.kind === 'unknown' ? (source.like?.kind ?? column.kind) : column.kind,
      enumValues: source.column?.enumValues,
    };
    let type = columnType(typed, settings.bigint);
    if (members)
      type = union(
        ...enumMembers(members).map(([, value]) => (typeof value === 'string' ? quote(value) : String(value))),
      );
    else if (typeof reading === 'object') type = 'unknown';
    else if (reading && reading !== 'object' && !(reading === 'string' && typed.enumValues))
      type = scalarType(reading, settings.bigint);
    if (source.isCount && type === 'number | bigint') type = 'number';

    const value = known.get(index);
    if (value !== undefined && value !== 'null' && (type === 'string' || typed.enumValues)) return quote(value);
    if (value !== undefined && type === 'number' && /^-?\d+$/.test(value)) return value;
    const notNull =
      source.notNull ||
      (this.ownsRow(plan, source) && source.column?.nullable === false && !settings.returnInstanceForEmptyRow);
    return union(type, !notNull && 'null');
  }

  /** An object that comes wholly from one outer table, and whose children are joined on after it, only exists when that table's row does. */
  private ownsRow(plan: Plan, { table }: Source): boolean {
    const under = (each: Plan | undefined): number[] =>
      each ? [...each.valueIndexes, ...each.joins.flatMap((join) => under(join.plan()))] : [];
    const follows = (index: number): boolean =>
      this.sources[index].table === table ||
      (this.sources[index].table?.optional === true &&
        (this.sources[index].table?.first ?? 0) > (table?.first ?? Infinity));
    return plan.valueIndexes.every((index) => this.sources[index].table === table) && under(plan).every(follows);
  }

  private join(join: Join, { ancestors }: Context): string {
    const { many, property = '' } = join.mapping;
    if (join.ancestor !== undefined) {
      const ancestor = ancestors[join.ancestor];
      ancestor.used = true;
      return many ? arrayOf(ancestor.name) : ancestor.name;
    }
    const plan = join.plan();
    if (!plan) return many ? 'never[]' : 'null';
    const own = { name: ancestors[ancestors.length - 1].name + pascalCase(property), used: false };
    let type = withoutNull(this.variants(plan, { ancestors: [...ancestors, own], known: new Map() }));
    if (own.used) {
      this.names.hoist(own.name, type);
      type = own.name;
    }
    const present = this.alwaysExists(plan) && (join.notNull?.some((index) => this.sources[index].notNull) ?? true);
    return many ? arrayOf(type) : union(type, !present && 'null');
  }

  private link({ mapping: { select, many } }: Link): string {
    const item = select ? this.names.of(select.statementId) : 'unknown';
    const type = many ? arrayOf(item) : union(item, 'null');
    return select?.lazy ? `Promise<${type}>` : type;
  }
}
