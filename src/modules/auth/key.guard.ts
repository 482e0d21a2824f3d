import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import type { FastifyRequest } from 'fastify';
import { ApiError } from '../../infra/http/api-error.js';
import { Settings } from '../../infra/settings/settings.js';
import { AUDIENCE, wrongKey, type Audience, type Caller } from './caller.js';
import { hashKey, KeysService } from './keys.service.js';
import { RateLimiter } from './rate-limiter.js';

const BURST_SECONDS = 10;

function readBearerKey({ headers }: FastifyRequest): string {
  const key = /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1];
  if (!key) throw new ApiError(401, 'unauthorized', 'Send a key: "Authorization: Bearer KEY".');
  // Node reads a header's bytes as Latin-1.
  return Buffer.from(key, 'latin1').toString();
}

@Injectable()
export class KeyGuard implements CanActivate {
  private readonly requests: RateLimiter;
  private readonly failures = new RateLimiter({
    perSecond: 0.5,
    burst: 30,
    detail: 'Too many wrong keys came from this address.',
  });
  /** Keys that have worked pass a blocked address, so one bad client behind a proxy stops no other. */
  private readonly proven = new Set<string>();

  constructor(
    private readonly reflector: Reflector,
    private readonly keys: KeysService,
    settings: Settings,
  ) {
    const perSecond = settings.env.HEADWATER_REQUESTS_PER_SECOND;
    const detail = `A key may make ${perSecond} requests a second (HEADWATER_REQUESTS_PER_SECOND).`;
    this.requests = new RateLimiter({ perSecond, burst: perSecond * BURST_SECONDS, detail });
  }

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const marked = [context.getHandler(), context.getClass()];
    const audience = this.reflector.getAllAndOverride<Audience | undefined>(AUDIENCE, marked);
    if (audience === 'anyone') return true;

    const request = context
      .switchToHttp()
      .getRequest<FastifyRequest & { caller: Caller; keyHash: string }>();
    request.keyHash = hashKey(readBearerKey(request));
    request.caller = await this.identify(request.keyHash, request.ip);
    if (audience === 'reader' || request.caller.role === 'admin') return true;
    throw new ApiError(403, 'forbidden', 'This takes an admin key.');
  }

  private async identify(keyHash: string, address: string): Promise<Caller> {
    if (!this.proven.has(keyHash)) this.failures.check(address);
    this.requests.check(keyHash);
    this.requests.spend(keyHash);
    const caller = await this.keys.findCaller(keyHash);
    if (!caller) {
      this.proven.delete(keyHash);
      this.failures.spend(address);
      throw wrongKey();
    }
    this.proven.add(keyHash);
    return caller;
  }
}
