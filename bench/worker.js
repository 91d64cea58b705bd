// One contender in a process of its own, so that it shares no compiled code, garbage or promise hooks with another.
import { createHash } from 'node:crypto';
import { GCProfiler } from 'node:v8';

const [module, url, variant] = process.argv.slice(2);
const contender = await (await import(`./${module}.js`)).default(url, variant);

const range = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const eventsOf = (count) =>
  range(count, (at) => ({ kind: `kind ${at % 7}`, amount: at, note: `a note about event ${at}` }));
const idAt = (turn) => ((turn * 7919) % 10_000) + 1;

async function repeat(times, work) {
  let result;
  for (let turn = 0; turn < times; turn++) result = await work(turn);
  return result;
}

/** Each takes a size, and gives the function that does the operation some number of times. */
const LOOPS = {
  point: (lanes) => (times) =>
    Promise.all(range(lanes, (lane) => repeat(times / lanes, (turn) => contender.point(idAt(turn * lanes + lane))))),
  flat: (rows) => (times) => repeat(times, () => contender.flat(rows)),
  nested: (authors) => (times) => repeat(times, () => contender.nested(authors)),
  insert:
    (rows, events = eventsOf(rows)) =>
    async (times) =>
      void (await repeat(times, () => contender.insert(events))),
  family: () => (times) => repeat(times, (turn) => contender.family(idAt(turn))),
  page: (size) => (times) => repeat(times, (turn) => contender.page(turn + 1, size)),
  transfer: () => async (times) =>
    void (await repeat(times, (turn) => contender.transfer(idAt(turn), idAt(turn + 5000)))),
  addAll:
    (count, changes = range(count, (at) => ({ id: idAt(at), amount: 1 + (at % 9) }))) =>
    async (times) =>
      void (await repeat(times, () => contender.addAll(changes))),
  insertAll:
    (count, entries = range(count, (at) => ({ name: `entry ${at}`, amount: at }))) =>
    async (times) =>
      void (await repeat(times, () => contender.insertAll(entries))),
  startUp: (folder) => (times) => repeat(times, () => contender.startUp(folder)),
  render:
    (count, ids = range(count, idAt)) =>
    (times) => {
      let result;
      for (let turn = 0; turn < times; turn++)
        result = contender.render({
          name: 'Ann',
          email: 'ann@example.com',
          minAge: 18 + (turn & 1),
          maxAge: 65,
          minScore: 0.5,
          ids,
        });
      return result;
    },
};

const sorted = (_, value) => (value?.constructor === Object ? Object.fromEntries(Object.entries(value).sort()) : value);

process.on('message', async ({ operation, size, times, countBytes }) => {
  const loop = LOOPS[operation](size);
  const profiler = countBytes ? new GCProfiler() : undefined;
  profiler?.start();
  const [heap, cpu, started] = [process.memoryUsage().heapUsed, process.cpuUsage(), performance.now()];
  const result = await loop(times);
  const [wall, { user, system }] = [performance.now() - started, process.cpuUsage(cpu)];
  const collections = profiler?.stop().statistics ?? [];
  const sumOf = (measure) => collections.reduce((sum, collection) => sum + measure(collection), 0);
  const freed = sumOf(
    ({ beforeGC, afterGC }) => beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize,
  );
  const bytes = (process.memoryUsage().heapUsed - heap + freed) / times;
  process.send({
    wall: wall / times,
    withoutGc: (wall - sumOf(({ cost }) => cost / 1000)) / times,
    cpu: (user + system) / 1000 / times,
    bytes,
    digest: createHash('sha1')
      .update(JSON.stringify(result ?? null, sorted))
      .digest('hex'),
  });
});
process.on('disconnect', () => process.exit());
process.send('ready');
