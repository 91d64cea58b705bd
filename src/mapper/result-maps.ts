import { MapperError } from '../support/errors';
import { ensure, splitList } from '../support/kinds';
import { LIMITS } from '../support/limits';
import type { DeclaredTypes } from '../values/declared-types';
import { hintsOf } from '../values/property-type';
import { elementsOf, flagOf, placeOfAttribute, required, type XmlElement } from '../xml/element';
import type { Declaration, Declarations } from './declarations';
import type { Discriminator, Mapping, NestedSelect, ResultMap } from './model';

type Mutable<T> = { -readonly [K in keyof T]: T[K] };
type Members = Pick<ResultMap, 'args' | 'mappings'>;

const JAVA_COLLECTION =
  /^(java\.util\.)?(list|arraylist|linkedlist|collection|set|hashset|linkedhashset|treeset|sortedset)$/i;
/** Bytes are one value. */
const JAVA_ARRAY = /(?<!byte)\[\]$/i;

export function emptyResultMap(id: string, type: string | undefined, { at }: XmlElement): Mutable<ResultMap> {
  return { id, type, autoMapping: undefined, args: [], mappings: [], discriminator: undefined, at };
}

/** Resolves `<resultMap>` elements, which may refer to each other in circles. */
export class ResultMaps {
  private readonly maps = new Map<string, Mutable<ResultMap>>();
  private readonly members = new Map<string, Members>();
  private readonly unfilled: Declaration[] = [];

  constructor(
    private readonly declarations: Declarations,
    private readonly lazyByDefault: boolean,
    private readonly declared: DeclaredTypes,
  ) {}

  /** The map, with every map that it reaches. */
  get(declaration: Declaration): ResultMap {
    const map = this.reference(declaration);
    try {
      for (let next; (next = this.unfilled.pop());) this.fill(next);
    } catch (error) {
      // No half-filled map may stay behind.
      this.maps.clear();
      this.members.clear();
      this.unfilled.length = 0;
      throw error;
    }
    return map;
  }

  private reference(declaration: Declaration): ResultMap {
    const { id, element } = declaration;
    return ensure(this.maps, id, () => {
      this.unfilled.push(declaration);
      const { type, identity } = element.attributes;
      return { ...emptyResultMap(id, type, element), identity, autoMapping: flagOf(element, 'autoMapping') };
    });
  }

  private fill(declaration: Declaration): void {
    const map = this.maps.get(declaration.id) as Mutable<ResultMap>;
    Object.assign(map, this.inheritedMembers(declaration, []));
    // As in MyBatis, a case takes the mappings written beside it, and not those that they extend.
    map.discriminator = this.discriminatorOf(declaration, map.type, () => this.ownMembers(declaration, map.type));
  }

  private inheritedMembers(declaration: Declaration, heirs: readonly string[]): Members {
    const { id, namespace, element } = declaration;
    if (heirs.includes(id) || heirs.length > LIMITS.resultMapDepth) {
      const problem = heirs.includes(id)
        ? `A result map extends itself: ${[...heirs, id].join(' → ')}`
        : `Result maps extend each other past the limit of ${LIMITS.resultMapDepth} levels`;
      throw new MapperError('INVALID_MAPPER', `${problem}.`, element.at);
    }
    return ensure(this.members, id, () => {
      const own = this.ownMembers(declaration, element.attributes.type);
      const base = element.attributes.extends;
      if (base === undefined) return own;
      return extend(
        this.inheritedMembers(this.declarations.find('resultMap', base, [namespace], element, 'extends'), [
          ...heirs,
          id,
        ]),
        own,
      );
    });
  }

  private ownMembers(owner: Declaration, type: string | undefined): Members {
    const children = elementsOf(owner.element);
    const args = children
      .filter(({ name }) => name === 'constructor')
      .flatMap((constructor) => elementsOf(constructor));
    const properties = children.filter(({ name }) => name !== 'constructor' && name !== 'discriminator');
    const read = (element: XmlElement): Mapping => this.mappingOf(this.declarations.resolved(element), owner, type);
    const members = { args: args.map(read), mappings: properties.map(read) };
    const unnamed = members.args.find(({ property }) => property === undefined);
    if (unnamed && members.args.some(({ property }) => property !== undefined)) {
      throw new MapperError(
        'INVALID_MAPPER',
        'Either every constructor argument has a "name" or none has.',
        unnamed.at,
      );
    }
    const repeated = members.args.find(
      ({ property }, at) => !unnamed && members.args.findIndex((arg) => arg.property === property) !== at,
    );
    if (repeated) {
      throw new MapperError(
        'INVALID_MAPPER',
        `Two constructor arguments are named "${repeated.property}".`,
        repeated.at,
      );
    }
    return members;
  }

  private inline(
    element: XmlElement,
    owner: Declaration,
    label: string,
    type: string | undefined,
    base?: Members,
  ): ResultMap {
    const declaration = { id: `${owner.id}[${label}]`, namespace: owner.namespace, element };
    const own = this.ownMembers(declaration, type);
    const members = base ? extend(base, own) : own;
    return {
      ...emptyResultMap(declaration.id, type, element),
      ...members,
      autoMapping: flagOf(element, 'autoMapping'),
      discriminator: this.discriminatorOf(declaration, type, () => members),
    };
  }

  private named(element: XmlElement, { namespace }: Declaration): ResultMap {
    return this.reference(
      this.declarations.find('resultMap', required(element, 'resultMap'), [namespace], element, 'resultMap'),
    );
  }

  private discriminatorOf(
    owner: Declaration,
    type: string | undefined,
    members: () => Members,
  ): Discriminator | undefined {
    const [written] = elementsOf(owner.element, 'discriminator');
    if (!written) return undefined;
    const element = this.declarations.resolved(written);
    const base = members();
    const cases = new Map<string, ResultMap>();
    for (const option of elementsOf(element).map((child) => this.declarations.resolved(child))) {
      const { value = '', resultMap, resultType } = option.attributes;
      cases.set(
        value,
        resultMap === undefined
          ? this.inline(option, owner, value, resultType ?? type, base)
          : this.named(option, owner),
      );
    }
    const { javaType, jdbcType, typeHandler } = element.attributes;
    return { column: required(element, 'column'), javaType, jdbcType, typeHandler, cases, at: element.at };
  }

  private mappingOf(element: XmlElement, owner: Declaration, ownerType: string | undefined): Mapping {
    const { column, select, resultMap, columnPrefix, resultSet } = element.attributes;
    const property = element.attributes.property ?? element.attributes.name;
    const declared = property === undefined ? undefined : this.declared.typeOf(ownerType, property);
    const implied = hintsOf(declared);
    const { javaType = implied.javaType, jdbcType = implied.jdbcType } = element.attributes;
    const { ofType = declared?.many ? declared.javaType : undefined } = element.attributes;
    const fail = (reason: string): never => {
      throw new MapperError('INVALID_MAPPER', reason, element.at);
    };
    const isRelation = element.name === 'association' || element.name === 'collection';
    const selectsArray = select !== undefined && JAVA_ARRAY.test(javaType ?? '');
    const isDeclaredList = isRelation && declared?.many === true;
    const many =
      element.name === 'collection' || JAVA_COLLECTION.test(javaType ?? '') || selectsArray || isDeclaredList;
    const takesDeclaredHandler = !isRelation && element.attributes.javaType === undefined;
    const { typeHandler = takesDeclaredHandler ? implied.typeHandler : undefined } = element.attributes;
    const foreignColumns = splitList(element.attributes.foreignColumn);
    const viaHandler = typeHandler !== undefined && column !== undefined && elementsOf(element).length === 0;

    let nested: ResultMap | undefined;
    if (select !== undefined && resultMap !== undefined)
      fail(`<${element.name}> takes "select" or "resultMap", not both.`);
    else if (resultMap !== undefined) nested = this.named(element, owner);
    else if (isRelation && select === undefined && !viaHandler)
      nested = this.inline(element, owner, property ?? '', ofType ?? (many ? undefined : javaType));
    else if (column === undefined) fail(`<${element.name}> needs the attribute "column".`);

    const nestedSelect = select === undefined ? undefined : this.selectOf(element, owner);
    if (flagOf(element, 'batch') && !nestedSelect) fail('batch="true" needs a "select".');
    const keyCount = nestedSelect?.keys.length ?? splitList(column).length;
    if ((nestedSelect?.batch || resultSet !== undefined) && foreignColumns.length !== keyCount) {
      fail(
        `${nestedSelect ? 'batch="true"' : '"resultSet"'} needs a "foreignColumn" for each "column": the column of the child rows that holds the parent's key.`,
      );
    }
    const isId = element.name === 'id' || element.name === 'idArg';
    // MyBatis also takes this list in braces.
    const notNullColumns = splitList(element.attributes.notNullColumn?.replace(/[{}]/g, ''));
    return {
      property,
      column,
      isId,
      many,
      javaType,
      jdbcType,
      typeHandler,
      nested,
      select: nestedSelect,
      columnPrefix,
      notNullColumns,
      resultSet,
      foreignColumns,
      at: element.at,
    };
  }

  private selectOf(element: XmlElement, { namespace }: Declaration): NestedSelect {
    const target = this.declarations.find('statement', required(element, 'select'), [namespace], element, 'select');
    if (target.element.name !== 'select') {
      throw new MapperError('INVALID_MAPPER', `"${target.id}" is not a <select>.`, placeOfAttribute(element, 'select'));
    }
    const column = required(element, 'column');
    const keys = splitList(column.replace(/[{}]/g, '')).map((pair) => {
      const [first, second] = pair.split('=').map((part) => part.trim());
      return second === undefined ? { name: undefined, column: first } : { name: first, column: second };
    });
    if (keys.length === 0 || (keys.length > 1 && keys.some(({ name }) => name === undefined))) {
      throw new MapperError(
        'INVALID_MAPPER',
        'Write one column, or several as column="{name1=column1, name2=column2}".',
        placeOfAttribute(element, 'column'),
      );
    }
    const { fetchType } = element.attributes;
    const lazy = element.attributes.property !== undefined && (fetchType ? fetchType === 'lazy' : this.lazyByDefault);
    return { statementId: target.id, keys, lazy, batch: flagOf(element, 'batch') === true };
  }
}

function extend(base: Members, own: Members): Members {
  const replaced = new Set(own.mappings.map(({ property }) => property));
  const kept = base.mappings.filter(({ property }) => property === undefined || !replaced.has(property));
  return { args: own.args.length > 0 ? own.args : base.args, mappings: [...kept, ...own.mappings] };
}
