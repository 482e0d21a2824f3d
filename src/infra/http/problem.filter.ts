import { STATUS_CODES } from 'node:http';
import { Catch, HttpException, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { ConnectorError, messageOf } from '../../base/errors.js';
import { isOutage } from '../database/outage.js';
import type { Log } from '../log/log.js';
import { ApiError } from './api-error.js';

export const problemSchema = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    code: z
      .string()
      .describe('A stable code for programs to check. The messages can change between versions'),
    detail: z.string(),
    errors: z.array(z.object({ path: z.string(), message: z.string() })).optional(),
  })
  .meta({ id: 'Problem' });

const CODES: Record<number, string> = {
  400: 'invalid',
  404: 'not_found',
  413: 'too_large',
};

function toApiError(error: unknown): ApiError | undefined {
  if (error instanceof ApiError) return error;
  if (error instanceof ConnectorError) return new ApiError(422, error.code, error.message);
  if (isOutage(error)) {
    const detail = 'The database cannot be reached. Try again shortly.';
    return new ApiError(503, 'unavailable', detail, { retryAfterSeconds: 2 });
  }
  // Nest and Fastify refuse some requests by themselves.
  const status =
    error instanceof HttpException
      ? error.getStatus()
      : (error as { statusCode?: number }).statusCode;
  if (status === undefined || status >= 500) return undefined;
  return new ApiError(status, CODES[status] ?? 'refused', messageOf(error));
}

/** What the caller is told. The cause of an unexpected error goes to the log alone. */
export function toRefusal(error: unknown, log: Log): ApiError {
  const refusal = toApiError(error);
  if (refusal) return refusal;
  log.error('A request failed', error);
  return new ApiError(500, 'internal', "The request failed. The server's log has the cause.");
}

@Catch()
export class ProblemFilter implements ExceptionFilter {
  constructor(private readonly log: Log) {}

  catch(error: unknown, host: ArgumentsHost): void {
    this.answer(error, host.switchToHttp().getResponse<FastifyReply>());
  }

  answer(error: unknown, reply: FastifyReply): void {
    const { status, code, message, extra } = toRefusal(error, this.log);
    if (status === 401) void reply.header('www-authenticate', 'Bearer');
    if (extra.retryAfterSeconds) void reply.header('retry-after', extra.retryAfterSeconds);
    const title = STATUS_CODES[status] ?? 'Error';
    const problem = {
      type: 'about:blank',
      title,
      status,
      code,
      detail: message,
      errors: extra.errors,
    };
    void reply.status(status).type('application/problem+json').send(JSON.stringify(problem));
  }
}
