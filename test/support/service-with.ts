import type { Connector } from '../../src/sdk/contract/connector.js';
import { startService } from '../../src/app/service.js';
import { Settings } from '../../src/infra/settings/settings.js';
import { Api } from './api.js';
import { freshEnvironment } from './fresh-environment.js';
import { atEnd } from './scratch.js';

/** The API of a Headwater in this process that has these connectors and may reach loopback. */
export async function serviceWith(...connectors: Connector[]): Promise<Api> {
  const env = await freshEnvironment({ HEADWATER_ALLOWED_HOSTS: '127.0.0.1' });
  const service = await startService(new Settings(env), { api: true, worker: true, connectors });
  atEnd(() => service.stop());
  return new Api(service.url);
}
