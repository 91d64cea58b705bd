import type { Column } from '../../values/column';
import { columnOf, type Field, fieldSignature, renameRefusedLabels } from './columns';
import type { Callback, NativeCommand, NativeConnection, NativeStatement, Packet } from './native';
import { type RowParser, rowParserFor } from './rows';

type FieldClass = new (packet: Packet, encoding: string, hasExtendedMetadata: boolean) => Field;

export interface Layout {
  readonly columns: readonly Column[];
  readonly signatures: readonly number[];
  /** Missing if a column has a type that only mysql2 can read. */
  readonly parser: RowParser | undefined;
  readonly reader: InstanceType<RowParser> | undefined;
}

/** A server-side statement, with what was worked out for its result columns. */
export class Prepared {
  /** Whether it has run, and given no rows. The server does not tell beforehand of a write's RETURNING. */
  hasGivenCount = false;
  private layout: Layout | undefined;
  /** The server defines the columns in each answer, nearly always with the same bytes. */
  private readonly definitions: { readonly bytes: Buffer; readonly field: Field }[] = [];
  private layoutOfDefinitions: Layout | undefined;
  private readonly buildParser: NativeCommand['buildParserFromFields'];

  constructor(readonly statement: NativeStatement) {
    const parserFor = (fields: Field[]): RowParser | undefined => this.layoutOf(fields).parser;
    this.buildParser = function (this: NativeCommand, fields, connection) {
      const parser = parserFor(fields);
      if (parser) return parser;
      renameRefusedLabels(fields);
      return (Object.getPrototypeOf(this) as NativeCommand).buildParserFromFields.call(this, fields, connection);
    };
  }

  execute(values: readonly unknown[], callback?: Callback): NativeCommand {
    const command = this.statement.execute(values, callback);
    // A closed connection gives no command, and has called back already.
    if (command) command.buildParserFromFields = this.buildParser;
    return command;
  }

  /** The same array for as long as the columns stay the same, which they need not after an ALTER. */
  columnsOf(fields: readonly Field[]): readonly Column[] {
    return this.layoutOf(fields).columns;
  }

  /** Whether it has given rows, and we could read them without mysql2. */
  get hasReadableRows(): boolean {
    return this.layout?.reader !== undefined && this.statement.columns.length > 0;
  }

  /** Takes in the definition of one column of an answer. */
  define(index: number, packet: Packet, native: NativeConnection): void {
    const known = this.definitions[index];
    if (known && holds(packet, known.bytes)) return;
    const bytes = Buffer.from(packet.buffer.subarray(packet.offset, packet.end));
    const Definition = this.statement.columns[0].constructor as FieldClass;
    const field = new Definition(packet, native.clientEncoding, native._mariadbExtendedMetadata);
    this.definitions[index] = { bytes, field };
    this.layoutOfDefinitions = undefined;
  }

  /** The layout of an answer whose `count` columns have been defined. */
  definedLayout(count: number): Layout {
    if (this.layoutOfDefinitions?.columns.length === count) return this.layoutOfDefinitions;
    return (this.layoutOfDefinitions = this.layoutOf(this.definitions.slice(0, count).map(({ field }) => field)));
  }

  private layoutOf(fields: readonly Field[]): Layout {
    const { layout } = this;
    let same = layout?.columns.length === fields.length;
    for (let at = 0; same && at < fields.length; at++) {
      same = layout?.columns[at].name === fields[at].name && layout.signatures[at] === fieldSignature(fields[at]);
    }
    if (same && layout) return layout;
    const parser = rowParserFor(fields);
    const reader = parser && new parser();
    return (this.layout = { columns: fields.map(columnOf), signatures: fields.map(fieldSignature), parser, reader });
  }
}

function holds({ buffer, offset, end }: Packet, bytes: Buffer): boolean {
  if (end - offset !== bytes.length) return false;
  for (let at = 0; at < bytes.length; at++) if (buffer[offset + at] !== bytes[at]) return false;
  return true;
}
