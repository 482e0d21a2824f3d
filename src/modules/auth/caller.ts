import { applyDecorators, createParamDecorator, SetMetadata, type Type } from '@nestjs/common';
import { ApiSecurity } from '@nestjs/swagger';
import { ApiError } from '../../infra/http/api-error.js';
import type { Role } from '../../infra/database/entities/auth.entities.js';

/** Somebody whose access is asked about. With neither field, it is nobody in particular. */
export interface Person {
  user?: string;
  groups?: string[];
}

export interface Caller {
  tenantId: string;
  role: Role;
  /** Null allows all. */
  knowledgeBases: string[] | null;
  /** Whom the key is bound to. It then reads only what they may. */
  person?: Person;
  expiresAt?: Date;
}

export const AUDIENCE = Symbol('audience');
export type Audience = 'anyone' | 'operator' | 'operator-or-admin' | 'person' | Role;

// A route with none of these marks is for admins.
export const Public = () => applyDecorators(SetMetadata(AUDIENCE, 'anyone'), ApiSecurity({}));
export const ForReaders = () => SetMetadata(AUDIENCE, 'reader');
/** Also for keys that are bound to a person. The route reads documents through `Readers` alone. */
export const ForPeople = () => applyDecorators(SetMetadata(AUDIENCE, 'person'), Scoped());
/** The operator belongs to no tenant, so its `@CurrentCaller()` is undefined. */
export const ForOperator = () => SetMetadata(AUDIENCE, 'operator');
export const ForOperatorOrAdmins = () => SetMetadata(AUDIENCE, 'operator-or-admin');

/** A provider that knows to which knowledge base a kind of thing belongs. */
export interface Scope {
  /** Throws the thing's 404 unless it is in one of the caller's knowledge bases. */
  requireInScope(caller: Caller, id: string): Promise<void>;
}

export const SCOPE = Symbol('scope');
export interface ScopeMark {
  scope?: Type<Scope>;
  bodyField?: string;
}

/**
 * Opens a route to keys that are limited to some knowledge bases. The guard checks a
 * `knowledgeBase` that the query or body gives, and has `scope` check the id in the path, or in
 * `bodyField`. The route itself must narrow its lists, and check a knowledge base that it assumes.
 */
export const Scoped = (scope?: Type<Scope>, bodyField?: string) =>
  SetMetadata(SCOPE, { scope, bodyField } satisfies ScopeMark);

export const WAITS_FOR_REMOTE = Symbol('waits for a remote');

/** Has the key checked again before the answer, as it is for every request with `wait`. */
export const WaitsForRemote = () => SetMetadata(WAITS_FOR_REMOTE, true);

export const wrongKey = () =>
  new ApiError(401, 'unauthorized', 'The key is wrong, has expired or has been revoked.');

export const forbidden = (detail: string) => new ApiError(403, 'forbidden', detail);

export const CurrentCaller = createParamDecorator(
  (_data, context) => context.switchToHttp().getRequest<{ caller?: Caller }>().caller,
);

/** A null `name` stands for all knowledge bases at once. */
export function mayUse({ knowledgeBases }: Caller, name: string | null): boolean {
  return knowledgeBases === null || (name !== null && knowledgeBases.includes(name));
}

export function requireKnowledgeBase(caller: Caller, name: string | null): void {
  if (mayUse(caller, name)) return;
  const verb = caller.role === 'admin' ? 'manage' : 'read';
  throw forbidden(
    `This key may ${verb} only these knowledge bases: ${caller.knowledgeBases?.join(', ')}.`,
  );
}
