import type { INestApplicationContext } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { BaseUrl } from '../infra/http/base-url.js';
import { AppModule } from './app.module.js';
import { messageOf } from '../base/errors.js';
import { Maintenance } from '../modules/operations/maintenance/maintenance.js';
import { openPlatform, type Platform, type PlatformOptions } from './platform.js';
import { PushWorker } from '../modules/sources/push/push-worker.js';
import { RunQueue } from '../modules/runs/run-queue.js';
import { RunWorker } from '../modules/runs/run-worker.js';
import { hasCode } from '../infra/settings/data-folder.js';
import type { Settings } from '../infra/settings/settings.js';
import { DeliveryWorker } from '../modules/webhooks/delivery-worker.js';

const WORKER_JOBS = [RunWorker, PushWorker, DeliveryWorker, Maintenance];

export interface Roles {
  api?: boolean;
  worker?: boolean;
}

export interface Service {
  app: INestApplicationContext;
  platform: Platform;
  /** Empty without the API. */
  url: string;
  /** Runs keep their checkpoints and go back into the queue. */
  stop(): Promise<void>;
}

function cannotListen({ env: { HOST, PORT } }: Settings, cause: unknown): Error {
  const message = hasCode(cause, 'EADDRINUSE')
    ? `Port ${PORT} is in use. Stop what listens there, or set PORT.`
    : `Cannot listen on ${HOST}:${PORT}: ${messageOf(cause)}. Check HOST and PORT.`;
  return new Error(message, { cause });
}

async function createApp(platform: Platform, { api }: Roles): Promise<INestApplicationContext> {
  const module = AppModule.on(platform);
  if (!api)
    return NestFactory.createApplicationContext(module, { logger: false, abortOnError: false });
  const { createApi } = await import('./create-api.js');
  const { settings, log } = platform;
  const app = await createApi(module, log);
  await app.listen(settings.env.PORT, settings.env.HOST).catch(async (error: unknown) => {
    await app.close();
    throw cannotListen(settings, error);
  });
  return app;
}

/** Starts one process of Headwater. With no role it only lends its services to a command. */
export async function startService(
  settings: Settings,
  options: Roles & PlatformOptions,
): Promise<Service> {
  const platform = await openPlatform(settings, options);
  let app: INestApplicationContext | undefined;
  const stop = async () => {
    await platform.notifications.close();
    await app?.close();
    await platform.close();
  };
  try {
    app = await createApp(platform, options);
    if (options.api || options.worker) await app.get(RunQueue).open();
    if (options.worker) for (const job of WORKER_JOBS) app.get<{ start(): void }>(job).start();
    return { app, platform, stop, url: options.api ? app.get(BaseUrl).of('') : '' };
  } catch (error) {
    await stop();
    throw error;
  }
}
