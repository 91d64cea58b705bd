// npm run soak [-- --seconds 60 --only failover]. Bank transfers on throwaway servers, while those are made to fail.
import assert from 'node:assert/strict';
import { parseArgs } from 'node:util';
import { soak } from './run';
import { failoverSite } from './sites/failover';
import { singleServerSite } from './sites/single-server';

const SITES = {
  mysql: () => singleServerSite('mysql'),
  postgresql: () => singleServerSite('postgresql'),
  failover: failoverSite,
};

const { values } = parseArgs({ options: { seconds: { type: 'string', default: '60' }, only: { type: 'string' } } });
const seconds = Number(values.seconds);
const names = Object.keys(SITES).filter((name) => name === (values.only ?? name));
assert(seconds >= 5 && seconds <= 3600, '--seconds takes 5 to 3600');
assert(names.length > 0, `--only takes one of ${Object.keys(SITES).join(', ')}`);

async function main() {
  for (const name of names) {
    const site = await SITES[name]();
    const figures = await soak(site, seconds).finally(() => site.remove());
    console.log(name, JSON.stringify(figures));
  }
}

void main();
