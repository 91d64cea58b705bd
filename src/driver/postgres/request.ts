import { ByteWriter } from '../bytes';

/** Text in the form that the type's input function reads, or bytes in its binary form. */
export type Parameter = string | Buffer | null;

/** The name of the statement or portal that the next of its kind replaces. */
export const UNNAMED = '';

/** Commands get a portal of their own, so that one can run while a statement is bound in the unnamed one. */
const COMMAND_PORTAL = 'tybatis_command';

/**
 * Messages of the extended query protocol that travel in one write. After an error, the server skips the rest of them.
 * https://www.postgresql.org/docs/current/protocol-message-formats.html
 */
export class Request {
  /** What to send if the server asks for the rows of a COPY. */
  copyData: string | undefined;
  readonly #out = new ByteWriter();
  #messageStart = 0;
  #binds = 0;

  /** How many Bind messages it has so far. */
  get binds(): number {
    return this.#binds;
  }

  /** A type of 0, or none, is left for the server to work out. */
  parse(statement: string, sql: string, types: readonly number[] = []): void {
    this.#start('P');
    this.#name(statement);
    this.#name(sql);
    this.#int16(types.length);
    for (const type of types) this.#int32(type);
    this.#end();
  }

  bind(statement: string, parameters: readonly Parameter[], portal = UNNAMED): void {
    this.#binds++;
    this.#start('B');
    this.#name(portal);
    this.#name(statement);
    this.#formatsOf(parameters);
    this.#int16(parameters.length);
    for (const parameter of parameters) this.#parameter(parameter);
    // No formats for the result means text.
    this.#int16(0);
    this.#end();
  }

  /** Asks for the types of its parameters, and for its columns. */
  describeStatement(statement: string): void {
    this.#about('D', 'S', statement);
  }

  /** Asks for the columns of what has just been bound. */
  describePortal(): void {
    this.#about('D', 'P', UNNAMED);
  }

  execute(portal = UNNAMED): void {
    this.#start('E');
    this.#name(portal);
    // No limit on the rows.
    this.#int32(0);
    this.#end();
  }

  /** It is no error if there is no such statement. */
  closeStatement(statement: string): void {
    this.#about('C', 'S', statement);
  }

  /** Runs SQL that has neither parameters nor rows, such as BEGIN. */
  command(sql: string): void {
    this.parse(UNNAMED, sql);
    this.bind(UNNAMED, [], COMMAND_PORTAL);
    this.execute(COMMAND_PORTAL);
    this.#about('C', 'P', COMMAND_PORTAL);
  }

  /** Ends with a Sync, upon which the server answers. */
  finish(): Buffer {
    this.#start('S');
    this.#end();
    return this.#out.written();
  }

  #formatsOf(parameters: readonly Parameter[]): void {
    if (!parameters.some(isBinary)) return this.#int16(0);
    this.#int16(parameters.length);
    for (const parameter of parameters) this.#int16(isBinary(parameter) ? 1 : 0);
  }

  #parameter(parameter: Parameter): void {
    if (parameter === null) return this.#int32(-1);
    const out = this.#out;
    const lengthAt = out.reserve(4);
    if (typeof parameter === 'string') out.text(parameter);
    else out.bytes(parameter);
    this.#setInt32(lengthAt, out.length - lengthAt - 4);
  }

  #about(message: 'D' | 'C', kind: 'S' | 'P', name: string): void {
    this.#start(message);
    this.#out.byte(kind.charCodeAt(0));
    this.#name(name);
    this.#end();
  }

  #start(message: string): void {
    this.#out.byte(message.charCodeAt(0));
    this.#messageStart = this.#out.reserve(4);
  }

  #end(): void {
    this.#setInt32(this.#messageStart, this.#out.length - this.#messageStart);
  }

  #name(text: string): void {
    this.#out.text(text);
    this.#out.byte(0);
  }

  #int16(value: number): void {
    this.#out.byte(value >> 8);
    this.#out.byte(value);
  }

  #int32(value: number): void {
    this.#setInt32(this.#out.reserve(4), value);
  }

  #setInt32(at: number, value: number): void {
    const { buffer } = this.#out;
    buffer[at] = value >> 24;
    buffer[at + 1] = value >> 16;
    buffer[at + 2] = value >> 8;
    buffer[at + 3] = value;
  }
}

function isBinary(parameter: Parameter): boolean {
  return parameter !== null && typeof parameter !== 'string';
}
