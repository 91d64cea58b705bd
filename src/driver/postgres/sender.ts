import type { SqlText } from '../../sql/sql-text';
import type { Bound } from '../../values/column';
import type { Hints } from './encode';
import { isReadTimeout, type Reply } from './exchange';
import { maySayOutdated, type NamedStatement, NamedStatements, sameHints, takesWhole } from './named-statements';
import { type Parameter, Request, UNNAMED } from './request';
import type { RowLayout } from './rows';
import type { Wire } from './wire';

/** The values of one run of a statement. */
export interface Encoded {
  readonly values: readonly Bound[];
  readonly parameters: readonly Parameter[];
  readonly hints: Hints;
}

/** A failed Bind aborts its transaction. So unless that can simply begin again, a name is bound inside a savepoint. */
const SET_GUARD = 'savepoint tybatis_bind';
const RELEASE_GUARD = 'release savepoint tybatis_bind';
const BACK_TO_GUARD = 'rollback to savepoint tybatis_bind';
const DROPS_STATEMENTS = /^(DEALLOCATE|DISCARD)/;

/** Puts statements into requests: by name where that is sound, and behind a BEGIN that has been put off. */
export class Sender {
  readonly #wire: Wire;
  readonly #named = new NamedStatements();
  /** Changes when this factory has changed a table or a setting that named statements may have taken in. */
  readonly #schema: { readonly version: number };
  #version = 0;
  #requests = 0;
  #usesNames = false;
  #putOffBegin: string | undefined;
  #awaitsBegin = false;

  constructor(wire: Wire, schema: { readonly version: number }) {
    this.#wire = wire;
    this.#schema = schema;
  }

  /** Only when every request is known to reach the same server process. */
  useNames(): void {
    this.#usesNames = true;
  }

  get inTransaction(): boolean {
    return this.#awaitsBegin || this.#wire.inTransaction;
  }

  /** How many it has sent. */
  get requests(): number {
    return this.#requests;
  }

  /** Whether a BEGIN was put off, and the server has not answered it. */
  get awaitsBegin(): boolean {
    return this.#awaitsBegin;
  }

  /** If BEGIN fails, the server skips the rest of the request, so nothing can run outside the transaction. */
  beginWithNext(sql: string): void {
    this.#putOffBegin = sql;
    this.#awaitsBegin = true;
  }

  /** The statement's result is the last of the reply. */
  run(text: SqlText, encoded: Encoded): Promise<Reply> {
    if (!this.#usesNames) return this.runUnnamed(text.sql, encoded);
    this.#forgetIfOutdated();
    const statement = this.#named.get(text.sql, encoded.hints);
    if (!statement) return this.#runAndName(text, encoded);
    if (!takesWhole(statement, encoded.values)) return this.runUnnamed(text.sql, encoded);
    return this.#runNamed(statement, text.sql, encoded);
  }

  /** The extended protocol refuses a second statement in `sql`. */
  async runUnnamed(sql: string, { parameters, hints }: Omit<Encoded, 'values'>, copyData?: string): Promise<Reply> {
    const request = this.#newRequest();
    request.copyData = copyData;
    request.parse(UNNAMED, sql, hints);
    request.bind(UNNAMED, parameters);
    request.describePortal();
    request.execute();
    const reply = succeeded(await this.#send(request, sql));
    if (DROPS_STATEMENTS.test(reply.results[reply.results.length - 1].tag)) this.#named.clear();
    return reply;
  }

  /** With `replans`, no run gets a generic plan. */
  async runEach(sql: string, runs: readonly Encoded[], { replans }: { replans: boolean }): Promise<Reply> {
    const request = this.#newRequest();
    runs.forEach(({ parameters, hints }, at) => {
      if (at === 0 || replans || !sameHints(runs[at - 1].hints, hints)) request.parse(UNNAMED, sql, hints);
      request.bind(UNNAMED, parameters);
      request.execute();
    });
    return succeeded(await this.#send(request, sql));
  }

  async describe(sql: string, hints: Hints): Promise<Reply> {
    const request = this.#newRequest();
    request.parse(UNNAMED, sql, hints);
    request.describeStatement(UNNAMED);
    return succeeded(await this.#send(request, sql));
  }

  /** For a client that goes back to its owner. */
  async closeNamed(): Promise<void> {
    this.#named.clear();
    succeeded(await this.#send(this.#newRequest(), ''));
  }

  async #runAndName(text: SqlText, encoded: Encoded): Promise<Reply> {
    const name = this.#named.newName(text);
    if (name === undefined) return await this.runUnnamed(text.sql, encoded);
    const { parameters, hints } = encoded;
    const request = this.#newRequest();
    request.parse(name, text.sql, hints);
    request.describeStatement(name);
    request.bind(name, parameters);
    request.execute();
    const reply = await this.#send(request, text.sql);
    if (reply.error) this.#named.discard(name);
    else this.#named.keep(text.sql, { name, hints, parameterTypes: reply.parameterTypes, layout: reply.layout });
    return succeeded(reply);
  }

  #runNamed({ name, layout }: NamedStatement, sql: string, encoded: Encoded): Promise<Reply> {
    const begin = this.#putOffBegin;
    const isGuarded = this.inTransaction && !begin;
    const request = this.#newRequest();
    if (isGuarded) request.command(SET_GUARD);
    const earlierBinds = request.binds;
    request.bind(name, encoded.parameters);
    if (isGuarded) request.command(RELEASE_GUARD);
    request.execute();
    return this.#send(request, sql, layout).then((reply) => {
      // Nothing has run yet when the Bind fails, so it is safe to send the statement again.
      const failedAtBind = reply.error !== undefined && reply.binds === earlierBinds;
      if (!failedAtBind || !maySayOutdated(reply.error)) return succeeded(reply);
      const repair = begin ? ['rollback', begin] : isGuarded ? [BACK_TO_GUARD, RELEASE_GUARD] : [];
      return this.#runAgain(sql, encoded, repair);
    });
  }

  /** The commands of `repair` make the transaction usable again. */
  async #runAgain(sql: string, encoded: Encoded, repair: readonly string[]): Promise<Reply> {
    this.#named.forget(sql);
    if (repair.length > 0) {
      const request = this.#newRequest();
      for (const command of repair) request.command(command);
      succeeded(await this.#send(request, repair[0]));
    }
    return await this.runUnnamed(sql, encoded);
  }

  /** A literal such as '2024-01-01 12:00' is read in the time zone of the moment when it was parsed. */
  #forgetIfOutdated(): void {
    const version = this.#schema.version + this.#wire.settingsVersion;
    if (version !== this.#version) this.#named.clear();
    this.#version = version;
  }

  #newRequest(): Request {
    const request = new Request();
    this.#named.closeUnkept(request);
    if (this.#putOffBegin) request.command(this.#putOffBegin);
    this.#putOffBegin = undefined;
    return request;
  }

  #send(request: Request, sql: string, layout?: RowLayout): Promise<Reply> {
    this.#requests++;
    const sent = this.#wire.send(request, sql, layout);
    if (!this.#awaitsBegin) return sent;
    return sent.then((reply) => {
      // When pg's `query_timeout` gives up, the server is still at work.
      const isLost = this.#wire.broken && !isReadTimeout(reply.error);
      this.#awaitsBegin = isLost && reply.results.length === 0;
      return reply;
    });
  }
}

function succeeded(reply: Reply): Reply {
  if (reply.error) throw reply.error;
  return reply;
}
