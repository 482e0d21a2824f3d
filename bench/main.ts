// npm run bench [-- NAME...]. Exits 1 when a target is missed. See docs/performance.md.
import '../test/support/environment.js';
import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { cleanUp } from '../test/support/scratch.js';
import { access } from './scenarios/access.js';
import { chunkFeed } from './scenarios/chunk-feed.js';
import { destination } from './scenarios/destination.js';
import { firstSync } from './scenarios/first-sync.js';
import { install } from './scenarios/install.js';
import { largeObjects } from './scenarios/large-objects.js';
import { manySources } from './scenarios/many-sources.js';
import { million } from './scenarios/million.js';
import { moved } from './scenarios/moved.js';
import { parsing } from './scenarios/parsing.js';
import { search } from './scenarios/search.js';
import { start } from './scenarios/start.js';
import { table } from './scenarios/table.js';
import { unchanged } from './scenarios/unchanged.js';
import { twoWorkers, waitingWorkers } from './scenarios/workers.js';

const script = (file) => () => {
  const path = fileURLToPath(new URL(file, import.meta.url));
  const { status } = spawnSync(process.execPath, [...process.execArgv, path], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
};

const scenarios = {
  install,
  start,
  'first-sync': firstSync,
  unchanged,
  million,
  access,
  'large-objects': largeObjects,
  'chunk-feed': chunkFeed,
  parsing,
  moved,
  'two-workers': () => twoWorkers(300),
  'waiting-workers': () => waitingWorkers({ filesPerWorker: 30, hasRedis: false }),
  'waiting-workers-redis': () => waitingWorkers({ filesPerWorker: 30, hasRedis: true }),
  'many-sources': manySources,
  table,
  search: () => search([100_000]),
  'search-million': () => search([100_000, 1_000_000]),
  destination: () => destination({ chunks: 100_000, sample: 20_000, index: 'none' }),
  'destination-hnsw': () => destination({ chunks: 10_000, sample: 10_000, index: 'hnsw' }),
  manifest: script('manifest.ts'),
  chunks: script('chunks.ts'),
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(scenarios);
const unknown = names.find((name) => !Object.hasOwn(scenarios, name));
if (unknown) {
  console.error(
    `There is no scenario ${unknown}. Choose from: ${Object.keys(scenarios).join(', ')}.`,
  );
  process.exit(2);
}

console.log(`${cpus().length} cores, ${cpus()[0].model}, Node ${process.version}`);
for (const name of names) {
  console.log(name);
  try {
    await scenarios[name]();
  } finally {
    await cleanUp();
  }
}
