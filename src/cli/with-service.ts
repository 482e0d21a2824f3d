import { startService, type Service } from '../app/service.js';
import { Settings } from '../infra/settings/settings.js';

/** Lends a command the services, with no API and no worker, and keeps the log quiet. */
export async function withService<T>(work: (service: Service) => Promise<T>): Promise<T> {
  const service = await startService(new Settings(), { logLevel: 'error' });
  try {
    return await work(service);
  } finally {
    await service.stop();
  }
}
