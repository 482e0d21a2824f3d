import { Injectable } from '@nestjs/common';
import { Database } from '../../infra/database/database.js';
import type { Rights, Tenant } from '../../infra/database/entities/auth.entities.js';
import type { Sql } from '../../infra/database/sql.js';
import { ApiError, notFound } from '../../infra/http/api-error.js';
import { ApiKeysRepository } from './api-keys.repository.js';
import { TenantsRepository } from './tenants.repository.js';

export const DEFAULT_TENANT = 'default';

@Injectable()
export class TenantsService {
  /** Every request with HEADWATER_ADMIN_KEY asks, and this tenant is never deleted. */
  private defaultId?: string;

  constructor(
    private readonly database: Database,
    private readonly tenants: TenantsRepository,
    private readonly keys: ApiKeysRepository,
  ) {}

  async findId(name: string): Promise<string | undefined> {
    if (name === DEFAULT_TENANT && this.defaultId) return this.defaultId;
    const tenant = await this.database.withSession((sql) => this.tenants.findByName(sql, name));
    if (name === DEFAULT_TENANT) this.defaultId = tenant?.id;
    return tenant?.id;
  }

  async get(id: string): Promise<Tenant> {
    const tenant = await this.database.withSession((sql) => this.tenants.find(sql, id));
    if (!tenant) throw notFound('tenant');
    return tenant;
  }

  /** Creates the tenant if it is new, and resolves to its id. */
  async ensure(name = DEFAULT_TENANT): Promise<string> {
    const id = await this.findId(name);
    if (id) return id;
    await this.tenants.insertIfNew(this.database, name);
    return this.ensure(name);
  }

  /** Resolves to its id. */
  async create(name: string, rights: Rights): Promise<string> {
    await this.ensure(DEFAULT_TENANT);
    const id = await this.tenants.insertIfNew(this.database, name, rights);
    if (id) return id;
    const detail = `The tenant ${await this.findId(name)} has this name already.`;
    throw new ApiError(409, 'conflict', detail);
  }

  async list(limit: number, afterName?: string): Promise<Tenant[]> {
    await this.ensure(DEFAULT_TENANT);
    return this.database.withSession((sql) => this.tenants.list(sql, limit, afterName));
  }

  listDeleting(): Promise<Tenant[]> {
    return this.database.withSession((sql) => this.tenants.listDeleting(sql));
  }

  async isDeleting(id: string): Promise<boolean> {
    const tenant = await this.database.withSession((sql) => this.tenants.find(sql, id));
    return tenant?.deleting ?? true;
  }

  /** Revokes its keys, and hides it. */
  beginDeleting(id: string): Promise<void> {
    return this.database.transaction(async (sql) => {
      const tenant = await this.tenants.find(sql, id);
      if (!tenant || tenant.deleting) throw notFound('tenant');
      if (tenant.name === DEFAULT_TENANT) {
        const detail = 'The tenant "default" cannot be deleted, as the command line works in it.';
        throw new ApiError(409, 'default_tenant', detail);
      }
      await this.tenants.markDeleting(sql, id);
      await this.keys.deleteAll(sql, id);
    });
  }

  /** Fails while a row still refers to it. */
  finishDeleting(id: string): Promise<void> {
    return this.database.withSession((sql) => this.tenants.delete(sql, id));
  }

  /** Until the transaction ends, so that a limit of the tenant is checked by one at a time. */
  lock(sql: Sql, tenantId: string): Promise<void> {
    return this.tenants.lock(sql, tenantId);
  }
}
