import {
  SetMetadata,
  type CallHandler,
  type ExecutionContext,
  type NestInterceptor,
} from '@nestjs/common';
import { ROUTE_ARGS_METADATA } from '@nestjs/common/constants.js';
import { RouteParamtypes } from '@nestjs/common/enums/route-paramtypes.enum.js';
import type { Reflector } from '@nestjs/core';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { parseOrRefuse } from './api-error.js';

const IGNORES_UNKNOWN_INPUT = Symbol('ignores unknown input');
const nothing = z.strictObject({}).nullish();

/** For routes whose requests are composed by browsers, providers or probes. */
export const IgnoresUnknownInput = () => SetMetadata(IGNORES_UNKNOWN_INPUT, true);

/** Nest files a handler's parameters under `TYPE:INDEX`. */
function takes(context: ExecutionContext, type: RouteParamtypes): boolean {
  const { name } = context.getHandler();
  const parameters: unknown = Reflect.getMetadata(ROUTE_ARGS_METADATA, context.getClass(), name);
  return Object.keys(parameters ?? {}).some((key) => key.startsWith(`${type}:`));
}

/**
 * A route's strict schemas refuse what they do not know. Where it has none for the query or the
 * body, this refuses all of it, so that no caller believes in a filter that was never applied.
 */
export class UnknownInputInterceptor implements NestInterceptor {
  constructor(private readonly reflector: Reflector) {}

  intercept(context: ExecutionContext, next: CallHandler<unknown>) {
    const marked = [context.getHandler(), context.getClass()];
    if (!this.reflector.getAllAndOverride<true | undefined>(IGNORES_UNKNOWN_INPUT, marked)) {
      const { query, body } = context.switchToHttp().getRequest<FastifyRequest>();
      if (!takes(context, RouteParamtypes.QUERY)) parseOrRefuse(nothing, query);
      if (!takes(context, RouteParamtypes.BODY)) parseOrRefuse(nothing, body);
    }
    return next.handle();
  }
}
