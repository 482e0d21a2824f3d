import { Injectable } from '@nestjs/common';
import type { Sql } from '../../infra/database/sql.js';
import { TenantsRepository } from './tenants.repository.js';

@Injectable()
export class TenantsService {
  constructor(private readonly tenants: TenantsRepository) {}

  /** Until the transaction ends, so that a limit of the tenant is checked by one at a time. */
  lock(sql: Sql, tenantId: string): Promise<void> {
    return this.tenants.lock(sql, tenantId);
  }
}
