import type { FastifyInstance } from 'fastify';

export const pushPath = (token: string): string => `/v1/push/${token}`;

/**
 * Senders post XML, forms and broken JSON, and drop a target that refuses it. Without these headers
 * Fastify sees no body, and Node discards the bytes.
 */
export function ignorePushInput(server: FastifyInstance): void {
  server.addHook('onRequest', (request, _reply, done) => {
    if (request.routeOptions.url === pushPath(':token')) {
      delete request.headers['content-type'];
      delete request.headers['content-length'];
      delete request.headers['transfer-encoding'];
      request.query = {};
    }
    done();
  });
}
