import { randomInt } from 'node:crypto';
import { messageOf, TybatisError } from '../support/errors';
import type { Destination } from './addresses/destination';
import type { Endpoint, ServerRole } from './addresses/model';
import type { Connection } from './driver';

export interface ServerState {
  readonly isStandby: boolean;
  readonly isReadOnly: boolean;
}

export interface Reached {
  readonly connection: Connection;
  readonly state: ServerState;
}

const CONNECT_TIMEOUT_MS = 10_000;

function fits(role: ServerRole, { isStandby, isReadOnly }: ServerState): boolean {
  switch (role) {
    case 'any':
      return true;
    case 'read-write':
      return !isReadOnly;
    case 'read-only':
      return isReadOnly;
    case 'primary':
    case 'prefer-primary':
      return !isStandby;
    case 'standby':
    case 'prefer-standby':
      return isStandby;
  }
}

/** Finds a server of the wanted kind among the hosts of an address. */
export class HostList {
  /** The hosts share the time, so that a silent one does not use up all that a call will wait. */
  readonly defaultTimeoutMs: number;
  readonly #destination: Pick<Destination, 'hosts' | 'role' | 'shufflesHosts'>;
  #lastGood = 0;

  constructor(destination: Pick<Destination, 'hosts' | 'role' | 'shufflesHosts'>) {
    this.#destination = destination;
    this.defaultTimeoutMs = Math.floor(CONNECT_TIMEOUT_MS / destination.hosts.length);
  }

  async connect(reach: (endpoint: Endpoint) => Promise<Reached>): Promise<Connection> {
    const { hosts, role, shufflesHosts } = this.#destination;
    const first = shufflesHosts ? randomInt(hosts.length) : this.#lastGood;
    const failures: [Endpoint, unknown][] = [];
    let secondBest: Connection | undefined;
    for (let tried = 0; tried < hosts.length; tried++) {
      const at = (first + tried) % hosts.length;
      try {
        const { connection, state } = await reach(hosts[at]);
        if (fits(role, state)) {
          this.#lastGood = at;
          if (secondBest) dismiss(secondBest);
          return connection;
        }
        if (role.startsWith('prefer') && !secondBest) secondBest = connection;
        else dismiss(connection);
        failures.push([hosts[at], new Error(`the server is not ${role}`)]);
      } catch (error) {
        failures.push([hosts[at], error]);
      }
    }
    if (secondBest) return secondBest;
    throw failureOfAll(failures);
  }
}

function dismiss(connection: Connection): void {
  connection.close().catch(() => connection.destroy());
}

function failureOfAll(failures: readonly [Endpoint, unknown][]): unknown {
  const errors = failures.map(([, error]) => error);
  if (errors.length === 1) return errors[0];
  const lines = failures.map(([{ host, port }, error]) => `\n  ${host}${port ? `:${port}` : ''}: ${messageOf(error)}`);
  return (
    errors.find((error) => error instanceof TybatisError) ??
    new Error(`none of the hosts will do.${lines.join('')}`, { cause: errors[0] })
  );
}
