import { Injectable } from '@nestjs/common';
import { SourcesRepository, type NamedSource } from '../../infra/database/sources.repository.js';
import type { Sql } from '../../infra/database/sql.js';
import { notFound } from '../../infra/http/api-error.js';

/** Finds the source that a request names. Another tenant's source is not found. */
@Injectable()
export class SourceFinder {
  constructor(private readonly sources: SourcesRepository) {}

  async find(sql: Sql, tenantId: string, id: string): Promise<NamedSource> {
    const source = await this.sources.find(sql, tenantId, id);
    if (!source) throw notFound('source');
    return source;
  }

  async lock(sql: Sql, tenantId: string, id: string): Promise<NamedSource> {
    await this.sources.lock(sql, id, tenantId);
    return this.find(sql, tenantId, id);
  }
}
