import { isJoined, type Mapping, type ResultMap } from '../mapper/model';
import { Fault } from '../support/errors';
import type { Class } from '../support/kinds';
import type { ResultKind } from '../values/registry';
import { type AutoConstructor, autoConstructor, type Candidate, nearMissOf } from './auto-constructor';
import { autoMap, type AutoTarget } from './auto-mapping';
import { blankInstance, requiredParameterCount, writableProperties } from './classes';
import { argumentsAsProperties, constructorOf } from './constructors';
import { type Cell, compileCreator, type Field, valueAt } from './creator';
import { autoCreator, constructThenFill } from './instances';
import type { Join, Link, Plan } from './plan';
import type { Owner, Parts, Planning, Position } from './planning';
import { cannotTellParentsApart, joinsCollection, parentColumnsReason } from './traps';
import { automaticField, typedArguments, typedField } from './typed-fields';

/** What the mappings of a map give. */
interface Members {
  readonly fields: readonly Field[];
  readonly joins: readonly Join[];
  readonly links: readonly Link[];
}

/** How an object comes to be. */
interface Making extends Members, Pick<Plan, 'create'> {
  readonly args?: Plan['args'];
  readonly valueIndexes?: readonly number[];
  /** Its constructor cannot do without arguments. */
  readonly wantsValues?: boolean;
}

const isCell = (source: Field['source']): source is Cell => typeof source !== 'string';

const indexesOf = (fields: readonly Field[]): number[] =>
  fields.flatMap(({ source }) => (isCell(source) ? source.index : []));

/** Works out how the object of one result map is made, and which columns fill it. */
export class ObjectPlanner {
  constructor(private readonly planning: Planning) {}

  partsOf(map: ResultMap, position: Position, kind: ResultKind): Parts {
    const owner = { map, position, columns: new Set(position.enclosingColumns) };
    const making = this.makingOf(owner, kind);
    const { fields, joins, links, args, create, valueIndexes = indexesOf(fields) } = making;
    const keyIndexes = this.keyIndexesOf(map, position.prefix, valueIndexes);
    const argIndexes = args?.flatMap((arg) => (arg && 'cell' in arg ? arg.cell.index : [])) ?? [];
    for (const index of [...valueIndexes, ...keyIndexes, ...argIndexes]) owner.columns.add(index);

    const keepsEmpty = this.planning.options.settings.returnInstanceForEmptyRow;
    const standsAlone = making.wantsValues === true || joins.length + links.length === 0;
    const needsValue = args !== undefined || (standsAlone && !keepsEmpty);
    // Further down, an association repeats with its parent, and any object with the rows of another collection.
    const { holder, ancestors } = position;
    const isParent = !holder || (holder.mapping.many && joinsCollection(map, new Set(ancestors.flat())));
    const mergesBlindly = isParent && cannotTellParentsApart(map);
    return { isValue: false, fields, valueIndexes, needsValue, mergesBlindly, keyIndexes, args, joins, links, create };
  }

  private makingOf(owner: Owner, kind: ResultKind): Making {
    if (kind.kind !== 'class') return this.plainObject(owner, kind);
    return owner.map.args.length > 0 ? this.withArguments(owner, kind.class) : this.instance(owner, kind.class);
  }

  private plainObject({ map: declared, position, columns }: Owner, { kind }: ResultKind): Making {
    const { settings } = this.planning.options;
    const { holder, enclosingColumns } = position;
    const map = { ...declared, args: argumentsAsProperties(declared.args, declared.mappings) };
    const members = this.membersOf([...map.args, ...map.mappings], { map: declared, position, columns }, map.args);
    // A Java class would only take the columns that it has properties for. A plain object has no such limit.
    const sharesColumns = kind === 'plain' && holder !== undefined && !holder.mapping.columnPrefix;
    const isDiscreet =
      sharesColumns && holder.isArgument && !(map.autoMapping ?? settings.autoMappingBehavior === 'FULL');
    const skipped = isDiscreet ? enclosingColumns : new Set<number>();
    const automatic = this.autoFields(map, position, { keepsLabels: kind === 'map', properties: undefined, skipped });
    const taken = sharesColumns ? indexesOf(automatic).filter((index) => enclosingColumns.has(index)) : [];
    if (holder && taken.length > 0) {
      const labels = taken.map((index) => this.planning.labels.columns[index].name);
      this.planning.options.trap(parentColumnsReason(holder.mapping, labels), holder.mapping.at);
    }
    const fields = withAutomatic(members.fields, automatic);
    const named = indexesOf(members.fields);
    return {
      ...members,
      fields,
      valueIndexes: isDiscreet && named.length > 0 ? named : undefined,
      create: compileCreator(fields, undefined, settings.callSettersOnNulls),
    };
  }

  /** An instance whose map has a `<constructor>`. */
  private withArguments(owner: Owner, type: Class): Making {
    const { map, position } = owner;
    const list = map.args.find((arg) => arg.many && isJoined(arg));
    if (list) {
      throw new Fault(
        `a constructor cannot take a list from joined rows, since ${type.name} is made at the first of them. Use a <collection>, or an <arg> with a select`,
      );
    }
    const construct = constructorOf(type, map.args);
    const members = keepingItems(this.membersOf(map.mappings, owner));
    const fieldsFor = (instance: object): Field[] =>
      withAutomatic(members.fields, this.classFields(owner, writableProperties(instance), []));
    return {
      ...members,
      args: map.args.map(
        (arg) => this.planning.partOf(arg, owner, map.args) ?? void this.planning.keyCell(position.prefix + arg.column),
      ),
      create: constructThenFill((_, args = []) => construct(args), fieldsFor, this.planning.options.settings),
    };
  }

  /** An instance whose map has no `<constructor>`. */
  private instance(owner: Owner, type: Class): Making {
    const { map, position } = owner;
    const { settings } = this.planning.options;
    const isAutomatic = this.isAutomatic(map, position);
    const hasAssociation = map.mappings.some(({ many, nested, select }) => !many && (nested ?? select));
    const needsLook = isAutomatic || hasAssociation || requiredParameterCount(type) > 0;
    const blank = needsLook ? blankInstance(type) : {};
    const properties = blank && writableProperties(blank);
    const mappings = map.mappings.map((mapping) => asClassHasIt(mapping, blank));
    const members = keepingItems(this.membersOf(mappings, owner));

    const found = this.autoConstructorOf(owner, type, members.fields, properties);
    if (found instanceof Fault) return this.failing(members, position, found);
    const auto = found && typedArguments(map, type, found, this.planning);
    const passed = auto?.args.filter((arg) => arg !== undefined) ?? [];
    const isPassed = ({ path, source }: Field): boolean =>
      isCell(source) && passed.some(({ name }) => name === path.join('.'));
    const fieldsFor = (own: readonly string[]): Field[] =>
      withAutomatic(members.fields, this.classFields(owner, own, passed)).filter((field) => !isPassed(field));
    if (!auto && isAutomatic && properties?.length === 0 && mappings.length === 0) {
      throw new Fault(
        `a new ${map.type} has no properties to fill. Give its fields a value, or compile with useDefineForClassFields`,
      );
    }
    const set = properties ? fieldsFor(properties) : members.fields.filter((field) => !isPassed(field));
    if (!auto) return { ...members, fields: set, create: compileCreator(set, type, settings.callSettersOnNulls) };

    const fields = [...passed.map(({ name, cell }) => ({ path: [name], source: cell })), ...set];
    if (properties) return { ...members, fields, create: autoCreator(type, auto, set, settings) };
    const construct = autoCreator(type, auto, [], settings);
    const create = constructThenFill(construct, (instance) => fieldsFor(writableProperties(instance)), settings);
    return { ...members, fields, create, wantsValues: true };
  }

  /** It only fails at a row. There may be none, or a discriminator may choose another map for each. */
  private failing(members: Members, { prefix }: Position, fault: Fault): Making {
    const valueIndexes = this.planning.labels.under(prefix).map(({ index }) => index);
    const create = (): never => {
      throw fault;
    };
    return { ...members, valueIndexes, create, wantsValues: true };
  }

  private autoConstructorOf(
    { map, position }: Owner,
    type: Class,
    fields: readonly Field[],
    properties: readonly string[] | undefined,
  ): AutoConstructor | Fault | undefined {
    const { settings } = this.planning.options;
    const { prefix, holder, enclosingColumns } = position;
    if (requiredParameterCount(type) === 0) return undefined;
    const mapped = fields.flatMap(({ path, source }) => (isCell(source) ? { name: path.join('.'), cell: source } : []));
    const relations = fields.filter(({ source }) => !isCell(source)).map(({ path }) => path[0]);
    const candidates = (under: string): Candidate[] =>
      this.planning.labels.under(under).map(({ index, name }) => ({ name, cell: this.planning.cell(index, {}) }));
    // As in MyBatis, a join does not turn this off. But a class that its map can fill stays off its parent's columns.
    const isOn = map.autoMapping ?? settings.autoMappingBehavior !== 'NONE';
    const sharesColumns = holder !== undefined && !holder.mapping.columnPrefix;
    const keepsToMap = sharesColumns && properties && mapped.length > 0 && !this.isAutomatic(map, position);
    if (!isOn || keepsToMap) {
      if (properties) return undefined;
      return autoConstructor({ type, properties, mapped, relations, columns: [], leading: [] }, settings);
    }
    const all = candidates('');
    const end = all.findIndex(({ cell }) => enclosingColumns.has(cell.index));
    const leading = end === -1 ? all : all.slice(0, end);
    const offer = { type, properties, mapped, relations, columns: candidates(prefix), leading };
    const found = autoConstructor(offer, settings);
    const nearMiss = found && !(found instanceof Fault) ? nearMissOf(offer, found) : undefined;
    if (nearMiss) this.planning.options.trap(nearMiss, map.at);
    return found;
  }

  /** `args` are those of the mappings that stand in a `<constructor>`. */
  private membersOf(mappings: readonly Mapping[], owner: Owner, args: readonly Mapping[] = []): Members {
    const fields: Field[] = [];
    const joins: Join[] = [];
    const links: Link[] = [];
    for (const mapping of mappings) {
      const part = mapping.property === undefined ? undefined : this.planning.partOf(mapping, owner, args);
      const path = mapping.property?.split('.') ?? [];
      if (part && 'cell' in part) fields.push({ path, source: part.cell });
      else if (part) fields.push({ path, source: mapping.many ? 'list' : 'null' });
      if (part && 'join' in part) joins.push(part.join);
      if (part && 'link' in part) links.push(part.link);
    }
    const { registry } = this.planning.options;
    return { fields: fields.map((field) => typedField(owner.map, field, registry)), joins, links };
  }

  /** As in MyBatis, the map of a constructor's argument does not count as joined. */
  private isAutomatic({ autoMapping }: ResultMap, { holder }: Position): boolean {
    const { autoMappingBehavior } = this.planning.options.settings;
    const isJoinedMap = this.planning.merges && !holder?.isArgument;
    return autoMapping ?? (isJoinedMap ? autoMappingBehavior === 'FULL' : autoMappingBehavior !== 'NONE');
  }

  private autoFields(map: ResultMap, position: Position, target: AutoTarget): Field[] {
    if (!this.isAutomatic(map, position)) return [];
    const { settings, warn } = this.planning.options;
    const found = autoMap(map, position.prefix, this.planning.labels, target, settings, warn);
    return found.flatMap((mapped) => automaticField(map, mapped, this.planning) ?? []);
  }

  private classFields({ map, position }: Owner, properties: readonly string[], passed: readonly Candidate[]): Field[] {
    const skipped = new Set(passed.map(({ cell }) => cell.index));
    return this.autoFields(map, position, { keepsLabels: false, properties, skipped });
  }

  private keyIndexesOf(map: ResultMap, prefix: string, valueIndexes: readonly number[]): readonly number[] {
    const mappings = [...map.args, ...map.mappings];
    if (mappings.length === 0) return valueIndexes;
    const identifying = mappings.some(({ isId }) => isId) ? mappings.filter(({ isId }) => isId) : mappings;
    return identifying.flatMap(({ column, nested, select }) =>
      nested || select ? [] : (this.planning.labels.indexOf(prefix + column) ?? []),
    );
  }
}

/** Columns come first in an object, and then what is filled later. */
function withAutomatic(named: readonly Field[], automatic: readonly Field[]): Field[] {
  return [
    ...named.filter(({ source }) => isCell(source)),
    ...automatic,
    ...named.filter(({ source }) => !isCell(source)),
  ];
}

/** As in MyBatis, joined rows and a later result set add to a class's list, and a nested select replaces it. */
function keepingItems(members: Members): Members {
  const replaced = members.links.filter(({ mapping }) => mapping.select).map(({ path }) => path.join('.'));
  const fields = members.fields.map((field) => ({
    ...field,
    keepsItems: field.source === 'list' && !replaced.includes(field.path.join('.')),
  }));
  return { ...members, fields };
}

/** MyBatis goes by the property's type, so an association fills a list where the class starts with one. */
function asClassHasIt(mapping: Mapping, blank: object | undefined): Mapping {
  if (mapping.many || !(mapping.nested ?? mapping.select) || mapping.property === undefined) return mapping;
  const [head, ...rest] = mapping.property.split('.');
  // A getter may not be ready to run on a blank instance.
  const own: unknown = blank && Object.getOwnPropertyDescriptor(blank, head)?.value;
  return Array.isArray(valueAt(own, rest)) ? { ...mapping, many: true } : mapping;
}
