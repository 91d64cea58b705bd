import type { Column } from '../../values/column';
import type { DescribedColumn, TableColumn } from '../driver';
import type { ParameterTypes } from './encode';
import type { Field } from './rows';
import { BIT_OID, BUILT_IN_TYPES, type PgType } from './types';

export type Ask = (sql: string, values: readonly unknown[]) => Promise<unknown[][]>;

type TypedField = Pick<Field, 'name' | 'dataTypeID' | 'dataTypeModifier'>;

const TABLE_COLUMNS = `
  select a.attname, case t.typtype when 'd' then t.typbasetype else t.oid end, a.atttypmod, a.attnotnull,
    exists (select from pg_index i where i.indrelid = a.attrelid and i.indisprimary and a.attnum = any (i.indkey)),
    a.attidentity <> '' or coalesce(pg_get_expr(d.adbin, d.adrelid) like 'nextval(%', false),
    a.atthasdef, a.attgenerated <> '',
    (select json_agg(e.enumlabel order by e.enumsortorder) from pg_enum e where e.enumtypid = t.oid)
  from pg_attribute a
  join pg_type t on t.oid = a.atttypid
  left join pg_attrdef d on d.adrelid = a.attrelid and d.adnum = a.attnum
  where a.attrelid = to_regclass($1) and a.attnum > 0 and not a.attisdropped
  order by a.attnum`;

const TYPES = `
  select oid, typname, case when typcategory = 'A' and typlen = -1 and typname like '\\_%' then nullif(typelem, 0) end,
    typdelim::text, nullif(typbasetype, 0)
  from pg_type where oid = any ($1)`;

const INSERT_TRIGGER = 4;

/** A built-in function leaves no row in pg_depend, so a default or check that has one calls some other function. */
const INSERTS_PLAINLY = `
  select bool_and(
    c.relkind in ('r', 'p') and not c.relhasrules and not c.relrowsecurity
    and not exists (select from pg_trigger g where g.tgrelid = c.oid and not g.tgisinternal and g.tgtype & ${INSERT_TRIGGER} > 0)
    and not exists (select from pg_constraint k where k.conrelid = c.oid and k.confrelid = c.oid)
    and not exists (
      select from (
        select tableoid, oid from pg_attrdef where adrelid = c.oid
        union all select tableoid, oid from pg_constraint where conrelid = c.oid
      ) part
      join pg_depend d on d.classid = part.tableoid and d.objid = part.oid and d.refclassid = 'pg_proc'::regclass
      where not exists (select from pg_depend e where e.classid = d.refclassid and e.objid = d.refobjid and e.deptype = 'e')))
  from pg_class c
  where c.oid = any (array(select relid::oid from pg_partition_tree(to_regclass($1))) || to_regclass($1)::oid)`;

/** What PostgreSQL's own tables say about types and columns. Its size is bound by the database's types. */
export class PgCatalog {
  private readonly types = new Map<number, PgType>(BUILT_IN_TYPES);

  knows(fields: readonly TypedField[]): boolean {
    return fields.every(({ dataTypeID }) => this.types.has(dataTypeID));
  }

  typeOf(oid: number): PgType | undefined {
    return this.types.get(oid);
  }

  async learn(fields: readonly TypedField[], ask: Ask): Promise<void> {
    await this.learnTypes(
      fields.map(({ dataTypeID }) => dataTypeID),
      ask,
    );
  }

  /** With the types of their items, and those that their domains stand for. */
  private async learnTypes(oids: readonly number[], ask: Ask): Promise<void> {
    const unknown = [...new Set(oids)].filter((oid) => !this.types.has(oid));
    if (unknown.length === 0) return;
    const rows = (await ask(TYPES, [unknown])) as [number, string, number | null, string, number | null][];
    await this.learnTypes(
      rows.flatMap(([, , item, , base]) => item ?? base ?? []),
      ask,
    );
    for (const [oid, typeName, item, delimiter, base] of rows) {
      this.types.set(
        oid,
        item ? { typeName, kind: 'array', item, delimiter } : { typeName, kind: 'text', base: base ?? undefined },
      );
    }
  }

  async parameterTypes(oids: readonly number[], ask: Ask): Promise<ParameterTypes> {
    await this.learnTypes(oids, ask);
    return oids.map((oid) => {
      const type = this.withoutDomain(oid);
      return type && { kind: type.kind, delimiter: type.delimiter, itemKind: this.withoutDomain(type.item)?.kind };
    });
  }

  private withoutDomain(oid: number | undefined): PgType | undefined {
    const type = oid === undefined ? undefined : this.types.get(oid);
    return type?.base ? this.withoutDomain(type.base) : type;
  }

  columnOf({ name, dataTypeID, dataTypeModifier }: TypedField, aliases?: ReadonlyMap<string, string>): Column {
    const { typeName, kind, item } = this.types.get(dataTypeID) ?? { typeName: 'unknown', kind: 'text' };
    const column: Column = {
      name: aliases?.get(name) ?? name,
      typeName,
      kind: dataTypeID === BIT_OID && dataTypeModifier === 1 ? 'boolean' : kind,
    };
    return item ? { ...column, itemKind: this.types.get(item)?.kind ?? 'text' } : column;
  }

  async describe(
    fields: readonly Field[],
    aliases: ReadonlyMap<string, string> | undefined,
    ask: Ask,
  ): Promise<DescribedColumn[]> {
    await this.learn(fields, ask);
    const tables = fields.map(({ tableID }) => tableID);
    const origins = await ask(
      'select attrelid, attnum, attrelid::regclass::text, attname from pg_attribute where attrelid = any ($1)',
      [tables],
    );
    return fields.map((field) => {
      const origin = origins.find(([table, position]) => table === field.tableID && position === field.columnID) as
        string[] | undefined;
      return { ...this.columnOf(field, aliases), table: origin?.[2], origin: origin?.[3] };
    });
  }

  async insertsPlainly(table: string, ask: Ask): Promise<boolean> {
    const [[isPlain]] = await ask(INSERTS_PLAINLY, [table]);
    return isPlain === true;
  }

  async tableColumns(table: string, ask: Ask): Promise<TableColumn[]> {
    const rows = (await ask(TABLE_COLUMNS, [table])) as [
      string,
      number,
      number,
      boolean,
      boolean,
      boolean,
      boolean,
      boolean,
      string | null,
    ][];
    const fields = rows.map(([name, dataTypeID, dataTypeModifier]) => ({ name, dataTypeID, dataTypeModifier }));
    await this.learn(fields, ask);
    return rows.map(([, , , notNull, primary, serial, hasDefault, computed, labels], at) => ({
      ...this.columnOf(fields[at]),
      nullable: !notNull,
      primary,
      serial,
      hasDefault,
      computed,
      enumValues: labels === null ? undefined : (JSON.parse(labels) as string[]),
    }));
  }
}
