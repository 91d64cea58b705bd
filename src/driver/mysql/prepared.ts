import type { Column } from '../../values/column';
import { columnOf, type Field, fieldSignature, renameRefusedLabels } from './columns';
import type { Callback, NativeCommand, NativeStatement } from './native';
import { type RowParser, rowParserFor } from './rows';

interface Layout {
  readonly columns: readonly Column[];
  readonly signatures: readonly number[];
  readonly parser: RowParser | undefined;
}

/** A server-side statement, with what was worked out for its result columns. */
export class Prepared {
  private layout: Layout | undefined;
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

  private layoutOf(fields: readonly Field[]): Layout {
    const { layout } = this;
    let same = layout?.columns.length === fields.length;
    for (let at = 0; same && at < fields.length; at++) {
      same = layout?.columns[at].name === fields[at].name && layout.signatures[at] === fieldSignature(fields[at]);
    }
    if (same && layout) return layout;
    return (this.layout = {
      columns: fields.map(columnOf),
      signatures: fields.map(fieldSignature),
      parser: rowParserFor(fields),
    });
  }
}
