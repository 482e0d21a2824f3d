import { randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { ApiError, notFound } from '../../../infra/http/api-error.js';
import { BaseUrl } from '../../../infra/http/base-url.js';
import { hashKey } from '../../auth/keys.service.js';
import { Database } from '../../../infra/database/database.js';
import { findSource, lockSource } from '../../connections/find-source.js';
import { pushPath } from './push-route.js';
import { PushUrl } from '../../../infra/database/entities/push-url.entity.js';
import { pushUrlView, type CreatedPushUrl, type PushUrlView } from './push.schemas.js';

@Injectable()
export class PushService {
  constructor(
    private readonly database: Database,
    private readonly baseUrl: BaseUrl,
  ) {}

  async get(tenantId: string, sourceId: string): Promise<PushUrlView> {
    await findSource(this.database, tenantId, sourceId);
    const stored = await this.database.withEntities((entities) =>
      entities.findOneBy(PushUrl, { sourceId }),
    );
    if (!stored) throw notFound('push URL');
    return pushUrlView(stored);
  }

  async create(tenantId: string, sourceId: string): Promise<CreatedPushUrl> {
    const created = await this.issue(
      tenantId,
      sourceId,
      `INSERT INTO push_urls (source_id, token_hash, hint) VALUES ($1, $2, $3)
       ON CONFLICT DO NOTHING RETURNING *`,
    );
    if (!created) throw new ApiError(409, 'exists', 'The source has a push URL. Rotate that one.');
    return created;
  }

  async rotate(tenantId: string, sourceId: string): Promise<CreatedPushUrl> {
    const rotated = await this.issue(
      tenantId,
      sourceId,
      `UPDATE push_urls SET token_hash = $2, hint = $3, created_at = now()
       WHERE source_id = $1 RETURNING *`,
    );
    if (!rotated) throw notFound('push URL');
    return rotated;
  }

  async remove(tenantId: string, sourceId: string): Promise<void> {
    await findSource(this.database, tenantId, sourceId);
    const { affected } = await this.database.withEntities((entities) =>
      entities.delete(PushUrl, { sourceId }),
    );
    if (!affected) throw notFound('push URL');
  }

  /** Only a burst's first call writes. The run for the others has yet to start, and sees it all. */
  async accept(token: string): Promise<void> {
    const [known] = await this.database.query<PushUrl>(
      `SELECT p.source_id, p.pending FROM push_urls p JOIN sources s ON s.id = p.source_id
       WHERE p.token_hash = $1 AND NOT s.deleting`,
      [hashKey(token)],
    );
    if (!known) throw notFound('push URL');
    if (known.pending) return;
    await this.database.query(
      'UPDATE push_urls SET pending = true, pushed_at = now() WHERE source_id = $1 AND NOT pending',
      [known.sourceId],
    );
  }

  /** `statement` stores the source's id, the hash of a new token and its hint. */
  private async issue(tenantId: string, sourceId: string, statement: string) {
    const token = `hwp_${randomBytes(32).toString('base64url')}`;
    const [stored] = await this.database.transaction(async (sql) => {
      await lockSource(sql, tenantId, sourceId);
      return sql.query<PushUrl>(statement, [sourceId, hashKey(token), token.slice(-4)]);
    });
    return stored && { ...pushUrlView(stored), url: this.baseUrl.of(pushPath(token)) };
  }
}
