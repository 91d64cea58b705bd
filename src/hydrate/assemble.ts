import { setPath } from '../support/kinds';
import type { Row } from '../values/column';
import { readCell, valueAt } from './creator';
import { mergerFor } from './generate-merger';
import { keyText } from './keys';
import { type Argument, type Join, type Link, type Plan, planOf, readsColumns } from './plan';
import type { Planner } from './planner';
import { Built, Siblings } from './siblings';

/** A property that waits for a nested select or a later result set. */
export interface Pending {
  readonly owner: object;
  readonly link: Link;
  readonly keys: readonly unknown[];
}

/** Gives a constructor argument that a nested select has already loaded. */
export type Preloaded = (link: Link, keys: readonly unknown[]) => unknown;

/** The objects of maps with an `identity`, by that and their key. */
export type Identities = Map<string, unknown>;

const ROWS_WORTH_GENERATING = 50;

function anyValue(indexes: readonly number[], row: Row): boolean {
  for (let at = 0; at < indexes.length; at++) if (row[indexes[at]] !== null) return true;
  return false;
}

function keysOf(link: Link, row: Row): unknown[] | undefined {
  const keys = link.keys.map((cell) => readCell(cell, row));
  // A later result set that is linked by no column belongs to every parent.
  return keys.length === 0 || keys.some(isPresent) ? keys : undefined;
}

function identityOf(declared: Plan, plan: Plan, row: Row): unknown {
  const { keyIndexes } = plan;
  // The usual key is one number, which spares a call that cannot be inlined.
  if (keyIndexes.length === 1 && !declared.cases && typeof row[keyIndexes[0]] === 'number') return row[keyIndexes[0]];
  const key = plan.keyOf(row);
  return key === null || !declared.cases ? key : `${plan.serial}:${keyText(key)}`;
}

/** Joined children would be added twice to an object that is shared. */
function sharedIdentityOf(plan: Plan, row: Row): string | undefined {
  const key = plan.joins.length > 0 ? null : plan.keyOf(row);
  return key === null ? undefined : `${plan.map.identity}\0${keyText(key)}`;
}

const isPresent = (value: unknown): boolean => value !== null;

/** Turns rows into objects in one pass. */
export class Assembler {
  objects: unknown[] = [];
  pending: Pending[] = [];
  private roots: Siblings | undefined;
  private ancestors: unknown[] | undefined;
  private readonly keepsEmpty: boolean;

  constructor(
    private readonly planner: Planner,
    private readonly preloaded?: Preloaded,
    private identities?: Identities,
  ) {
    this.keepsEmpty = planner.options.settings.returnInstanceForEmptyRow;
  }

  addAll(rows: readonly Row[]): this {
    const { root, merges } = this.planner;
    const merge = merges && rows.length >= ROWS_WORTH_GENERATING ? mergerFor(root) : undefined;
    if (merge) {
      merge(rows, (this.roots ??= new Siblings(undefined)), this.objects, this);
      return this;
    }
    if (merges || root.cases || root.map.identity || root.args || root.links.length > 0 || !readsColumns(root)) {
      for (let at = 0; at < rows.length; at++) this.add(rows[at]);
      return this;
    }
    const { objects, keepsEmpty } = this;
    const { create, valueIndexes } = root;
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at];
      objects.push(anyValue(valueIndexes, row) || keepsEmpty || root.isValue ? create(row) : null);
    }
    return this;
  }

  add(row: Row): void {
    const { root, merges } = this.planner;
    const plan = planOf(root, row);
    const key = merges ? identityOf(root, plan, row) : null;
    const known = key === null ? undefined : this.roots?.find(key);
    if (known) {
      if (plan.mergesBlindly) this.warnOfMerged(plan);
      return void this.addChildren(known, row, false);
    }
    const built = this.build(plan, row);
    if (built) this.objects.push(built.object);
    else this.objects.push(!readsColumns(plan) && row.some(isPresent) ? this.unfilledObject(plan, row) : null);
    if (built && key !== null) (this.roots ??= new Siblings(undefined)).add(key, built);
  }

  private build(plan: Plan, row: Row): Built | undefined {
    const { joins, links } = plan;
    const identity = plan.map.identity === undefined ? undefined : sharedIdentityOf(plan, row);
    if (identity && this.identities?.has(identity)) return new Built(this.identities.get(identity), plan, undefined);
    const args = plan.args && this.argumentsOf(plan.args, row);
    let found = args ? args.some(isPresent) : anyValue(plan.valueIndexes, row);
    if (!found && plan.needsValue) return undefined;
    const object = plan.create(row, args);
    if (object === null) return undefined;
    if (identity) (this.identities ??= new Map()).set(identity, object);
    if (links.length > 0 && this.addPending(object as object, links, row)) found = true;

    const children = joins.length === 0 ? undefined : new Array<Siblings>(joins.length);
    for (let at = 0; children && at < joins.length; at++) children[at] = new Siblings(listAt(object, joins[at]));
    const built = new Built(object, plan, children);
    if (children && this.addChildren(built, row, true)) found = true;
    return found || this.keepsEmpty ? built : undefined;
  }

  private addPending(owner: object, links: readonly Link[], row: Row): boolean {
    let found = false;
    for (const link of links) {
      const keys = keysOf(link, row);
      // A lazy property is a promise even when there is nothing to load.
      if (keys || link.mapping.select?.lazy) this.pending.push({ owner, link, keys: keys ?? [] });
      found ||= keys !== undefined;
    }
    return found;
  }

  private argumentsOf(args: readonly Argument[], row: Row): unknown[] {
    return args.map((argument) => this.argument(argument, row));
  }

  private addChildren({ object, plan, children }: Built, row: Row, isNew: boolean): boolean {
    if (!children) return false;
    let found = false;
    const ancestors = (this.ancestors ??= []);
    ancestors[plan.depth] = object;
    for (let at = 0; at < children.length; at++) {
      const join = plan.joins[at];
      const siblings = children[at];
      if (join.ancestor !== undefined) {
        if (isNew) attach(object, join, siblings, ancestors[join.ancestor]);
        continue;
      }
      const declared = join.plan();
      if (!declared || (join.notNull && !anyValue(join.notNull, row))) continue;
      const childPlan = planOf(declared, row);
      const key = identityOf(declared, childPlan, row);
      const known = key === null ? undefined : siblings.find(key);
      if (known) {
        if (childPlan.mergesBlindly) this.warnOfMerged(childPlan);
        if (known.children) this.addChildren(known, row, false);
        continue;
      }
      const child = this.build(childPlan, row);
      if (!child) continue;
      if (!isNew && !siblings.list && key !== null) this.warnOfReplaced(join);
      if (key !== null) siblings.add(key, child);
      attach(object, join, siblings, child.object);
      found = true;
    }
    return found;
  }

  warnOfReplaced({ mapping }: Join): void {
    this.planner.options.warn(
      `the association "${mapping.property}" has several different rows for one parent. The last wins; use <collection> to keep them all.`,
    );
  }

  warnOfMerged(plan: Plan): void {
    this.planner.trapMergedParents(plan);
  }

  /** MyBatis gives null here, which would say that the row is not there. */
  private unfilledObject(plan: Plan, row: Row): unknown {
    this.planner.trapUnreadRow(plan);
    return plan.create(row);
  }

  private argument(argument: Argument, row: Row): unknown {
    if (!argument) return null;
    if ('cell' in argument) return readCell(argument.cell, row);
    if ('link' in argument) {
      const keys = keysOf(argument.link, row);
      return keys ? this.preloaded?.(argument.link, keys) : null;
    }
    const plan = argument.join.plan();
    return (plan && this.build(planOf(plan, row), row)?.object) ?? null;
  }
}

function listAt(object: unknown, { mapping, path }: Join): unknown[] | undefined {
  return mapping.many ? (valueAt(object, path) as unknown[]) : undefined;
}

function attach(parent: unknown, { path }: Join, { list }: Siblings, child: unknown): void {
  if (list) list.push(child);
  else setPath(parent as object, path, child);
}

/** The nested selects that constructors need for a row, which must be loaded before the row is assembled. */
export function constructorSelects(declared: Plan | undefined, row: Row): { link: Link; keys: unknown[] }[] {
  const plan = declared && planOf(declared, row);
  const parts: Argument[] = [...(plan?.args ?? []), ...(plan?.joins.map((join) => ({ join })) ?? [])];
  return parts.flatMap((part) => {
    if (part && 'join' in part) return constructorSelects(part.join.plan(), row);
    const keys = part && 'link' in part ? keysOf(part.link, row) : undefined;
    return keys && part && 'link' in part ? [{ link: part.link, keys }] : [];
  });
}

/** The identity of the top-level object that a row belongs to, or null when it has none. */
export function rootIdentity({ root }: Planner, row: Row): unknown {
  return identityOf(root, planOf(root, row), row);
}
