import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { BaseUrl } from '../../infra/http/base-url.js';
import { forbidden } from '../auth/caller.js';

/** Keeps other sites' pages out. `Host` cannot tell, as a rebound name makes it agree with `Origin`. */
@Injectable()
export class OriginGuard implements CanActivate {
  constructor(private readonly baseUrl: BaseUrl) {}

  canActivate(context: ExecutionContext): boolean {
    const { origin } = context.switchToHttp().getRequest<FastifyRequest>().headers;
    const own = new URL(this.baseUrl.of('')).origin;
    const allowed = [undefined, own, own.replace('//127.0.0.1:', '//localhost:')];
    if (allowed.includes(origin)) return true;
    throw forbidden(`/mcp refuses requests whose Origin header is not ${own}.`);
  }
}
