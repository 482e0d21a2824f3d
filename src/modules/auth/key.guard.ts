import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { ApiError } from '../../infra/http/api-error.js';
import { Settings } from '../../infra/settings/settings.js';
import { wrongKey, type Caller } from './caller.js';
import { hashKey, KeysService } from './keys.service.js';
import { RateLimiter } from './rate-limiter.js';
import { RoutePolicy, type KeyHolder } from './route-policy.js';

const BURST_SECONDS = 10;

function readBearerKey({ headers }: FastifyRequest): string {
  const key = /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1];
  if (!key)
    throw new ApiError(
      401,
      'unauthorized',
      'This request needs an API key. Send it in the header "Authorization: Bearer KEY".',
    );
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
    private readonly policy: RoutePolicy,
    private readonly keys: KeysService,
    settings: Settings,
  ) {
    const perSecond = settings.env.HEADWATER_REQUESTS_PER_SECOND;
    const detail = `A key may make ${perSecond} requests a second (HEADWATER_REQUESTS_PER_SECOND).`;
    this.requests = new RateLimiter({ perSecond, burst: perSecond * BURST_SECONDS, detail });
  }

  async canActivate(context: ExecutionContext): Promise<boolean> {
    if (this.policy.isPublic(context)) return true;

    const request = context
      .switchToHttp()
      .getRequest<FastifyRequest & { caller?: Caller; keyHash: string }>();
    request.keyHash = hashKey(readBearerKey(request));
    const holder = await this.identify(request.keyHash, request.ip);
    await this.policy.check(context, holder);
    if (holder !== 'operator') request.caller = holder;
    return true;
  }

  private async identify(keyHash: string, address: string): Promise<KeyHolder> {
    if (!this.proven.has(keyHash)) this.failures.check(address);
    this.requests.check(keyHash);
    this.requests.spend(keyHash);
    const holder = await this.keys.findHolder(keyHash);
    if (!holder) {
      this.proven.delete(keyHash);
      this.failures.spend(address);
      throw wrongKey();
    }
    this.proven.add(keyHash);
    return holder;
  }
}
