import { direct } from '../test/support/servers';
import { random } from './random';
import type { Site } from './sites/site';

const SQL = {
  mysql: {
    list: 'select id from information_schema.processlist where db = database() and id <> connection_id()',
    kill: (id) => `kill ${id}`,
  },
  postgresql: {
    list: `select pid as id from pg_stat_activity
      where datname = current_database() and pid <> pg_backend_pid() and backend_type = 'client backend'`,
    kill: (id) => `select pg_terminate_backend(${id})`,
  },
};

export const listConnections = (site: Site) => direct(site.directUrl(), SQL[site.dialect].list);

/** Gives whether one was killed. The chosen one may have ended by itself. */
export async function killAConnection(site: Site): Promise<boolean> {
  const connections = await listConnections(site);
  if (connections.length === 0) return false;
  const { id } = connections[random(connections.length)];
  return direct(site.directUrl(), SQL[site.dialect].kill(id)).then(
    () => true,
    () => false,
  );
}
