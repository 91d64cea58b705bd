import { CAN_GENERATE_CODE } from '../support/codegen';
import { explain, Fault } from '../support/errors';
import { type Bag, type Class, setPath } from '../support/kinds';
import type { Column, Convert, Row } from '../values/column';
import type { TypeHints } from '../values/registry';

/** A column, and how to read it. */
export interface Cell {
  readonly index: number;
  readonly column: Column;
  readonly read: Convert | undefined;
  readonly hints?: TypeHints;
}

/** A property that comes from a column, or that starts as null or an empty list and is filled afterwards. */
export interface Field {
  readonly path: readonly string[];
  readonly source: Cell | 'null' | 'list';
  /** The list starts with the items that a class's constructor put there. */
  readonly keepsItems?: boolean;
  /** For `a.b.c`: the classes of `a` and of `a.b`, where they are declared. */
  readonly holders?: readonly (Class | undefined)[];
  /** A NULL leaves it as it is, since its type is primitive. */
  readonly skipsNull?: boolean;
}

export type Create = (row: Row, args?: readonly unknown[]) => object;

type Constructor = new (...args: readonly unknown[]) => object;

export function readCell({ index, column, read }: Cell, row: Row): unknown {
  const raw = row[index];
  if (raw === null || !read) return raw;
  try {
    return read(raw);
  } catch (error) {
    const [reason, options] = explain(error);
    throw new Fault(`the column "${column.name}" cannot be read: ${reason}`, options);
  }
}

/** Makes the function that turns a row into one object. `argCells` are the constructor's arguments, if it is given none. */
export function compileCreator(
  fields: readonly Field[],
  type: Class | undefined,
  setNulls: boolean,
  argCells: readonly (Cell | undefined)[] = [],
): Create {
  const isFlat = fields.every(({ path }) => path.length === 1 && path[0] !== '__proto__');
  const setsAll = setNulls && !fields.some(({ skipsNull }) => skipsNull);
  if (isFlat && (setsAll || type) && CAN_GENERATE_CODE) return generate(fields, type, setNulls, argCells);
  const fill = compileFiller(fields, setNulls);
  if (!type) return (row) => fill({}, row);
  return (row, args = argCells.map((cell) => cell && readCell(cell, row))) =>
    fill(new (type as unknown as Constructor)(...args), row);
}

export function valueAt(object: unknown, path: readonly string[]): unknown {
  let holder = object;
  for (let at = 0; at < path.length; at++) holder = (holder as Bag | null | undefined)?.[path[at]];
  return holder;
}

/** The class's list is copied, as its instances may share it. One that cannot be replaced is added to where it is. */
function startList(object: object, path: readonly string[]): void {
  const items = valueAt(object, path);
  if (!Array.isArray(items)) return setPath(object, path, []);
  Reflect.set(valueAt(object, path.slice(0, -1)) as object, path[path.length - 1], items.slice());
}

/** Makes the instances that a dotted path leads through, where there are none yet. */
function makeHolders(target: object, path: readonly string[], classes: readonly (Class | undefined)[]): void {
  classes.forEach((type, depth) => {
    const place = path.slice(0, depth + 1);
    if (type && valueAt(target, place) == null) setPath(target, place, Reflect.construct(type, []));
  });
}

export function compileFiller(fields: readonly Field[], setNulls: boolean): (target: object, row: Row) => object {
  // For `a.b.c`: the columns under `a`, and those under `a.b`. When all of them are null, so is that object.
  const holders = fields.map(({ path }) =>
    path
      .slice(0, -1)
      .map((_, depth) =>
        fields
          .filter((other) => path.every((name, at) => at > depth || other.path[at] === name))
          .map(({ source }) => source),
      ),
  );
  return (target, row) => {
    fields.forEach(({ path, source, keepsItems, holders: classes, skipsNull }, position) => {
      if (keepsItems) return startList(target, path);
      const value = source === 'list' ? [] : source === 'null' ? null : readCell(source, row);
      if (value !== null && classes) makeHolders(target, path, classes);
      if (value !== null) return setPath(target, path, value);
      if (!setNulls || skipsNull) return;
      const empty = holders[position].findIndex((sources) =>
        sources.every((other) => other === 'null' || (other !== 'list' && row[other.index] === null)),
      );
      if (classes) makeHolders(target, path, empty === -1 ? classes : classes.slice(0, empty));
      setPath(target, empty === -1 ? path : path.slice(0, empty + 1), null);
    });
    return target;
  };
}

/** Names enter the code only as JSON strings, and everything else by position. */
function generate(
  fields: readonly Field[],
  type: Class | undefined,
  setNulls: boolean,
  argCells: readonly (Cell | undefined)[],
): Create {
  const readers: Convert[] = [];
  const valueOf = (source: Field['source'] | undefined): string => {
    if (source === undefined) return 'undefined';
    if (typeof source === 'string') return source === 'list' ? '[]' : 'null';
    if (!source.read) return `row[${source.index}]`;
    return `(raw = row[${source.index}]) === null ? null : read${readers.push(source.read) - 1}(raw)`;
  };
  const assignment = ({ path, source, keepsItems, skipsNull }: Field): string => {
    const name = JSON.stringify(path[0]);
    if (!keepsItems && (skipsNull || !setNulls))
      return `if ((raw = ${valueOf(source)}) !== null) object[${name}] = raw;`;
    if (!keepsItems) return `object[${name}] = ${valueOf(source)};`;
    return `if (!Array.isArray(raw = object[${name}])) object[${name}] = [];
      else try { object[${name}] = raw.length === 0 ? [] : raw.slice(); } catch { startList(object, [${name}]); }`;
  };
  const body = type
    ? `const object = args ? new Type(...args) : new Type(${argCells.map(valueOf).join(', ')}); ${fields.map(assignment).join(' ')} return object;`
    : `return { ${fields.map(({ path, source }) => `${JSON.stringify(path[0])}: ${valueOf(source)}`).join(', ')} };`;
  // The fast path does not know which column failed, so the slow one reads the row again to say.
  const sources = [...argCells, ...fields.map(({ source }) => source)];
  const blame = (row: Row): void => sources.forEach((source) => typeof source === 'object' && readCell(source, row));
  const source = `"use strict"; const [${readers.map((_, at) => `read${at}`).join(', ')}] = readers;
    return (row, args) => { let raw; try { ${body} } catch (error) { blame(row); throw error; } };`;
  return new Function('Type', 'readers', 'blame', 'startList', source)(type, readers, blame, startList) as Create;
}
