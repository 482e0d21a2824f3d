import { startService } from '../app/service.js';
import { Log } from '../infra/log/log.js';
import { Settings } from '../infra/settings/settings.js';
import { untilStopped } from './until-stopped.js';

export async function worker(): Promise<void> {
  const stopped = untilStopped();
  const service = await startService(new Settings(), { worker: true });
  service.app.get(Log).info('The worker is ready');
  await stopped;
  await service.stop();
}
