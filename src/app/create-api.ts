import { maxHeaderSize } from 'node:http';
import { StandardSchemaValidationPipe, type DynamicModule } from '@nestjs/common';
import { NestFactory, Reflector } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { z } from 'zod';
import { Log } from '../infra/log/log.js';
import { CALLBACK_PATH } from '../modules/connections/oauth-apps.service.js';
import { ignorePushInput } from '../modules/sources/push/push-route.js';
import {
  encodeKeySlashes,
  isUpload,
  streamUploads,
  UPLOAD_TIMEOUT_MS,
} from '../modules/sources/uploads/upload-route.js';
import { invalidRequest, type ApiError } from '../infra/http/api-error.js';
import { limitBodyTime } from '../infra/http/body-timeout.js';
import { checkInput, MAX_BODY_BYTES, parseJsonBody } from '../infra/http/input.js';
import { UnknownInputInterceptor } from '../infra/http/unknown-input.interceptor.js';
import { serveApiDocs } from './openapi.js';
import { ProblemFilter } from '../infra/http/problem.filter.js';

function readJsonBodies(server: FastifyInstance): void {
  // Fastify would drop a GET's body unread, and with it a filter that its sender relies on.
  server.addHttpMethod('GET', { hasBody: true, overrideExisting: true });
  server.removeAllContentTypeParsers();
  // Any declared type is read as JSON, so that `curl -d` needs no header. No cookie signs a request.
  server.addContentTypeParser('*', { parseAs: 'string' }, (_request, text, done) => {
    try {
      done(null, parseJsonBody(String(text)));
    } catch (error) {
      done(error as ApiError);
    }
  });
  server.addHook('preValidation', (request, _reply, done) => {
    // The consent's callback stores none of its query as it is, and answers errors with a page.
    if (request.routeOptions.url !== CALLBACK_PATH) checkInput(request.query);
    checkInput(request.body);
    done();
  });
}

export async function createApi(module: DynamicModule): Promise<NestFastifyApplication> {
  const adapter = new FastifyAdapter({
    bodyLimit: MAX_BODY_BYTES,
    requestTimeout: UPLOAD_TIMEOUT_MS,
    rewriteUrl: encodeKeySlashes,
    routerOptions: { maxParamLength: maxHeaderSize },
    forceCloseConnections: true,
    frameworkErrors: (error: Error, _request: unknown, reply: FastifyReply) =>
      problems.answer(error, reply),
  });
  const options = { logger: false, bodyParser: false, abortOnError: false } as const;
  const app = await NestFactory.create<NestFastifyApplication>(module, adapter, options);
  const problems: ProblemFilter = new ProblemFilter(app.get(Log));

  readJsonBodies(adapter.getInstance());
  limitBodyTime(adapter.getInstance(), isUpload);
  streamUploads(adapter.getInstance());
  ignorePushInput(adapter.getInstance());
  adapter.getInstance().addHook('onRequest', (_request, reply, done) => {
    void reply.header('x-content-type-options', 'nosniff');
    done();
  });
  app.useGlobalFilters(problems);
  app.useGlobalInterceptors(new UnknownInputInterceptor(app.get(Reflector)));
  app.useGlobalPipes(
    new StandardSchemaValidationPipe({
      transform: true,
      exceptionFactory: (issues) => invalidRequest(issues as z.core.$ZodIssue[]),
    }),
  );
  serveApiDocs(app);
  return app;
}
