export default async function tearDown() {
  await Promise.all(globalThis.startedServers.map((server) => server.remove()));
  for (const reason of globalThis.skippedTests) console.warn(`SKIPPED ${reason}`);
}
