import { createDatabase, starters } from '../../test/support/servers';
import { listConnections } from '../connections';
import type { Site } from './site';

/** One factory on one server, which is crashed once and restarted once. */
export async function singleServerSite(dialect: Site['dialect']): Promise<Site> {
  const server = await starters[dialect]();
  const { url } = await createDatabase(server.url);
  const site: Site = {
    dialect,
    url,
    stores: [undefined],
    failures: {
      crash: () => server.crash().then(server.start),
      restart: () => server.stop().then(server.start),
    },
    directUrl: () => url,
    storeUptime: () => 0,
    isExpectedWarning: () => false,
    countClients: async () => (await listConnections(site)).length,
    remove: () => server.remove(),
  };
  return site;
}
