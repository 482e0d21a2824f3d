import { Injectable } from '@nestjs/common';
import type { Counts } from '../../engine/sync/counts.js';
import { errorCode } from '../../base/errors.js';
import type { ItemOutcome, Outcome } from '../../engine/sync/outcome.js';
import type { Revision } from '../../engine/sync/revise.js';
import type { DocumentReader, SyncState, SyncStore } from '../../engine/sync/store.js';
import { Database } from '../../infra/database/database.js';
import { SourcesRepository } from '../../infra/database/sources.repository.js';
import { Vault } from '../../infra/secrets/vault.js';
import { ChildrenWriter } from '../documents/children-writer.js';
import { DocumentWriter } from '../documents/document-writer.js';
import { FeedWriter } from '../documents/feed-writer.js';
import { StoredDocuments } from '../documents/stored-documents.js';
import { Outbox } from '../webhooks/outbox.js';
import { AbsencesRepository } from './absences.repository.js';
import type { Progress } from './progress.js';
import type { Claim } from './run-claimer.js';
import { isOutage } from '../../infra/database/outage.js';

/** SQLSTATEs such as a missing right or a full disk, which every item would meet alike. */
const UNRELATED_TO_DATA = /^(25|40|42|53|55|58|P0)\w{3}$/;

/** What every run's store needs from the container. */
@Injectable()
export class SyncStoreServices {
  constructor(
    readonly database: Database,
    readonly vault: Vault,
    readonly sources: SourcesRepository,
    readonly absences: AbsencesRepository,
    readonly stored: StoredDocuments,
    readonly documents: DocumentWriter,
    readonly children: ChildrenWriter,
    readonly feed: FeedWriter,
    readonly outbox: Outbox,
  ) {}
}

/** The engine's store, for one claimed run. */
export class PostgresSyncStore implements SyncStore {
  private readonly sourceId: string;
  private readonly reader: DocumentReader;

  constructor(
    private readonly services: SyncStoreServices,
    private readonly claim: Claim,
    private readonly progress: Progress,
  ) {
    this.sourceId = claim.source.id;
    this.reader = services.stored.reader(claim.source, claim.run.startedAt);
  }

  /** The commit of a batch: one transaction, which `lease.write` begins by checking the lease. */
  commit(outcomes: Outcome[], state?: SyncState): Promise<void> {
    const { vault, sources, absences, documents, children, feed, outbox } = this.services;
    const { source, lease } = this.claim;
    const items = outcomes.filter((outcome) => 'item' in outcome).map((it) => this.redact(it));
    const removed = outcomes.filter((outcome) => outcome.kind === 'removed');
    const moved = outcomes.filter((outcome) => outcome.kind === 'moved');
    const present = outcomes.filter(({ kind }) => kind !== 'removed').map(({ id }) => id);

    return this.progress.inTurn(() =>
      lease.write(async (sql) => {
        await absences.add(sql, source.id, removed);
        await absences.remove(sql, present);
        await documents.move(sql, moved);
        const { revisions, entries } = await documents.write(sql, source, items);
        const below = await children.follow(sql, source, outcomes, revisions);

        if (state) {
          const encryptedState = vault.encrypt(source.id, state);
          await sources.update(sql, source.id, { encryptedState, windowed: state.windowed });
        }
        for (const revision of revisions) this.logError(revision);
        const effects: (keyof Counts)[] = revisions.flatMap(({ effect }, at) =>
          effect !== 'unchanged' && items[at]?.sighting?.drift
            ? [effect, 'drift' as const]
            : [effect],
        );
        for (const effect of this.logDeletions(below.deletedKeys)) effects.push(effect);
        await this.progress.save(sql, effects);

        // The feed comes last, as it locks the knowledge base against all its other sources.
        const { needsWebhook } = await feed.append(sql, source.knowledgeBaseId, [
          ...entries,
          ...below.entries,
        ]);
        if (needsWebhook) await outbox.publishChanges(sql, source.knowledgeBaseId);
        return effects;
      }),
    );
  }

  isRefusal(error: unknown): boolean {
    if (isOutage(error) || this.claim.lease.lost.aborted) return false;
    return !UNRELATED_TO_DATA.test(String(errorCode(error)));
  }

  lookUp(ids: string[]) {
    return this.reader.lookUp(ids);
  }

  keys(prefix?: string) {
    return this.reader.keys(prefix);
  }

  contents() {
    return this.reader.contents();
  }

  countChildren(ids: string[]) {
    return this.reader.countChildren(ids);
  }

  get baselines() {
    return this.reader.baselines;
  }

  failedItems() {
    return this.services.stored.failedItems(this.sourceId, this.claim.run.startedAt);
  }

  countAbsences() {
    return this.services.absences.count(this.services.database, this.sourceId);
  }

  absentKeys() {
    return this.services.stored.absentKeys(this.sourceId, this.claim.run.startedAt);
  }

  noteAbsences(missing: string[], returned: string[]): Promise<void> {
    const { absences } = this.services;
    const added = missing.map((id) => ({ id, reason: 'missing' as const }));
    return this.claim.lease.write(async (sql) => {
      await absences.add(sql, this.sourceId, added);
      await absences.remove(sql, returned);
    });
  }

  hold(ids: string[]): Promise<void> {
    return this.claim.lease.write((sql) => this.services.absences.hold(sql, ids));
  }

  delete(ids: string[], drift: number): Promise<void> {
    const { absences, documents } = this.services;
    return this.progress.commit(async (sql) => {
      await absences.remove(sql, ids);
      const keys = await documents.delete(sql, this.claim.source, ids);
      return [...this.logDeletions(keys), ...Array<'drift'>(drift).fill('drift')];
    });
  }

  advanceBaselines(hadSnapshot: boolean): Promise<void> {
    const { sources } = this.services;
    return this.claim.lease.write((sql) =>
      sources.advanceBaselines(sql, this.sourceId, hadSnapshot),
    );
  }

  private redact(outcome: ItemOutcome): ItemOutcome {
    if (outcome.kind !== 'error') return outcome;
    return { ...outcome, error: this.progress.redactor.redactError(outcome.error) };
  }

  private logDeletions(keys: string[]): 'deleted'[] {
    for (const key of keys) this.progress.log('info', `Deleted ${key}`);
    return keys.map(() => 'deleted');
  }

  private logError({ effect, document: { key, error } }: Revision): void {
    if (effect === 'failed') this.progress.log('warn', `Failed ${key}: ${error?.message}`);
    if (effect === 'skipped') this.progress.log('info', `Skipped ${key}: ${error?.message}`);
  }
}
