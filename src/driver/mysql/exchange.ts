import type { SqlText } from '../../sql/sql-text';
import { words } from '../../support/words';
import type { Row } from '../../values/column';
import type { Outcome } from '../driver';
import { takesBulk } from './bulk';
import type { NativeConnection, Packet } from './native';
import { NO_SETS } from './outcome';
import { queryPacket } from './packets';
import type { Layout, Prepared } from './prepared';

/** No outcome means that the rows have a type which only mysql2 can read. */
export type Settle = (error: unknown, outcome?: Outcome) => void;

const OK = 0;
const WRITE_VERBS = words('insert update delete replace');

/** The requests of the commands that every transaction sends. */
export const PLAIN_COMMANDS = new Map(
  ['start transaction', 'commit', 'rollback'].map((sql) => [sql, queryPacket(sql)]),
);

/** Whether a statement's answer is certain to be a count, or else rows that can be asked for again. */
function fitsExchange(prepared: Prepared, { facts, effects }: SqlText): boolean {
  if (WRITE_VERBS.has(facts.verb)) return prepared.hasGivenCount;
  return prepared.hasReadableRows && effects.portable && !effects.writes && !effects.opaque;
}

/**
 * One request and its one answer, which is a count or rows. It takes the place of a command in mysql2's queue, which
 * frames the packets and tells of a lost connection.
 */
export class Exchange {
  /** Someone else has written the request. */
  isWritten = false;
  #next: 'header' | 'definition' | 'end-of-definitions' | 'row' = 'header';
  #columnCount = 0;
  #defined = 0;
  #layout: Layout | undefined;
  readonly #rows: Row[] = [];

  /** `prepared` may be left out if the answer has no rows. mysql2 calls `onResult` by that name. */
  constructor(
    readonly request: Buffer,
    readonly sql: string,
    private readonly prepared: Prepared | undefined,
    readonly onResult: Settle,
  ) {}

  /** mysql2 calls this with no packet when its turn has come, and then with each packet until it gives true. */
  execute(packet: Packet | undefined, native: NativeConnection): boolean {
    if (!packet) {
      native.sequenceId = 1;
      if (!this.isWritten) native.write(this.request);
      return false;
    }
    if (packet.isError()) {
      this.onResult(Object.assign(packet.asError(native.clientEncoding), { sql: this.sql }));
      return true;
    }
    switch (this.#next) {
      case 'header':
        if (packet.buffer[packet.offset] === OK) return this.#finishWithCount(packet, native);
        this.#columnCount = Number(packet.readLengthCodedNumber());
        this.#next = 'definition';
        return false;
      case 'definition':
        this.prepared?.define(this.#defined, packet, native);
        if (++this.#defined === this.#columnCount) this.#next = 'end-of-definitions';
        return false;
      case 'end-of-definitions':
        this.#layout = this.prepared?.definedLayout(this.#columnCount);
        this.#next = 'row';
        return false;
      case 'row':
        if (packet.isEOF()) return this.#finishWithRows(packet, native);
        if (this.#layout?.reader) this.#rows.push(this.#layout.reader.next(packet));
        return false;
    }
  }

  #finishWithCount(packet: Packet, native: NativeConnection): true {
    packet.offset++;
    const affected = Number(packet.readLengthCodedNumber());
    const insertId = packet.readLengthCodedNumberSigned();
    native.serverStatus = packet.readInt16();
    this.onResult(null, { sets: NO_SETS, affected, insertId });
    return true;
  }

  #finishWithRows(packet: Packet, native: NativeConnection): true {
    const layout = this.#layout;
    const rows = this.#rows;
    native.serverStatus = packet.eofStatusFlags();
    this.onResult(null, layout?.reader && { sets: [{ columns: layout.columns, rows }], affected: rows.length });
    return true;
  }
}

/** Sends the exchanges of one connection, each alone or several in one write. */
export class Outbox {
  #held: Exchange[] | undefined;

  constructor(private readonly native: NativeConnection) {}

  /** Only with MariaDB itself, whose greeting offers bulk commands. A proxy may not expect several requests at once. */
  get isUsable(): boolean {
    const { native } = this;
    return takesBulk(native) && !native.config.compress && !native.config.debug;
  }

  takes(prepared: Prepared, text: SqlText): boolean {
    return this.isUsable && fitsExchange(prepared, text);
  }

  get runningSql(): string | undefined {
    const command = this.native._command;
    return command instanceof Exchange ? command.sql : undefined;
  }

  send(exchange: Exchange): void {
    if (this.#held) this.#held.push(exchange);
    else this.native.addCommand(exchange);
  }

  hold(): void {
    this.#held = [];
  }

  flush(): void {
    const { native } = this;
    const held = this.#held ?? [];
    this.#held = undefined;
    // Answers come in the order of writing, so nothing may be written ahead of a command in mysql2's queue.
    if (!native._command && held.length > 1) {
      native.write(Buffer.concat(held.map(({ request }) => request)));
      for (const exchange of held) exchange.isWritten = true;
    }
    for (const exchange of held) native.addCommand(exchange);
  }
}
