import { hash, randomBytes, randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { notFound } from '../../infra/http/api-error.js';
import { decodeCursor, toPage, type PageOf, type PageQuery } from '../../infra/http/paging.js';
import { Database } from '../../infra/database/database.js';
import { SharedReads } from '../../infra/database/shared-reads.js';
import { Settings } from '../../infra/settings/settings.js';
import type { ApiKey } from '../../infra/database/entities/auth.entities.js';
import { ApiKeysRepository, type KeyOwner } from './api-keys.repository.js';
import { forbidden, requireKnowledgeBase, type Caller } from './caller.js';
import type { CreatedKey, KeyView, NewKey } from './key.schemas.js';
import type { KeyHolder } from './route-policy.js';
import { TenantsService } from './tenants.service.js';

const LOOKUPS_AT_ONCE = 4;

export const hashKey = (key: string): string => hash('sha256', key, 'hex');

function toKeyView(key: ApiKey): KeyView {
  const { id, name, role, knowledgeBases, user, groups, hint } = key;
  const expiresAt = key.expiresAt?.toISOString() ?? null;
  const createdAt = key.createdAt.toISOString();
  return { id, name, role, knowledgeBases, user, groups, expiresAt, hint, createdAt };
}

@Injectable()
export class KeysService {
  private readonly adminKeyHash?: string;
  private readonly operatorKeyHash?: string;
  private readonly lookups = new SharedReads<Caller | undefined>(LOOKUPS_AT_ONCE);

  constructor(
    private readonly database: Database,
    private readonly keys: ApiKeysRepository,
    private readonly tenants: TenantsService,
    { env }: Settings,
  ) {
    this.adminKeyHash = env.HEADWATER_ADMIN_KEY && hashKey(env.HEADWATER_ADMIN_KEY.trim());
    this.operatorKeyHash = env.HEADWATER_OPERATOR_KEY && hashKey(env.HEADWATER_OPERATOR_KEY.trim());
    if (this.operatorKeyHash && this.operatorKeyHash === this.adminKeyHash) {
      throw new Error('HEADWATER_OPERATOR_KEY must differ from HEADWATER_ADMIN_KEY.');
    }
  }

  async findHolder(keyHash: string): Promise<KeyHolder | undefined> {
    return keyHash === this.operatorKeyHash ? 'operator' : this.findCaller(keyHash);
  }

  async findCaller(keyHash: string): Promise<Caller | undefined> {
    if (keyHash === this.adminKeyHash) {
      return { tenantId: await this.tenants.ensure(), role: 'admin', knowledgeBases: null };
    }
    return this.lookups.read(keyHash, () => this.keys.findCaller(this.database, keyHash));
  }

  /** The new key reaches no further than the caller's, and lasts no longer. */
  createAs(caller: Caller, wanted: NewKey): Promise<CreatedKey> {
    for (const name of wanted.knowledgeBases ?? [null]) requireKnowledgeBase(caller, name);
    const latest = caller.expiresAt?.toISOString();
    const expiresAt = wanted.expiresAt ?? latest;
    if (latest && expiresAt && Date.parse(expiresAt) > Date.parse(latest)) {
      throw forbidden(`This key expires at ${latest}, and cannot create a key that lasts longer.`);
    }
    return this.create(caller.tenantId, { ...wanted, expiresAt });
  }

  async create(tenantId: string, wanted: NewKey): Promise<CreatedKey> {
    const { name, role, knowledgeBases, user, groups, expiresAt } = wanted;
    const key = `hw_${randomBytes(32).toString('base64url')}`;
    const stored: ApiKey = {
      id: randomUUID(),
      tenantId,
      name,
      role,
      knowledgeBases: knowledgeBases ?? null,
      user: user ?? null,
      groups: groups ?? null,
      expiresAt: expiresAt ? new Date(expiresAt) : null,
      hash: hashKey(key),
      hint: key.slice(-4),
      createdAt: new Date(),
    };
    await this.database.withSession((sql) => this.keys.insert(sql, stored));
    return { ...toKeyView(stored), key };
  }

  async list(owner: KeyOwner, { limit, cursor }: PageQuery): Promise<PageOf<KeyView>> {
    const after = decodeCursor(cursor, z.guid());
    const keys = await this.database.withSession((sql) =>
      this.keys.list(sql, owner, limit + 1, after),
    );
    return toPage(keys, limit, ({ id }) => id, toKeyView);
  }

  hasAdminKey(tenantId: string): Promise<boolean> {
    return this.database.withSession((sql) => this.keys.hasAdmin(sql, tenantId));
  }

  async revoke(owner: KeyOwner, id: string): Promise<void> {
    const wasFound = await this.database.withSession((sql) => this.keys.delete(sql, owner, id));
    if (!wasFound) throw notFound('key');
  }
}
