import type { Dialect } from '../../sql/dialect';
import type { ColumnReference } from '../tree/nodes';
import { type Fact, sidesProvenBy } from './facts';

/** A column of a result. It has no name if only the database knows that. */
export interface Output extends Fact {
  readonly name: string | undefined;
  /** Its select gives a row whatever the tables hold. */
  readonly isAlwaysThere?: boolean;
}

/** A column of a FROM clause. */
export interface Visible extends Output {
  readonly qualifier: string | undefined;
  /** USING has merged it with another, so it only answers to its qualified name. */
  readonly isMerged?: boolean;
}

/** What a FROM clause offers. */
export interface Relation {
  readonly columns: readonly Visible[];
  /** The qualifiers of its tables whose columns are not known. */
  readonly opaque: readonly (string | undefined)[];
}

export const NO_RELATION: Relation = { columns: [], opaque: [] };

/** One select, as its aggregates see it. */
export interface Grouping {
  /** Its columns before they are grouped, which is how an aggregate's arguments read them. */
  readonly rows: Relation;
  /** An aggregate may have no rows to work on. */
  readonly mayBeEmpty: boolean;
  hasAggregate: boolean;
}

/** What names mean in one place. */
export interface Scope {
  readonly relation: Relation;
  readonly parent: Scope | undefined;
  /** The CTEs that can be named. One whose columns are not known gives `undefined`. */
  readonly commonTables: ReadonlyMap<string, () => readonly Output[] | undefined>;
  /** The select list, where its labels can be named. */
  readonly outputs?: readonly Output[];
  readonly grouping?: Grouping;
  /** Inside a CASE, the relation without what its conditions prove. A window function reads other rows too. */
  readonly everyRow?: Relation;
}

export const ROOT_SCOPE: Scope = { relation: NO_RELATION, parent: undefined, commonTables: new Map() };

export function innerScope(parent: Scope, relation: Relation): Scope {
  return { relation, parent, commonTables: parent.commonTables };
}

export function foldName(name: string, dialect: Dialect): string {
  return dialect === 'postgresql' ? name : name.toLowerCase();
}

export function isSameName(a: string | undefined, b: string | undefined, dialect: Dialect): boolean {
  return a !== undefined && b !== undefined && foldName(a, dialect) === foldName(b, dialect);
}

export function columnsNamed({ columns }: Relation, { qualifier, name }: ColumnReference, dialect: Dialect): Visible[] {
  return columns.filter(
    (column) =>
      isSameName(column.name, name, dialect) &&
      (qualifier === undefined ? !column.isMerged : isSameName(column.qualifier, qualifier, dialect)),
  );
}

/** What a name stands for, and the scope that has it. Where it could be two things, it is none. */
export function resolve(
  reference: ColumnReference,
  from: Scope,
  dialect: Dialect,
): { fact: Fact; owner: Scope } | undefined {
  const { qualifier, name } = reference;
  for (let owner: Scope | undefined = from; owner; owner = owner.parent) {
    const found = columnsNamed(owner.relation, reference, dialect);
    if (found.length > 0) return found.length === 1 ? { fact: found[0], owner } : undefined;
    if (owner.relation.opaque.some((each) => qualifier === undefined || isSameName(each, qualifier, dialect))) break;
    const output = qualifier === undefined && owner.outputs?.find((each) => isSameName(each.name, name, dialect));
    if (output) return { fact: output, owner };
  }
  return undefined;
}

/** The rows of a relation in which these columns have values. */
export function withValuesIn(relation: Relation, filled: ReadonlySet<Visible>): Relation {
  const present = new Set([...filled].flatMap((column) => [...sidesProvenBy(column)]));
  const columns = relation.columns.map((column) => ({
    ...column,
    nullable: column.nullable && !filled.has(column),
    sides: column.sides.filter((side) => !present.has(side)),
  }));
  return { ...relation, columns };
}

export function withAllNullable(relation: Relation): Relation {
  return { ...relation, columns: relation.columns.map((column) => ({ ...column, nullable: true, sides: [] })) };
}
