import { Injectable } from '@nestjs/common';
import { Database } from '../../infra/database/database.js';
import type { Sql } from '../../infra/database/sql.js';
import { TenantsRepository } from './tenants.repository.js';

export const DEFAULT_TENANT = 'default';

@Injectable()
export class TenantsService {
  /** A tenant is never renamed or deleted. */
  private readonly ids = new Map<string, string>();

  constructor(
    private readonly database: Database,
    private readonly tenants: TenantsRepository,
  ) {}

  async findId(name: string): Promise<string | undefined> {
    if (this.ids.has(name)) return this.ids.get(name);
    const tenant = await this.database.withSession((sql) => this.tenants.findByName(sql, name));
    if (tenant) this.ids.set(name, tenant.id);
    return tenant?.id;
  }

  /** Creates the tenant if it is new, and resolves to its id. */
  async ensure(name = DEFAULT_TENANT): Promise<string> {
    const id = await this.findId(name);
    if (id) return id;
    await this.tenants.insertIfNew(this.database, name);
    return this.ensure(name);
  }

  /** Until the transaction ends, so that a limit of the tenant is checked by one at a time. */
  lock(sql: Sql, tenantId: string): Promise<void> {
    return this.tenants.lock(sql, tenantId);
  }
}
