import { hash, randomBytes, randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { notFound } from '../../infra/http/api-error.js';
import { decodeCursor, toPage, type PageOf, type PageQuery } from '../../infra/http/paging.js';
import { Database } from '../../infra/database/database.js';
import { SharedReads } from '../../infra/database/shared-reads.js';
import { Settings } from '../../infra/settings/settings.js';
import type { ApiKey } from '../../infra/database/entities/auth.entities.js';
import { ApiKeysRepository } from './api-keys.repository.js';
import type { Caller } from './caller.js';
import type { CreatedKey, KeyView, NewKey } from './key.schemas.js';
import { TenantsService } from './tenants.service.js';

const LOOKUPS_AT_ONCE = 4;

export const hashKey = (key: string): string => hash('sha256', key, 'hex');

function toKeyView({ id, name, role, knowledgeBases, hint, createdAt }: ApiKey): KeyView {
  return { id, name, role, knowledgeBases, hint, createdAt: createdAt.toISOString() };
}

@Injectable()
export class KeysService {
  private readonly adminKeyHash?: string;
  private readonly lookups = new SharedReads<Caller | undefined>(LOOKUPS_AT_ONCE);

  constructor(
    private readonly database: Database,
    private readonly keys: ApiKeysRepository,
    private readonly tenants: TenantsService,
    { env }: Settings,
  ) {
    this.adminKeyHash = env.HEADWATER_ADMIN_KEY && hashKey(env.HEADWATER_ADMIN_KEY.trim());
  }

  async findCaller(keyHash: string): Promise<Caller | undefined> {
    if (keyHash === this.adminKeyHash) {
      return { tenantId: await this.tenants.ensure(), role: 'admin', knowledgeBases: null };
    }
    return this.lookups.read(keyHash, () => this.keys.findCaller(this.database, keyHash));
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
    await this.database.withSession((sql) => this.keys.insert(sql, stored));
    return { ...toKeyView(stored), key };
  }

  async list(tenantId: string, { limit, cursor }: PageQuery): Promise<PageOf<KeyView>> {
    const after = decodeCursor(cursor, z.guid());
    const keys = await this.database.withSession((sql) =>
      this.keys.list(sql, tenantId, limit + 1, after),
    );
    return toPage(keys, limit, ({ id }) => id, toKeyView);
  }

  hasAdminKey(tenantId: string): Promise<boolean> {
    return this.database.withSession((sql) => this.keys.hasAdmin(sql, tenantId));
  }

  async revoke(tenantId: string, id: string): Promise<void> {
    const wasFound = await this.database.withSession((sql) => this.keys.delete(sql, tenantId, id));
    if (!wasFound) throw notFound('key');
  }
}
