import type { ColumnKind } from '../../values/column';
import { textAt } from '../bytes';
import { BUILT_IN_TYPES, getTypeParser } from './types';

/** A column of a result, with the names that pg has for these. */
export interface Field {
  readonly name: string;
  readonly tableID: number;
  readonly columnID: number;
  readonly dataTypeID: number;
  readonly dataTypeModifier: number;
}

/** The bytes of a column's description that follow its name. */
const FIELD_TAIL = 18;
const MINUS = '-'.charCodeAt(0);
const ZERO = '0'.charCodeAt(0);

export function int32At(buffer: Buffer, at: number): number {
  return (buffer[at] << 24) | (buffer[at + 1] << 16) | (buffer[at + 2] << 8) | buffer[at + 3];
}

/** The columns of a result, and how to read its rows straight from the socket's bytes. */
export class RowLayout {
  readonly fields: readonly Field[];
  readonly #kinds: readonly (ColumnKind | undefined)[];
  readonly #parsers: readonly ((text: string) => unknown)[];

  /** From the body of a RowDescription. */
  constructor(buffer: Buffer, start: number) {
    const fields: Field[] = [];
    let at = start + 2;
    for (let left = buffer.readUInt16BE(start); left > 0; left--) {
      const tail = buffer.indexOf(0, at) + 1;
      fields.push({
        name: buffer.toString('utf8', at, tail - 1),
        tableID: buffer.readUInt32BE(tail),
        columnID: buffer.readInt16BE(tail + 4),
        dataTypeID: buffer.readUInt32BE(tail + 6),
        dataTypeModifier: buffer.readInt32BE(tail + 12),
      });
      at = tail + FIELD_TAIL;
    }
    this.fields = fields;
    this.#kinds = fields.map(({ dataTypeID }) => BUILT_IN_TYPES.get(dataTypeID)?.kind);
    this.#parsers = fields.map(({ dataTypeID }) => getTypeParser(dataTypeID));
  }

  /** From the body of a DataRow. */
  read(buffer: Buffer, start: number): unknown[] {
    const kinds = this.#kinds;
    const row = new Array<unknown>(kinds.length);
    let at = start + 2;
    for (let index = 0; index < kinds.length; index++) {
      const length = int32At(buffer, at);
      at += 4;
      if (length < 0) {
        row[index] = null;
        continue;
      }
      if (kinds[index] === 'integer') row[index] = integerAt(buffer, at, at + length);
      else if (kinds[index] === 'text') row[index] = textAt(buffer, at, at + length);
      else row[index] = this.#parsers[index](textAt(buffer, at, at + length));
      at += length;
    }
    return row;
  }
}

function integerAt(buffer: Buffer, start: number, end: number): number {
  const isNegative = buffer[start] === MINUS;
  let value = 0;
  for (let at = isNegative ? start + 1 : start; at < end; at++) value = value * 10 + buffer[at] - ZERO;
  return isNegative ? -value : value;
}
