import { randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Database } from '../../../infra/database/database.js';
import { ApiError, notFound } from '../../../infra/http/api-error.js';
import { BaseUrl } from '../../../infra/http/base-url.js';
import { hashKey } from '../../auth/keys.service.js';
import { SourceFinder } from '../../connections/source-finder.js';
import { pushPath } from './push-route.js';
import { PushUrlsRepository } from './push-urls.repository.js';
import { pushUrlView, type CreatedPushUrl, type PushUrlView } from './push.schemas.js';

@Injectable()
export class PushService {
  constructor(
    private readonly database: Database,
    private readonly pushUrls: PushUrlsRepository,
    private readonly baseUrl: BaseUrl,
    private readonly finder: SourceFinder,
  ) {}

  async get(tenantId: string, sourceId: string): Promise<PushUrlView> {
    await this.finder.find(this.database, tenantId, sourceId);
    const stored = await this.database.withSession((sql) => this.pushUrls.find(sql, sourceId));
    if (!stored) throw notFound('push URL');
    return pushUrlView(stored);
  }

  async create(tenantId: string, sourceId: string): Promise<CreatedPushUrl> {
    const created = await this.issue(tenantId, sourceId, 'insertIfNew');
    if (!created)
      throw new ApiError(
        409,
        'exists',
        'The source already has a push URL. To get a new one, rotate it.',
      );
    return created;
  }

  async rotate(tenantId: string, sourceId: string): Promise<CreatedPushUrl> {
    const rotated = await this.issue(tenantId, sourceId, 'replaceToken');
    if (!rotated) throw notFound('push URL');
    return rotated;
  }

  async remove(tenantId: string, sourceId: string): Promise<void> {
    await this.finder.find(this.database, tenantId, sourceId);
    const wasFound = await this.database.withSession((sql) => this.pushUrls.delete(sql, sourceId));
    if (!wasFound) throw notFound('push URL');
  }

  /** Only a burst's first call writes. The run for the others has yet to start, and sees it all. */
  async accept(token: string): Promise<void> {
    const known = await this.pushUrls.findByToken(this.database, hashKey(token));
    if (!known) throw notFound('push URL');
    if (known.pending) return;
    await this.database.withSession((sql) => this.pushUrls.startBurst(sql, known.sourceId));
  }

  private async issue(tenantId: string, sourceId: string, store: 'insertIfNew' | 'replaceToken') {
    const token = `hwp_${randomBytes(32).toString('base64url')}`;
    const stored = await this.database.transaction(async (sql) => {
      await this.finder.lock(sql, tenantId, sourceId);
      return this.pushUrls[store](sql, {
        sourceId,
        tokenHash: hashKey(token),
        hint: token.slice(-4),
      });
    });
    return stored && { ...pushUrlView(stored), url: this.baseUrl.of(pushPath(token)) };
  }
}
