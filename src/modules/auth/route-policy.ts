import { Injectable, type ExecutionContext } from '@nestjs/common';
import { ModuleRef, Reflector } from '@nestjs/core';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { label } from '../../infra/http/route.js';
import {
  AUDIENCE,
  forbidden,
  requireKnowledgeBase,
  SCOPE,
  type Audience,
  type Caller,
  type ScopeMark,
} from './caller.js';

/** Whose key it is. */
export type KeyHolder = Caller | 'operator';

function readField(input: unknown, name: string): unknown {
  return typeof input === 'object' && input !== null ? Reflect.get(input, name) : undefined;
}

function checkAudience(audience: Audience, { role, person }: Caller): void {
  if (audience === 'operator') {
    throw forbidden('This request needs the operator key (HEADWATER_OPERATOR_KEY).');
  }
  if (audience === 'person' || role === 'admin') return;
  if (audience !== 'reader') throw forbidden('This request needs an admin key.');
  if (person) throw forbidden('This request needs a key that is not bound to a person.');
}

/** Decides whether a key may call a route. What a route's marks do not open is closed. */
@Injectable()
export class RoutePolicy {
  constructor(
    private readonly reflector: Reflector,
    private readonly providers: ModuleRef,
  ) {}

  isPublic(context: ExecutionContext): boolean {
    return this.findMark<Audience>(context, AUDIENCE) === 'anyone';
  }

  async check(context: ExecutionContext, holder: KeyHolder): Promise<void> {
    const audience = this.findMark<Audience>(context, AUDIENCE) ?? 'admin';
    if (holder === 'operator') {
      if (audience === 'operator' || audience === 'operator-or-admin') return;
      throw forbidden(
        "The operator key can only manage tenants and OAuth apps. Use a tenant's key.",
      );
    }
    checkAudience(audience, holder);
    if (holder.knowledgeBases) await this.checkScope(context, holder);
  }

  /** Guards run before validation, which refuses the malformed values that are passed over here. */
  private async checkScope(context: ExecutionContext, caller: Caller): Promise<void> {
    const mark = this.findMark<ScopeMark>(context, SCOPE);
    if (!mark)
      throw forbidden('This request needs a key that is not limited to some knowledge bases.');

    const { params, query, body } = context.switchToHttp().getRequest<FastifyRequest>();
    const given = mark.bodyField ? readField(body, mark.bodyField) : readField(params, 'id');
    const id = z.guid().safeParse(given).data?.toLowerCase();
    if (mark.scope && id) {
      await this.providers.get(mark.scope, { strict: false }).requireInScope(caller, id);
    }
    for (const input of [query, body]) {
      const name = label.safeParse(readField(input, 'knowledgeBase')).data;
      if (name) requireKnowledgeBase(caller, name);
    }
  }

  private findMark<Mark>(context: ExecutionContext, key: symbol): Mark | undefined {
    return this.reflector.getAllAndOverride(key, [context.getHandler(), context.getClass()]);
  }
}
