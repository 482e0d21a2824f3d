import type { DynamicModule, INestApplicationContext } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { errorCode, messageOf } from '../base/errors.js';
import { BaseUrl } from '../infra/http/base-url.js';
import { Jobs } from '../infra/jobs/jobs.js';
import { Queues } from '../infra/jobs/queues.js';
import type { Settings } from '../infra/settings/settings.js';
import { RUN_JOB } from '../modules/runs/run-queue.js';
import { AppModule } from './app.module.js';
import { InfrastructureModule, type InfrastructureOptions } from './infrastructure.module.js';
import { Resources } from './resources.js';

export interface Roles {
  api?: boolean;
  worker?: boolean;
}

export interface Service {
  app: INestApplicationContext;
  /** Empty without the API. */
  url: string;
  /** Runs keep their checkpoints and go back into the queue. */
  stop(): Promise<void>;
}

function cannotListen({ env: { HOST, PORT } }: Settings, cause: unknown): Error {
  const message =
    errorCode(cause) === 'EADDRINUSE'
      ? `Port ${PORT} is in use. Stop what listens there, or set PORT.`
      : `Cannot listen on ${HOST}:${PORT}: ${messageOf(cause)}. Check HOST and PORT.`;
  return new Error(message, { cause });
}

async function serveApi(
  module: DynamicModule,
  settings: Settings,
): Promise<INestApplicationContext> {
  const { createApi } = await import('./create-api.js');
  const app = await createApi(module);
  await app.listen(settings.env.PORT, settings.env.HOST).catch(async (error: unknown) => {
    await app.close();
    throw cannotListen(settings, error);
  });
  return app;
}

/** Starts one process of Headwater. With no role it only lends its services to a command. */
export async function startService(
  settings: Settings,
  options: Roles & InfrastructureOptions,
): Promise<Service> {
  const resources = new Resources();
  const module = AppModule.on(InfrastructureModule.register(settings, resources, options));
  let app: INestApplicationContext | undefined;
  const stop = async () => {
    await app?.close();
    await resources.close();
  };
  try {
    app = options.api
      ? await serveApi(module, settings)
      : await NestFactory.createApplicationContext(module, { logger: false, abortOnError: false });
    if (options.api || options.worker) await app.get(Queues).open(RUN_JOB);
    if (options.worker) app.get(Jobs).start();
    return { app, stop, url: options.api ? app.get(BaseUrl).of('') : '' };
  } catch (error) {
    await stop();
    throw error;
  }
}
