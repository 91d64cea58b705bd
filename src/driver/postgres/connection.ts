import type { Client, FieldDef, QueryArrayConfig, QueryArrayResult } from 'pg';
import type { SqlText } from '../../sql/sql-text';
import type { Syntax } from '../../sql/syntax';
import { rememberBounds } from '../../values/array-sources';
import type { Bound, Column, ResultSet } from '../../values/column';
import type { Zone } from '../../values/zone';
import type {
  Connection,
  DescribedColumn,
  Outcome,
  RowStream,
  StreamOptions,
  TableColumn,
  TransactionMode,
} from '../driver';
import { dependOnTargets, type TargetTypes } from '../target-types';
import type { Ask, PgCatalog } from './catalog';
import { encodeParameters, type Hints, hintsFor, hintsWithFractions, NO_HINTS, type ParameterTypes } from './encode';
import { readPostgresSyntax } from './functions';
import { getTypeParser } from './types';

export interface PgHost {
  readonly zone: Zone;
  readonly catalog: PgCatalog;
  readonly targetTypes: TargetTypes<ParameterTypes>;
  parseArray(text: string, item: (text: string) => unknown, delimiter?: string): unknown;
  cancel(client: Client): Promise<void>;
}

/** How a client is ended, or given back to the pool that it was borrowed from. */
export interface Disposal {
  close(): Promise<void>;
  destroy(): void;
}

interface KnownColumns {
  readonly fields: readonly FieldDef[];
  readonly columns: readonly Column[];
}

const knownColumns = new WeakMap<SqlText, KnownColumns>();
const NO_SETS: readonly ResultSet[] = [];

export class PgConnection implements Connection {
  broken = false;
  private status = 'I';
  private cursors = 0;

  constructor(
    private readonly client: Client,
    private readonly host: PgHost,
    private readonly disposal: Disposal,
  ) {
    // Without a listener, a lost connection is an uncaught exception.
    client.on('error', this.onLoss).on('end', this.onLoss);
    client.connection.prependListener('readyForQuery', this.onReady);
  }

  private readonly onLoss = (): void => void (this.broken = true);
  private readonly onReady = ({ status }: { status: string }): void => void (this.status = status);

  get inTransaction(): boolean {
    return this.status !== 'I';
  }

  execute(text: SqlText, values: readonly Bound[]): Promise<Outcome> {
    return this.sendBound(text.sql, text, values).then((result) => this.outcomeOf(result, text));
  }

  /** `sql` is that of `text`, or has it inside. */
  private sendBound(sql: string, text: SqlText, values: readonly Bound[]): Promise<QueryArrayResult> {
    const hints = hintsFor(text, values);
    const send = async (types: ParameterTypes): Promise<QueryArrayResult> => {
      const encoded = encodeParameters(text, values, { types, zone: this.host.zone });
      return await this.send(sql, encoded, hintsWithFractions(hints, values, types));
    };
    const known = dependOnTargets(values) ? this.host.targetTypes.get(text, hints.join()) : [];
    return known ? send(known) : this.learnParameterTypes(text, hints).then(send);
  }

  private async learnParameterTypes(text: SqlText, hints: Hints): Promise<ParameterTypes> {
    const { parameters } = await this.describeSql(text.sql, hints);
    return this.host.targetTypes.set(text, await this.host.catalog.parameterTypes(parameters, this.ask), hints.join());
  }

  /** Unnamed, since a named statement keeps failing after its table changes. The extended protocol refuses a second statement. */
  private send(text: string, values: readonly unknown[] = [], hints: Hints = NO_HINTS): Promise<QueryArrayResult> {
    // pg reads one option both as the parameters' types and as the source of parsers.
    const types = Object.assign([...hints], { getTypeParser });
    return new Promise((resolve, reject) => {
      const config = { text, values, types, rowMode: 'array', queryMode: 'extended' } as unknown as QueryArrayConfig;
      this.client.query(config, (error, result) => {
        if (!error) return resolve(result);
        if (isFatal(error)) this.broken = true;
        reject(error);
      });
    });
  }

  private readonly ask: Ask = async (sql, values) => (await this.send(sql, values)).rows;

  private outcomeOf(result: QueryArrayResult, text: SqlText): Outcome | Promise<Outcome> {
    const { fields, rowCount } = result;
    if (fields.length === 0) return { sets: NO_SETS, affected: rowCount ?? 0 };
    const { catalog } = this.host;
    let known = knownColumns.get(text);
    if (!known || !sameFields(known.fields, fields)) {
      if (!catalog.knows(fields))
        return catalog.learn(fields, this.ask).then(() =>
          this.finish(
            result,
            fields.map((field) => catalog.columnOf(field, text.aliases)),
          ),
        );
      knownColumns.set(
        text,
        (known = { fields, columns: fields.map((field) => catalog.columnOf(field, text.aliases)) }),
      );
    }
    return this.finish(result, known.columns);
  }

  private finish({ fields, rows, rowCount }: QueryArrayResult, columns: readonly Column[]): Outcome {
    for (let at = 0; at < columns.length; at++) {
      if (columns[at].kind !== 'array') continue;
      const { item = 0, delimiter } = this.host.catalog.typeOf(fields[at].dataTypeID) ?? {};
      const parse = getTypeParser(item);
      for (const row of rows) {
        const written = row[at] as string | null;
        if (written === null) continue;
        row[at] = this.host.parseArray(written, parse, delimiter);
        rememberBounds(row[at] as unknown[], written);
      }
    }
    return { sets: [{ columns, rows }], affected: rowCount ?? 0 };
  }

  async stream(
    text: SqlText,
    values: readonly Bound[],
    { batchSize, sharesConnection }: StreamOptions,
  ): Promise<RowStream> {
    const name = `tybatis_cursor_${++this.cursors}`;
    // A cursor WITH HOLD needs no open transaction. The server works out all of its rows at once, and keeps them.
    const isHeld = sharesConnection && !this.inTransaction;
    const ownTransaction = !this.inTransaction && !isHeld;
    const close = async (): Promise<void> => {
      if (!this.broken && (ownTransaction || isHeld || this.status === 'T'))
        await this.send(ownTransaction ? 'commit' : `close ${name}`);
    };
    if (ownTransaction) await this.send('begin');
    try {
      await this.sendBound(
        `declare ${name} no scroll cursor ${isHeld ? 'with hold ' : ''}for ${text.sql}`,
        text,
        values,
      );
    } catch (error) {
      if (ownTransaction) await close().catch(() => this.destroy());
      throw error;
    }
    const next = async (): Promise<ResultSet | undefined> => {
      const [set] = (await this.outcomeOf(await this.send(`fetch ${batchSize} from ${name}`), text)).sets;
      return set?.rows.length ? set : undefined;
    };
    return { next, close };
  }

  async describe(text: SqlText, values: readonly Bound[]): Promise<DescribedColumn[]> {
    const { fields } = await this.describeSql(text.sql, hintsFor(text, values));
    return this.host.catalog.describe(fields, text.aliases, this.ask);
  }

  private describeSql(sql: string, hints: Hints): Promise<{ fields: FieldDef[]; parameters: number[] }> {
    const wire = this.client.connection;
    const described = { fields: [] as FieldDef[], parameters: [] as number[] };
    const onParameters = ({ dataTypeIDs }: { dataTypeIDs: number[] }): void =>
      void (described.parameters = dataTypeIDs);
    // The client does not pass this message on.
    wire.once('parameterDescription', onParameters);
    return new Promise<typeof described>((resolve, reject) => {
      this.client.query({
        submit() {
          wire.parse({ name: '', text: sql, types: hints as unknown as string[] }, true);
          wire.describe({ type: 'S', name: '' }, true);
          wire.sync();
        },
        handleRowDescription: (message: { fields: FieldDef[] }) => (described.fields = message.fields),
        handleError: (error: unknown) => {
          if (isFatal(error)) this.broken = true;
          reject(error);
        },
        handleReadyForQuery: () => resolve(described),
      });
    }).finally(() => wire.off('parameterDescription', onParameters));
  }

  tableColumns(table: string): Promise<TableColumn[]> {
    return this.host.catalog.tableColumns(table, this.ask);
  }

  insertsPlainly(table: string): Promise<boolean> {
    return this.host.catalog.insertsPlainly(table, this.ask);
  }

  readSyntax(): Promise<Syntax> {
    return readPostgresSyntax(this.ask);
  }

  begin({ isolation, readOnly }: TransactionMode): Promise<void> {
    return this.control(`begin${isolation ? ` isolation level ${isolation}` : ''}${readOnly ? ' read only' : ''}`);
  }

  async control(sql: string): Promise<void> {
    try {
      const { command } = await this.send(sql);
      if (sql === 'commit' && command === 'ROLLBACK')
        throw Object.assign(new Error('the transaction had been aborted, and was rolled back'), {
          code: '25P02',
          severity: 'ERROR',
        });
    } catch (error) {
      // A failed COMMIT has ended the transaction. The server says so just after the error.
      if (sql === 'commit') this.status = 'I';
      throw error;
    }
  }

  async transactionAfterError(error: unknown): Promise<'usable' | 'aborted'> {
    return (error as { severity?: string }).severity ? 'aborted' : 'usable';
  }

  cancel(): Promise<void> {
    return this.host.cancel(this.client);
  }

  async close(): Promise<void> {
    if (this.broken) return this.destroy();
    this.broken = true;
    await this.disposal.close();
    this.client.off('error', this.onLoss).off('end', this.onLoss).connection.off('readyForQuery', this.onReady);
  }

  destroy(): void {
    this.broken = true;
    this.client.connection.stream.destroy();
    this.disposal.destroy();
  }
}

export function isFatal(error: unknown): boolean {
  const {
    code = '',
    severity,
    message = '',
    syscall,
  } = error as { code?: string; severity?: string; message?: string; syscall?: string };
  if (severity) return /^(57P0[123]|25P03|080)/.test(code) || severity === 'FATAL' || severity === 'PANIC';
  return (
    syscall !== undefined ||
    /^E[A-Z]+$/.test(code) ||
    /Connection terminated|not queryable|Query read timeout/.test(message)
  );
}

function sameFields(left: readonly FieldDef[], right: readonly FieldDef[]): boolean {
  if (left.length !== right.length) return false;
  for (let at = 0; at < left.length; at++) {
    if (
      left[at].name !== right[at].name ||
      left[at].dataTypeID !== right[at].dataTypeID ||
      left[at].dataTypeModifier !== right[at].dataTypeModifier
    )
      return false;
  }
  return true;
}
