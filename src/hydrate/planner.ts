import { hasJoins, isJoined, type Mapping, type ResultMap } from '../mapper/model';
import type { ResolvedSettings } from '../mapper/settings';
import { Fault } from '../support/errors';
import { type Class, ensure, splitList } from '../support/kinds';
import { suggest } from '../support/suggest';
import type { Column, Row } from '../values/column';
import { decoderFor } from '../values/decode';
import type { TypeHints, TypeRegistry } from '../values/registry';
import { autoMap } from './auto-mapping';
import { parameterNames, writableProperties } from './classes';
import { type Cell, compileCreator, compileFiller, type Field, readCell } from './creator';
import { compileKey } from './keys';
import { camelCase, Labels } from './labels';
import type { Argument, Cases, Join, Link, Plan } from './plan';

export interface PlanOptions {
  readonly settings: ResolvedSettings;
  readonly registry: TypeRegistry;
  warn(message: string): void;
}

/** Where a map stands: its prefix, and for each enclosing object the maps that it answers to. */
interface Position {
  readonly prefix: string;
  readonly ancestors: readonly (readonly ResultMap[])[];
  /** The maps whose discriminators led here. */
  readonly via: readonly ResultMap[];
}

let plans = 0;

const isCell = (source: Field['source']): source is Cell => typeof source !== 'string';

/** Works out, once for a set of columns, how a result map reads them. */
export class Planner {
  readonly labels: Labels;
  /** Rows are merged into objects, as opposed to each giving one. */
  readonly merges: boolean;
  readonly root: Plan;

  constructor(
    map: ResultMap,
    columns: readonly Column[],
    readonly options: PlanOptions,
  ) {
    this.labels = new Labels(columns);
    this.merges = hasJoins(map);
    this.root = this.plan(map, { prefix: '', ancestors: [], via: [] });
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

  private cell(index: number, hints: TypeHints): Cell {
    const column = this.labels.columns[index];
    return { index, column, hints, read: this.options.registry.readerFor(column, hints) };
  }

  private plan(map: ResultMap, position: Position): Plan {
    const kind = this.options.registry.resultKind(map.type);
    const parts =
      kind.kind === 'value' || kind.kind === 'array'
        ? this.valueParts(map, position, kind.kind === 'array')
        : this.objectParts(map, position, kind.kind === 'class' ? kind.class : undefined, kind.kind === 'map');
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

  private valueParts(
    map: ResultMap,
    { prefix }: Position,
    asArray: boolean,
  ): Omit<Plan, 'serial' | 'map' | 'prefix' | 'depth' | 'keyOf' | 'cases'> {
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
      keyIndexes: indexes,
      args: undefined,
      joins: [],
      links: [],
      create: asArray ? (row) => cells.map((cell) => readCell(cell, row)) : (row) => readCell(cells[0], row),
    };
  }

  private objectParts(
    map: ResultMap,
    position: Position,
    type: Class | undefined,
    keepsLabels: boolean,
  ): ReturnType<Planner['valueParts']> {
    const { settings, warn } = this.options;
    const { prefix } = position;
    // A plain object has no constructor, so its arguments are properties.
    const named = (arg: Mapping, at: number): Mapping => ({
      ...arg,
      property: arg.property ?? camelCase(arg.select ? arg.select.keys[0].column : (arg.column ?? `arg${at}`)),
    });
    const mappings = type ? map.mappings : [...map.args.map(named), ...map.mappings];
    const fields: Field[] = [];
    const joins: Join[] = [];
    const links: Link[] = [];
    for (const mapping of mappings) {
      const part = mapping.property === undefined ? undefined : this.partOf(mapping, map, position);
      const path = mapping.property?.split('.') ?? [];
      if (part && 'cell' in part) fields.push({ path, source: part.cell });
      else if (part) fields.push({ path, source: mapping.many ? 'list' : 'null' });
      if (part && 'join' in part) joins.push(part.join);
      if (part && 'link' in part) links.push(part.link);
    }

    const auto =
      map.autoMapping ??
      (this.merges ? settings.autoMappingBehavior === 'FULL' : settings.autoMappingBehavior !== 'NONE');
    const withAuto = (instance: (() => object) | undefined): Field[] => {
      if (!auto) return fields;
      const properties = instance && writableProperties(instance());
      if (properties?.length === 0 && map.mappings.length + map.args.length === 0) {
        throw new Fault(
          `a new ${map.type} has no properties to fill. Give its fields a value, or compile with useDefineForClassFields`,
        );
      }
      const mapped = autoMap(map, prefix, this.labels, { keepsLabels, properties }, settings, warn).map(
        ({ index, path }) => ({ path, source: this.cell(index, {}) }),
      );
      return [
        ...fields.filter(({ source }) => isCell(source)),
        ...mapped,
        ...fields.filter(({ source }) => !isCell(source)),
      ];
    };

    const construct = type && map.args.length > 0 ? constructorOf(type, map.args) : undefined;
    const all = construct ? fields : withAuto(type && (() => Reflect.construct(type, []) as object));
    const valueIndexes = all
      .map(({ source }) => source)
      .filter(isCell)
      .map(({ index }) => index);
    let fill: ReturnType<typeof compileFiller> | undefined;
    return {
      isValue: false,
      fields: all,
      valueIndexes,
      keyIndexes: this.keyIndexesOf(map, prefix, valueIndexes),
      args:
        construct && map.args.map((arg) => this.partOf(arg, map, position) ?? void this.keyCell(prefix + arg.column)),
      joins,
      links,
      create: !construct
        ? compileCreator(all, type, settings.callSettersOnNulls)
        : (row: Row, args = []) => {
            const instance = construct(args);
            // Such a class only shows its properties once it has been made with real arguments.
            return (fill ??= compileFiller(
              withAuto(() => instance),
              settings.callSettersOnNulls,
            ))(instance, row);
          },
    };
  }

  private keyIndexesOf(map: ResultMap, prefix: string, valueIndexes: readonly number[]): readonly number[] {
    const mappings = [...map.args, ...map.mappings];
    if (mappings.length === 0) return valueIndexes;
    const identifying = mappings.some(({ isId }) => isId) ? mappings.filter(({ isId }) => isId) : mappings;
    return identifying.flatMap(({ column, nested, select }) =>
      nested || select ? [] : (this.labels.indexOf(prefix + column) ?? []),
    );
  }

  private partOf(mapping: Mapping, map: ResultMap, position: Position): Argument {
    const { prefix } = position;
    const path = mapping.property?.split('.') ?? [];
    if (isJoined(mapping)) return { join: this.join(mapping, path, map, position) };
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
    map: ResultMap,
    position: Position,
  ): Join {
    const prefix = position.prefix + (mapping.columnPrefix ?? '');
    const ancestors = [...position.ancestors, [...position.via, map]];
    const ancestor = mapping.columnPrefix ? -1 : ancestors.findLastIndex((maps) => maps.includes(mapping.nested));
    const present = ancestor === -1 && this.labels.under(prefix).length > 0;
    let plan: Plan | undefined;
    return {
      mapping,
      path,
      ancestor: ancestor === -1 ? undefined : ancestor,
      notNull:
        present && mapping.notNullColumns.length > 0
          ? mapping.notNullColumns.map((column) => this.keyCell(prefix + column).index)
          : undefined,
      plan: () => (present ? (plan ??= this.plan(mapping.nested, { prefix, ancestors, via: [] })) : undefined),
    };
  }

  private casesOf(map: ResultMap, position: Position, self: () => Plan): Cases | undefined {
    const { discriminator } = map;
    if (!discriminator || position.via.includes(map)) return undefined;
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

/** Arguments go by position, by name, or as one object of names when that is what the constructor takes. */
function constructorOf(type: Class, args: readonly Mapping[]): (values: readonly unknown[]) => object {
  const make = (values: readonly unknown[]): object => Reflect.construct(type, values) as object;
  if (args[0].property === undefined) return make;
  const given = args.map(({ property = '' }) => property);
  const names = parameterNames(type);
  const unknown = given.find((name) => !names.includes(name));
  if (unknown === undefined) return (values) => make(names.map((name) => values[given.indexOf(name)]));
  if (names.length === 1 && (names[0] === '' || given.length > 1))
    return (values) => make([Object.fromEntries(given.map((name, at) => [name, values[at]]))]);
  throw new Fault(`the constructor of ${type.name} has no parameter "${unknown}".${suggest(unknown, names)}`);
}
