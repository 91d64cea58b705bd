import { hasJoins, isJoined, type Mapping, type ResultMap } from '../mapper/model';
import { Fault } from '../support/errors';
import { ensure, splitList } from '../support/kinds';
import type { Column } from '../values/column';
import { decoderFor } from '../values/decode';
import { reportingLoss } from '../values/write-back';
import type { TypeHints } from '../values/registry';
import { type Cell, readCell } from './creator';
import { compileKey } from './keys';
import { Labels } from './labels';
import { ObjectPlanner } from './object-planner';
import type { Argument, Cases, Join, Plan } from './plan';
import type { Owner, Parts, Planning, PlanOptions, Position } from './planning';
import { mergedParentsReason, unreadRowReason } from './traps';

let plans = 0;

/** Works out, once for a set of columns, how a result map reads them. */
export class Planner implements Planning {
  readonly labels: Labels;
  /** Rows are merged into objects, as opposed to each giving one. */
  readonly merges: boolean;
  readonly root: Plan;
  private readonly trapped = new Set<Plan>();

  constructor(
    map: ResultMap,
    columns: readonly Column[],
    readonly options: PlanOptions,
  ) {
    this.labels = new Labels(columns);
    this.merges = hasJoins(map);
    this.root = this.plan(map, { prefix: '', ancestors: [], via: [], enclosingColumns: new Set() });
    const { duplicates } = this.labels;
    if (duplicates.length > 0 && !this.root.isValue) {
      options.warn(
        `several columns are labelled ${duplicates.map((name) => `"${name}"`).join(', ')}. The first of each wins; give the others an alias.`,
      );
    }
  }

  /** A column that has to be there, read as it is. */
  keyCell(label: string): Cell {
    const index = this.labels.indexOf(label);
    if (index === undefined)
      throw new Fault(`the result has no column "${label}". Its columns are ${this.labels.list()}`);
    const column = this.labels.columns[index];
    return { index, column, read: decoderFor(column, this.options.registry.options) };
  }

  /** Called for each row that such a plan merges, so it is quick after the first. */
  trapMergedParents(plan: Plan): void {
    if (this.trapped.has(plan)) return;
    this.options.trap(mergedParentsReason(plan.map), plan.map.at);
    this.trapped.add(plan);
  }

  trapUnreadRow({ map }: Plan): void {
    this.options.trap(unreadRowReason(map, this.labels.list()), map.at);
  }

  cell(index: number, hints: TypeHints): Cell {
    const column = this.labels.columns[index];
    const { registry, warn } = this.options;
    const read = registry.readerFor(column, hints);
    if (!read || registry.readingOf(column, hints) !== undefined) return { index, column, hints, read };
    const report = (what: string): void =>
      warn(
        `the column "${column.name}" holds ${what}, which would change if it were written back. To keep it, cast the column to text in the select.`,
      );
    return { index, column, hints, read: reportingLoss(read, column, report) };
  }

  private plan(map: ResultMap, position: Position): Plan {
    const kind = this.options.registry.resultKind(map.type);
    const parts =
      kind.kind === 'value' || kind.kind === 'array'
        ? this.valueParts(map, position, kind.kind === 'array')
        : new ObjectPlanner(this).partsOf(map, position, kind);
    const plan: Plan = {
      serial: plans++,
      map,
      prefix: position.prefix,
      depth: position.ancestors.length,
      ...parts,
      keyOf: compileKey(parts.keyIndexes, this.options.settings.returnInstanceForEmptyRow),
      cases: this.casesOf(map, position, () => plan),
    };
    return plan;
  }

  private valueParts(map: ResultMap, { prefix }: Position, asArray: boolean): Parts {
    const [mapping] = [...map.args, ...map.mappings];
    const index =
      mapping?.column === undefined
        ? (this.labels.under(prefix)[0]?.index ?? 0)
        : this.keyCell(prefix + mapping.column).index;
    const cells = asArray
      ? this.labels.columns.map((_, at) => this.cell(at, {}))
      : [this.cell(index, { ...mapping, javaType: mapping?.javaType ?? map.type })];
    const indexes = cells.map((cell) => cell.index);
    return {
      isValue: true,
      fields: cells.map((source) => ({ path: [], source })),
      valueIndexes: indexes,
      needsValue: true,
      mergesBlindly: false,
      keyIndexes: indexes,
      args: undefined,
      joins: [],
      links: [],
      create: asArray ? (row) => cells.map((cell) => readCell(cell, row)) : (row) => readCell(cells[0], row),
    };
  }

  partOf(mapping: Mapping, owner: Owner, args: readonly Mapping[]): Argument {
    const { prefix } = owner.position;
    const path = mapping.property?.split('.') ?? [];
    if (isJoined(mapping))
      return { join: this.join(mapping, path, owner, { mapping, isArgument: args.includes(mapping) }) };
    const columns =
      mapping.select?.keys.map(({ column }) => column) ??
      (mapping.nested ? splitList(mapping.column) : [mapping.column]);
    const index = this.labels.indexOf(prefix + columns[0]);
    // A map serves many selects, and not each of them returns every column.
    if (index === undefined && columns.length === 1 && !mapping.nested) return undefined;
    if (mapping.select || mapping.nested)
      return { link: { mapping, path, keys: columns.map((column) => this.keyCell(prefix + column)) } };
    return { cell: this.cell(index as number, mapping) };
  }

  private join(
    mapping: Mapping & { nested: ResultMap },
    path: readonly string[],
    { map, position, columns }: Owner,
    holder: Position['holder'],
  ): Join {
    const prefix = position.prefix + (mapping.columnPrefix ?? '');
    const ancestors = [...position.ancestors, [...position.via, map]];
    const ancestor = mapping.columnPrefix ? -1 : ancestors.findLastIndex((maps) => maps.includes(mapping.nested));
    const present = ancestor === -1 && this.labels.under(prefix).length > 0;
    const inner = { prefix, ancestors, via: [], holder, enclosingColumns: columns };
    let plan: Plan | undefined;
    return {
      mapping,
      path,
      ancestor: ancestor === -1 ? undefined : ancestor,
      notNull:
        present && mapping.notNullColumns.length > 0
          ? mapping.notNullColumns.map((column) => this.keyCell(prefix + column).index)
          : undefined,
      plan: () => (present ? (plan ??= this.plan(mapping.nested, inner)) : undefined),
    };
  }

  private casesOf(map: ResultMap, position: Position, self: () => Plan): Cases | undefined {
    const { discriminator } = map;
    // As in MyBatis, a circle ends at the first map that is chosen twice. The map that it started from was not chosen.
    if (!discriminator || position.via.includes(map, 1)) return undefined;
    const chosen = new Map<ResultMap, Plan>();
    return {
      cell: this.cell(this.keyCell(position.prefix + discriminator.column).index, discriminator),
      planFor: (value) => {
        const variant = discriminator.cases.get(value);
        if (!variant || variant === map) return self();
        return ensure(chosen, variant, () => this.plan(variant, { ...position, via: [...position.via, map] }));
      },
    };
  }
}
