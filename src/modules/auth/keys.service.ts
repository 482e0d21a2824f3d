import { hash, randomBytes, randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { MoreThan } from 'typeorm';
import { z } from 'zod';
import { notFound } from '../../infra/http/api-error.js';
import { decodeCursor, toPage, type PageOf, type PageQuery } from '../../infra/http/paging.js';
import { Database } from '../../infra/database/database.js';
import { Settings } from '../../infra/settings/settings.js';
import { ApiKey, Tenant } from '../../infra/database/entities/auth.entities.js';
import type { Caller } from './caller.js';
import type { CreatedKey, KeyView, NewKey } from './key.schemas.js';

export const DEFAULT_TENANT = 'default';

export const hashKey = (key: string): string => hash('sha256', key, 'hex');

function viewOf({ id, name, role, knowledgeBases, hint, createdAt }: ApiKey): KeyView {
  return { id, name, role, knowledgeBases, hint, createdAt: createdAt.toISOString() };
}

@Injectable()
export class KeysService {
  private readonly adminKeyHash?: string;

  constructor(
    private readonly database: Database,
    { env }: Settings,
  ) {
    this.adminKeyHash = env.HEADWATER_ADMIN_KEY && hashKey(env.HEADWATER_ADMIN_KEY.trim());
  }

  async findTenant(name: string): Promise<string | undefined> {
    return (await this.database.withEntities((entities) => entities.findOneBy(Tenant, { name })))
      ?.id;
  }

  /** Creates the tenant if it is new. */
  async tenantId(name = DEFAULT_TENANT): Promise<string> {
    const found = await this.findTenant(name);
    if (found) return found;
    await this.database.query('INSERT INTO tenants VALUES ($1, $2) ON CONFLICT DO NOTHING', [
      randomUUID(),
      name,
    ]);
    return this.tenantId(name);
  }

  async callerOf(keyHash: string): Promise<Caller | undefined> {
    if (keyHash === this.adminKeyHash) {
      return { tenantId: await this.tenantId(), role: 'admin', knowledgeBases: null };
    }
    const [caller] = await this.database.query<Caller>(
      'SELECT tenant_id, role, knowledge_bases FROM api_keys WHERE hash = $1',
      [keyHash],
    );
    return caller;
  }

  async create(tenantId: string, { name, role, knowledgeBases }: NewKey): Promise<CreatedKey> {
    const key = `hw_${randomBytes(32).toString('base64url')}`;
    const stored: ApiKey = {
      id: randomUUID(),
      tenantId,
      name,
      role,
      knowledgeBases: knowledgeBases ?? null,
      hash: hashKey(key),
      hint: key.slice(-4),
      createdAt: new Date(),
    };
    await this.database.withEntities((entities) => entities.insert(ApiKey, stored));
    return { ...viewOf(stored), key };
  }

  async list(tenantId: string, { limit, cursor }: PageQuery): Promise<PageOf<KeyView>> {
    const after = decodeCursor(cursor, z.guid());
    const keys = await this.database.withEntities((entities) =>
      entities.find(ApiKey, {
        where: { tenantId, ...(after && { id: MoreThan(after) }) },
        order: { id: 'ASC' },
        take: limit + 1,
      }),
    );
    return toPage(keys, limit, ({ id }) => id, viewOf);
  }

  hasAdminKey(tenantId: string): Promise<boolean> {
    return this.database.withEntities((entities) =>
      entities.existsBy(ApiKey, { tenantId, role: 'admin' }),
    );
  }

  async revoke(tenantId: string, id: string): Promise<void> {
    const { affected } = await this.database.withEntities((entities) =>
      entities.delete(ApiKey, { tenantId, id }),
    );
    if (!affected) throw notFound('key');
  }
}
