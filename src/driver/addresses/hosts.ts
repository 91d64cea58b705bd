import type { Endpoint } from './model';

const HOST_AND_PORT = /^(?:\[([^\]]+)\]|([^:[\]()=\s]*))(?::(\d*))?$/;

function portOf(text: string | undefined): number | undefined {
  if (!/^\d*$/.test(text ?? '') || Number(text) > 65_535) throw new URIError();
  return Number(text) || undefined;
}

/** Reads `a:5432,[::1],b`. Throws a URIError for anything else. */
export function parseHosts(list: string): Endpoint[] {
  return list.split(',').map((item) => {
    const match = HOST_AND_PORT.exec(item);
    if (!match) throw new URIError();
    return { host: decodeURIComponent(match[1] ?? match[2]) || undefined, port: portOf(match[3]) };
  });
}

/** Puts `a,b` in place of the hosts, and keeps their ports. */
export function withHosts(hosts: readonly Endpoint[], list: string): Endpoint[] {
  const names = list.startsWith('/') ? [list] : list.split(',');
  return names.map((name, at) => ({ host: name.trim() || undefined, port: (hosts[at] ?? hosts[0]).port }));
}

/** One port serves all hosts, as in libpq. Throws a URIError unless there is one, or one for each. */
export function withPorts(hosts: readonly Endpoint[], list: string): Endpoint[] {
  const ports = list.split(',').map((port) => portOf(port.trim()));
  if (ports.length !== 1 && ports.length !== hosts.length) throw new URIError();
  return hosts.map(({ host }, at) => ({ host, port: ports[ports.length === 1 ? 0 : at] }));
}
