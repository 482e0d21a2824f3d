import {
  Injectable,
  type CallHandler,
  type ExecutionContext,
  type NestInterceptor,
} from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import type { FastifyRequest } from 'fastify';
import { from, lastValueFrom, type Observable } from 'rxjs';
import { WAITS_FOR_REMOTE, wrongKey } from './caller.js';
import { KeysService } from './keys.service.js';

type Request = FastifyRequest<{ Querystring: { wait?: unknown } }> & { keyHash?: string };

/** A key can be revoked while its request waits, so it is checked again before the answer. */
@Injectable()
export class KeyRecheckInterceptor implements NestInterceptor {
  constructor(
    private readonly reflector: Reflector,
    private readonly keys: KeysService,
  ) {}

  intercept(context: ExecutionContext, next: CallHandler<unknown>): Observable<unknown> {
    const { keyHash, query } = context.switchToHttp().getRequest<Request>();
    const isMarked = this.reflector.get<true | undefined>(WAITS_FOR_REMOTE, context.getHandler());
    const waits = isMarked ?? Number(query.wait) > 0;
    if (!keyHash || !waits) return next.handle();
    return from(lastValueFrom(next.handle()).finally(() => this.check(keyHash)));
  }

  private async check(keyHash: string): Promise<void> {
    if (!(await this.keys.findCaller(keyHash))) throw wrongKey();
  }
}
