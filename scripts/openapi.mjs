// Writes docs/openapi.json, and from it the client's types. With --check it only compares them.
import './compile.mjs';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { clientSchema } from './client-schema.mjs';
import { keep } from './generated.mjs';

const COMMAND = 'npm run openapi';

async function describe() {
  const { describeApi } = await import('../dist/app/openapi.js');
  const { AppModule } = await import('../dist/app/app.module.js');
  const { InfrastructureModule } = await import('../dist/app/infrastructure.module.js');
  // A preview knows the routes and makes no service, so it needs no database.
  const module = AppModule.on(InfrastructureModule.register({}));
  const options = { preview: true, logger: false, abortOnError: false };
  return describeApi(await NestFactory.create(module, new FastifyAdapter(), options));
}

const json = JSON.stringify(await describe());
await keep('docs/openapi.json', json, COMMAND);
await keep('src/client/schema.ts', clientSchema(JSON.parse(json)), COMMAND);
