// One process of Headwater, as `serve` or `worker` starts it, with the harness's hooks around it.
import { syncBuiltinESMExports } from 'node:module';
import os from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { installHalts } from './halts.mjs';
import { MUTATIONS } from './mutations.mjs';
import { pollingConnector } from './polling-connector.mjs';

const [root, role, mutation, cores] = process.argv.slice(2);
const load = (path) => import(pathToFileURL(join(root, 'dist', path)).href);

// However the harness ends, this process ends with it.
process.on('disconnect', () => process.exit(1));

if (cores) {
  os.availableParallelism = () => Number(cores);
  syncBuiltinESMExports();
}

const { startService } = await load('app/service.js');
const { Settings } = await load('infra/settings/settings.js');
if (mutation) await MUTATIONS[mutation](load);
await installHalts(load);

const connectors = [await pollingConnector(load)];
const service = await startService(new Settings(), { [role]: true, connectors });
process.once('SIGTERM', () => service.stop().then(() => process.exit(0)));
process.send({ url: service.url });
