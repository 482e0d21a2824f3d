import { Injectable } from '@nestjs/common';
import type { Session } from '../../infra/database/database.js';
import { notify } from '../../infra/database/notifications.js';
import { Outbox } from '../webhooks/outbox.js';
import { ChangesRepository, type NewEntries } from './changes.repository.js';
import { KnowledgeBasesRepository } from './knowledge-bases.repository.js';

export const feedTopic = (tenantId: string, knowledgeBase: string): string =>
  `feed/${tenantId}/${knowledgeBase}`;

@Injectable()
export class FeedWriter {
  constructor(
    private readonly bases: KnowledgeBasesRepository,
    private readonly changes: ChangesRepository,
    private readonly outbox: Outbox,
  ) {}

  /** A knowledge base exists as soon as a source names it, and its feed outlives its sources. */
  async ensureKnowledgeBase(sql: Session, tenantId: string, name: string): Promise<number> {
    return (await this.bases.findOrCreate(sql, tenantId, name)).id;
  }

  async lockKnowledgeBase(sql: Session, baseId: number): Promise<void> {
    await this.bases.lock(sql, baseId);
  }

  /**
   * Gives the entries the next sequence numbers. The knowledge base's row stays locked until the
   * commit, so numbers become visible in order and a reader can skip none.
   */
  async append(sql: Session, baseId: number, entries: NewEntries) {
    if (Array.isArray(entries) && entries.length === 0) return { needsWebhook: false };
    const { tenantId, name, lastSeq, hasWebhooks } = await this.bases.lock(sql, baseId);
    const count = await this.changes.append(sql, baseId, lastSeq, entries);
    await notify(sql, feedTopic(tenantId, name));
    const areDetails = Array.isArray(entries) && entries.every(({ isDetail }) => isDetail);
    return { needsWebhook: hasWebhooks && count > 0 && !areDetails };
  }

  /** Appends the entries and tells the webhooks. */
  async announce(sql: Session, baseId: number, entries: NewEntries): Promise<void> {
    const { needsWebhook } = await this.append(sql, baseId, entries);
    if (needsWebhook) await this.outbox.publishChanges(sql, baseId);
  }

  /** Announces all that the source's fixed access list applies to. */
  announceFixedAccess(sql: Session, sourceId: string, from: number): Promise<void> {
    return this.announce(sql, from, { sourceId, from, deleted: false, onlyFixedAccess: true });
  }

  /** Announces all of the source's documents and chunks. */
  announceSource(sql: Session, sourceId: string, from: number): Promise<void> {
    return this.announce(sql, from, { sourceId, from, deleted: false });
  }

  async announceMove(sql: Session, sourceId: string, from: number, to: number): Promise<void> {
    // Two moves in opposite directions must lock in one order.
    await this.bases.lock(sql, Math.min(from, to));
    await this.bases.lock(sql, Math.max(from, to));
    await this.announce(sql, to, { sourceId, from, deleted: false });
    await this.announce(sql, from, { sourceId, from, deleted: true });
  }

  /** Clears up to `limit` tombstones that are older than `days`, and resolves to how many. */
  async clearTombstones(sql: Session, days: number, limit: number): Promise<number> {
    const baseId = await this.changes.findBaseWithTombstones(sql, days);
    if (baseId === undefined) return 0;
    // The knowledge base is locked before its entries, as when the feed is written.
    await this.bases.lock(sql, baseId);
    return this.changes.deleteTombstones(sql, baseId, days, limit);
  }
}
