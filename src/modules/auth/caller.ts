import { applyDecorators, createParamDecorator, SetMetadata } from '@nestjs/common';
import { ApiSecurity } from '@nestjs/swagger';
import { ApiError } from '../../infra/http/api-error.js';
import type { Role } from '../../infra/database/entities/auth.entities.js';

export interface Caller {
  tenantId: string;
  role: Role;
  /** Null allows all. */
  knowledgeBases: string[] | null;
}

export const AUDIENCE = Symbol('audience');
export type Audience = 'anyone' | Role;

// A route with neither mark is for admins.
export const Public = () => applyDecorators(SetMetadata(AUDIENCE, 'anyone'), ApiSecurity({}));
export const ForReaders = () => SetMetadata(AUDIENCE, 'reader');

export const WAITS_FOR_REMOTE = Symbol('waits for a remote');

/** Has the key checked again before the answer, as it is for every request with `wait`. */
export const WaitsForRemote = () => SetMetadata(WAITS_FOR_REMOTE, true);

export const wrongKey = () =>
  new ApiError(401, 'unauthorized', 'The key is wrong, or has been revoked.');

export const CurrentCaller = createParamDecorator(
  (_data, context) => context.switchToHttp().getRequest<{ caller: Caller }>().caller,
);

export function requireKnowledgeBase({ knowledgeBases }: Caller, name: string): void {
  if (knowledgeBases === null || knowledgeBases.includes(name)) return;
  throw new ApiError(403, 'forbidden', `This key may read only: ${knowledgeBases.join(', ')}.`);
}
