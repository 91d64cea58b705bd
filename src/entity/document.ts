import type { Dialect } from '../sql/dialect';
import type { Bag, Class } from '../support/kinds';
import { namedPlace } from '../support/place';
import { makeElement, type XmlElement, type XmlNode } from '../xml/element';
import { isRelation, Layout, NAMESPACE, statementId, type Stored, storedIn } from './layout';
import { LOADED } from './loaded';
import type { ColumnModel, EntityModel, RelationModel } from './model';

const OWNER_LABEL = 'tybatis_owner';

export const typeNameOf = (model: EntityModel): string => `tybatis.${NAMESPACE}.${model.name}`;

/** Makes an instance on which every stored property is undefined, so that a class's defaults never pass for loaded values. */
export function blankType(model: EntityModel): Class {
  const names = [...model.ids, ...model.lineage.flatMap(({ columns, relations }) => [...columns, ...relations])].map(
    ({ property }) => property,
  );
  return function () {
    const entity = Reflect.construct(model.type, []) as Bag;
    for (const name of names) entity[name] = undefined;
    return Object.defineProperty(entity, LOADED, { value: {}, writable: true });
  } as unknown as Class;
}

function bound(name: string, { javaType, typeHandler }: ColumnModel): string {
  return `#{${name}${javaType ? `, javaType=${javaType}` : ''}${typeHandler ? `, typeHandler=${typeHandler}` : ''}}`;
}

/** An entity as the result map and statements that one could have written in XML. */
export class EntityDocument {
  private readonly layout: Layout;

  constructor(
    private readonly model: EntityModel,
    private readonly dialect: Dialect,
  ) {
    this.layout = new Layout(model, dialect);
  }

  build(): XmlElement {
    const { model, layout } = this;
    const { id, name } = model;
    const select = `select ${layout.columns} from ${layout.tables}`;
    const resultMap = `${NAMESPACE}.${name}`;
    const hasId = this.hasId((column) => layout.column(model.root, column));
    return this.element('mapper', { namespace: NAMESPACE }, [
      this.resultMap(),
      this.element('sql', { id: `${name}.columns` }, [layout.columns]),
      this.element('sql', { id: `${name}.tables` }, [layout.tables]),
      this.statement('select', 'selectAll', `${select}${layout.where()} order by ${layout.id}`, { resultMap }),
      this.statement('select', 'selectById', select + layout.where(hasId), { resultMap }),
      ...(model.ids.length > 1
        ? []
        : [
            // Nested selects pass keys as the database gave them, so these take no handler.
            this.statement('select', 'selectByKeys', select + layout.where(`${layout.id} in (#{keys})`), { resultMap }),
            this.statement('select', 'selectByIds', select + layout.where(`${layout.id} in (${bound('ids', id)})`), {
              resultMap,
            }),
          ]),
      this.statement('select', 'selectWhere', [...this.withConditions(select), ' order by ${order}'], { resultMap }),
      this.statement('select', 'countWhere', this.withConditions(`select count(*) from ${layout.tables}`), {
        resultType: 'long',
      }),
      this.statement('select', 'existsWhere', [...this.withConditions(`select 1 from ${layout.tables}`), ' limit 1'], {
        resultType: 'int',
      }),
      ...(model.base
        ? []
        : [
            this.statement('select', 'kindOf', `select ${layout.kind} from ${layout.tables} where ${hasId}`, {
              resultType: 'string',
              useCache: false,
            }),
          ]),
      ...model.columns.filter(({ fetch }) => fetch === 'lazy').flatMap((column) => this.lazyColumn(column)),
      ...model.relations.flatMap((relation) => this.relation(relation)),
      ...this.writes(),
    ]);
  }

  /** The placeholder of each part of the parameter's `id`. */
  private get boundIds(): string[] {
    const { ids } = this.model;
    return ids.map((id) => bound(ids.length > 1 ? `id.${id.property}` : 'id', id));
  }

  private hasId(nameOf: (column: string) => string): string {
    return this.model.ids.map(({ column }, at) => `${nameOf(column)} = ${this.boundIds[at]}`).join(' and ');
  }

  /** The conditions are the `parts` that `QueryBuilder` makes. */
  private withConditions(select: string): (XmlNode | string)[] {
    const ownRows = this.layout.where();
    const part = this.element('choose', {}, [
      this.element('when', { test: 'part.sql != null' }, ['${part.sql}']),
      this.element('otherwise', {}, ['#{part.value}']),
    ]);
    const parts = this.element('foreach', { collection: 'parts', item: 'part', separator: ' ' }, [part]);
    return [`${select}${ownRows} ${ownRows ? 'and' : 'where'} `, parts];
  }

  private element(
    name: string,
    attributes: Parameters<typeof makeElement>[2],
    children?: readonly (XmlNode | string)[],
    property?: string,
  ): XmlElement {
    return makeElement(
      namedPlace(property ? `${this.model.name}.${property}` : this.model.name),
      name,
      attributes,
      children,
    );
  }

  private statement(
    kind: string,
    name: string,
    sql: string | readonly (XmlNode | string)[],
    attributes: Parameters<typeof makeElement>[2] = {},
  ): XmlElement {
    return this.element(
      kind,
      { id: `${this.model.name}.${name}`, ...attributes },
      typeof sql === 'string' ? [sql] : sql,
    );
  }

  private resultMap(): XmlElement {
    const { model, layout } = this;
    const { id, discriminator, family } = model;
    const value = (name: string, { property, javaType, typeHandler }: ColumnModel, column: string): XmlElement =>
      this.element(name, { property, column, javaType, typeHandler }, [], property);
    const children = model.lineage
      .flatMap(({ columns, relations }) => [...columns, ...relations])
      .filter(({ fetch }) => fetch !== 'never')
      .map((source) => {
        const { property, owner, fetch: fetchType } = source;
        const select = statementId(owner, `${property}.select`);
        if (!isRelation(source)) {
          return fetchType === 'eager'
            ? value('result', source, layout.labelOf({ source, column: source.column }))
            : this.element('association', { property, column: id.column, select, fetchType }, [], property);
        }
        const { storage, target, many } = source;
        const link =
          storage.in === 'own'
            ? {
                column: layout.labelOf({ source, column: storage.column }),
                select: statementId(target, 'selectByKeys'),
                foreignColumn: target.id.column,
              }
            : { column: id.column, select, foreignColumn: OWNER_LABEL };
        return this.element(
          many ? 'collection' : 'association',
          { property, fetchType, batch: true, ...link },
          [],
          property,
        );
      });
    const own = [...model.ids.map((each) => value('id', each, each.column)), ...children];
    const copies = own
      .filter(({ attributes }) => attributes.fetchType !== 'lazy')
      .map(({ name, attributes }) =>
        this.element(name === 'id' ? 'result' : name, { ...attributes, property: `${LOADED}.${attributes.property}` }),
      );
    const cases = family
      .slice(1)
      .map((each) => this.element('case', { value: each.discriminatorValue, resultMap: `${NAMESPACE}.${each.name}` }));
    const choice =
      cases.length > 0 ? [this.element('discriminator', { column: discriminator, javaType: 'string' }, cases)] : [];
    return this.element(
      'resultMap',
      { id: model.name, type: typeNameOf(model), autoMapping: false, identity: model.root.name },
      [...own, ...copies, ...choice],
    );
  }

  private lazyColumn({ property, column, javaType, typeHandler }: ColumnModel): XmlElement[] {
    const { model, layout } = this;
    const resultMap = `${model.name}.${property}`;
    return [
      this.element('resultMap', { id: resultMap, type: 'object' }, [
        this.element('result', { column, javaType, typeHandler }, [], property),
      ]),
      this.statement(
        'select',
        `${property}.select`,
        `select ${layout.name(column)} from ${layout.table(model.table)} where ${layout.name(model.id.column)} = #{key}`,
        { resultMap },
      ),
    ];
  }

  /** Gives a row if this entity's foreign key leads to no entity. */
  private danglingKey({ property, target }: RelationModel, column: string): XmlElement {
    const { model, layout } = this;
    const other = new Layout(target, this.dialect);
    const key = `${OWNER_LABEL}.${layout.name(column)}`;
    const sql = `select 1 from ${layout.table(model.table)} ${OWNER_LABEL}
      where ${this.hasId((name) => `${OWNER_LABEL}.${layout.name(name)}`)} and ${key} is not null
      and not exists (select 1 from ${other.tables}${other.where(`${other.id} = ${key}`)})`;
    return this.statement('select', `${property}.dangling`, sql, { resultType: 'int', useCache: false });
  }

  private relation(relation: RelationModel): XmlElement[] {
    const { property, storage, target } = relation;
    if (storage.in === 'own') return [this.danglingKey(relation, storage.column)];
    const other = new Layout(target, this.dialect);
    const table = other.table(storage.in === 'table' ? storage.table : storage.holder.table);
    const [ownColumn, targetColumn] = [
      storage.column,
      storage.in === 'table' ? storage.targetColumn : target.id.column,
    ].map((name) => other.name(name));
    const key = storage.in === 'table' ? `tybatis_link.${ownColumn}` : other.column(storage.holder, storage.column);
    const join =
      storage.in === 'table' ? ` join ${table} tybatis_link on tybatis_link.${targetColumn} = ${other.id}` : '';
    const [owner, one] = [bound('owner', this.model.id), bound('target', target.id)];
    const isOwners = `${ownColumn} = ${owner}`;
    // In a shared table, rows of other classes may use the same foreign key, and are not this relation's to untie.
    const linked = `select ${other.id} from ${other.tables}${join}${other.where(`${key} = ${owner}`)}`;
    const idMap = `${this.model.name}.${property}.ids`;
    const select = this.statement(
      'select',
      `${property}.select`,
      `select ${other.columns}, ${key} as ${OWNER_LABEL} from ${other.tables}${join}${other.where(`${key} in (#{keys})`)} order by ${other.id}`,
      { resultMap: `${NAMESPACE}.${target.name}` },
    );
    // The rest is for cascading, which a composite id does not allow.
    if (target.ids.length > 1) return [select];
    return [
      select,
      this.element('resultMap', { id: idMap, type: 'object' }, [
        this.element('result', {
          column: target.id.column,
          javaType: target.id.javaType,
          typeHandler: target.id.typeHandler,
        }),
      ]),
      this.statement('select', `${property}.linked`, linked, { resultMap: idMap, useCache: false }),
      ...(storage.in === 'table'
        ? [
            this.statement(
              'insert',
              `${property}.link`,
              `insert into ${table} (${ownColumn}, ${targetColumn}) values (${owner}, ${one})`,
            ),
            this.statement(
              'delete',
              `${property}.unlink`,
              `delete from ${table} where ${isOwners} and ${targetColumn} = ${one}`,
            ),
            this.statement('delete', `${property}.unlinkAll`, `delete from ${table} where ${isOwners}`),
          ]
        : [
            this.statement(
              'update',
              `${property}.link`,
              `update ${table} set ${isOwners} where ${targetColumn} = ${one}`,
            ),
            this.statement(
              'update',
              `${property}.unlink`,
              `update ${table} set ${ownColumn} = null where ${isOwners} and ${targetColumn} = ${one}`,
            ),
          ]),
    ];
  }

  /** Each writes only the columns that are in `values`, by position. `extra` is a foreign key that the entity has no property for. */
  private writes(): XmlElement[] {
    const { model, layout } = this;
    const { id, ids, joined, discriminator } = model;
    const version = model.version && !(joined && model.base) ? layout.name(model.version.column) : undefined;
    const table = layout.table(model.table);
    const stored = (joined ? [model] : model.lineage).flatMap(storedIn);
    const valueOf = ({ source }: Stored, at: number): string =>
      bound(`values.c${at}`, isRelation(source) ? source.target.id : source);
    const each = (text: (item: Stored, at: number) => string): XmlElement[] =>
      stored.map((item, at) => this.element('if', { test: `values.containsKey('c${at}')` }, [`${text(item, at)},`]));
    const list = (
      prefix: string,
      idText: string,
      kindText: string,
      versionText: string,
      extraText: string,
      items: XmlElement[],
    ): XmlElement =>
      this.element('trim', { prefix, suffix: ')', suffixOverrides: ',' }, [
        this.element('if', { test: 'id != null' }, [`${idText},`]),
        discriminator && !joined ? `${kindText},` : '',
        version ? `${versionText},` : '',
        this.element('if', { test: 'extra != null' }, [`${extraText},`]),
        ...items,
      ]);
    const ifVersioned = (sql: string): XmlElement[] =>
      version ? [this.element('if', { test: 'version != null' }, [sql])] : [];
    const nothing =
      (discriminator && !joined) || version ? 'false' : 'id == null and extra == null and values.isEmpty()';
    const where = `where ${this.hasId((column) => layout.name(column))}`;
    return [
      this.statement(
        'insert',
        'insert',
        [
          `insert into ${table}`,
          list(
            '(',
            ids.map(({ column }) => layout.name(column)).join(', '),
            layout.name(discriminator ?? ''),
            version ?? '',
            '${extra.column, as=identifier}',
            each(({ column }) => layout.name(column)),
          ),
          list(
            'values (',
            this.boundIds.join(', '),
            layout.literal(model.discriminatorValue),
            '#{version}',
            '#{extra.value}',
            each(valueOf),
          ),
          this.element('if', { test: nothing }, [this.dialect === 'mysql' ? '() values ()' : 'default values']),
        ],
        ids.length > 1 ? {} : { useGeneratedKeys: true, keyProperty: 'key', keyColumn: id.column },
      ),
      this.statement('update', 'update', [
        `update ${table}`,
        this.element('set', {}, [
          ...each((item, at) => `${layout.name(item.column)} = ${valueOf(item, at)}`),
          ...ifVersioned(`${version} = #{version} + 1`),
        ]),
        where,
        ...ifVersioned(` and coalesce(${version}, 0) = #{version}`),
      ]),
      this.statement('delete', 'delete', `delete from ${table} ${where}`),
    ];
  }
}
