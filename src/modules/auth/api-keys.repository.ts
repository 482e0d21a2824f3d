import { Injectable } from '@nestjs/common';
import { MoreThan } from 'typeorm';
import type { Session } from '../../infra/database/database.js';
import { ApiKey } from '../../infra/database/entities/auth.entities.js';
import type { Sql } from '../../infra/database/sql.js';
import type { Caller } from './caller.js';

@Injectable()
export class ApiKeysRepository {
  /** In SQL, as every request asks. */
  async findCaller(sql: Sql, hash: string): Promise<Caller | undefined> {
    const [caller] = await sql.query<Caller>(
      'SELECT tenant_id, role, knowledge_bases FROM api_keys WHERE hash = $1',
      [hash],
    );
    return caller;
  }

  list({ entities }: Session, tenantId: string, take: number, after?: string): Promise<ApiKey[]> {
    const where = { tenantId, ...(after && { id: MoreThan(after) }) };
    return entities.find(ApiKey, { where, order: { id: 'ASC' }, take });
  }

  hasAdmin({ entities }: Session, tenantId: string): Promise<boolean> {
    return entities.existsBy(ApiKey, { tenantId, role: 'admin' });
  }

  async insert({ entities }: Session, key: ApiKey): Promise<void> {
    await entities.insert(ApiKey, key);
  }

  async delete({ entities }: Session, tenantId: string, id: string): Promise<boolean> {
    return Boolean((await entities.delete(ApiKey, { tenantId, id })).affected);
  }
}
