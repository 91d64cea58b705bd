import { CAN_GENERATE_CODE } from '../support/codegen';
import { explain, Fault } from '../support/errors';
import { type Class, setPath } from '../support/kinds';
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

/** Makes the function that turns a row into one object. */
export function compileCreator(fields: readonly Field[], type: Class | undefined, setNulls: boolean): Create {
  const simple = setNulls && fields.every(({ path }) => path.length === 1 && path[0] !== '__proto__');
  if (simple && CAN_GENERATE_CODE) return generate(fields, type);
  const fill = compileFiller(fields, setNulls);
  return (row, args = []) => fill(type ? new (type as unknown as Constructor)(...args) : {}, row);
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
    fields.forEach(({ path, source }, position) => {
      const value = source === 'list' ? [] : source === 'null' ? null : readCell(source, row);
      if (value !== null) return setPath(target, path, value);
      if (!setNulls) return;
      const empty = holders[position].findIndex((sources) =>
        sources.every((other) => other === 'null' || (other !== 'list' && row[other.index] === null)),
      );
      setPath(target, empty === -1 ? path : path.slice(0, empty + 1), null);
    });
    return target;
  };
}

/** Names enter the code only as JSON strings, and everything else by position. */
function generate(fields: readonly Field[], type: Class | undefined): Create {
  const readers: Convert[] = [];
  const values = fields.map(({ source }) => {
    if (typeof source === 'string') return source === 'list' ? '[]' : 'null';
    if (!source.read) return `row[${source.index}]`;
    return `(raw = row[${source.index}]) === null ? null : read${readers.push(source.read) - 1}(raw)`;
  });
  const names = fields.map(({ path }) => JSON.stringify(path[0]));
  const body = type
    ? `const object = args ? new Type(...args) : new Type(); ${names.map((name, at) => `object[${name}] = ${values[at]};`).join(' ')} return object;`
    : `return { ${names.map((name, at) => `${name}: ${values[at]}`).join(', ')} };`;
  // The fast path does not know which column failed, so the slow one reads the row again to say.
  const blame = (row: Row): void => fields.forEach(({ source }) => typeof source !== 'string' && readCell(source, row));
  const source = `"use strict"; const [${readers.map((_, at) => `read${at}`).join(', ')}] = readers;
    return (row, args) => { let raw; try { ${body} } catch (error) { blame(row); throw error; } };`;
  return new Function('Type', 'readers', 'blame', source)(type, readers, blame) as Create;
}
