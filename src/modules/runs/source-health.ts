import { Injectable } from '@nestjs/common';
import { storable } from '../../base/storable.js';
import type { Session } from '../../infra/database/database.js';
import type { Run } from '../../infra/database/entities/run.entities.js';
import type { CoverageGap, Source } from '../../infra/database/entities/source.entity.js';
import { SourcesRepository } from '../../infra/database/sources.repository.js';
import { Connections } from '../connections/connections.js';
import { Memberships } from '../documents/access/memberships.js';
import { StoredDocuments } from '../documents/stored-documents.js';
import { Outbox } from '../webhooks/outbox.js';
import { AbsencesRepository } from './absences.repository.js';
import { groupGaps, isDeletionGap, pendingGaps, sourceGap, toCoverage } from './coverage.js';

const MAX_GAPS = 100;

/** What a run has learned of its source, beside its own status. */
export interface Findings {
  gaps?: CoverageGap[];
  needsConsent?: boolean;
}

function listingGaps({ status, error }: Run, { gaps = [] }: Findings): CoverageGap[] {
  if (status === 'failed' || status === 'cancelled') {
    const message = 'The last sync was cancelled before it ended.';
    return [sourceGap(error?.code ?? 'cancelled', error?.message ?? message)];
  }
  const shown = gaps.slice(0, MAX_GAPS).map(({ part, code, message }) => ({ part, code, message }));
  const more = gaps.length - shown.length;
  return more > 0
    ? [
        ...shown,
        sourceGap('incomplete', `${more} more ${more === 1 ? 'part' : 'parts'} cannot be read.`),
      ]
    : shown;
}

function toErrorStatus(before: Source, { status }: Run, { needsConsent }: Findings) {
  if (status === 'cancelled') return before.errorStatus;
  if (status !== 'failed') return null;
  return needsConsent ? 'needs_consent' : 'failing';
}

/** Keeps a source's status and coverage. The caller's transaction has locked the source's row. */
@Injectable()
export class SourceHealth {
  constructor(
    private readonly sources: SourcesRepository,
    private readonly absences: AbsencesRepository,
    private readonly documents: StoredDocuments,
    private readonly memberships: Memberships,
    private readonly connections: Connections,
    private readonly outbox: Outbox,
  ) {}

  /** Stores how a sync has left its source, and publishes what a person does not know of yet. */
  async record(sql: Session, run: Run, findings: Findings): Promise<void> {
    const { id: runId, sourceId, error } = run;
    const before = await this.sources.lock(sql, sourceId);
    if (!before || before.deleting || before.awaitsConsent) return;

    const { absent, held, approved } = await this.absences.count(sql, sourceId);
    const unready = before.failedCount + before.skippedCount;
    const failed = unready && (await this.documents.countOutdated(sql, sourceId));
    const gaps = storable([
      ...listingGaps(run, findings),
      ...pendingGaps({ failed, held, waiting: absent + approved }),
      ...(await this.findGroupGaps(sql, before)),
    ]);
    const stale = gaps.length > 0;
    const coverage = { gaps, completeAt: stale ? before.completeAt : run.finishedAt };
    const errorStatus = toErrorStatus(before, run, findings);
    await this.sources.update(sql, sourceId, { ...coverage, stale, errorStatus, heldCount: held });

    const { outbox } = this;
    if (errorStatus && errorStatus !== before.errorStatus) {
      const data = { runId, status: errorStatus, error };
      await outbox.publishForSource(sql, sourceId, 'source.needs_attention', data);
    }
    if (held > before.heldCount) {
      await outbox.publishForSource(sql, sourceId, 'deletions.held', { runId, held });
    }
    if (stale !== before.stale) await this.announceCoverage(sql, sourceId, coverage, runId);
  }

  /** Stores how a refresh between two syncs has left the source's groups. */
  async recordGroups(sql: Session, sourceId: string): Promise<void> {
    const before = await this.sources.lock(sql, sourceId);
    if (!before?.gaps || before.deleting) return;
    const others = before.gaps.filter(({ isGroup }) => !isGroup);
    await this.replaceGaps(sql, before, [...others, ...(await this.findGroupGaps(sql, before))]);
  }

  /** The next run deletes them, if its snapshot still lacks them. */
  async approveDeletions(sql: Session, sourceId: string, through: number): Promise<void> {
    await this.absences.approve(sql, sourceId, through);
    await this.recordDeletions(sql, sourceId);
  }

  /** Forgets what was true only of the old config or filter. What is held stays held. */
  async startOver(sql: Session, sourceId: string): Promise<void> {
    await this.absences.requireSnapshot(sql, sourceId);
    await this.sources.update(sql, sourceId, { encryptedState: null, gaps: null });

    const source = await this.sources.lock(sql, sourceId);
    if (!source?.groupsDueAt || this.connections.toTarget(source).config.syncGroups) return;
    await this.memberships.forget(sql, sourceId);
    await this.sources.update(sql, sourceId, { groupsDueAt: null });
  }

  /** Forgets which documents earlier runs found to be gone. */
  async clearAbsences(sql: Session, sourceId: string): Promise<void> {
    await this.absences.clear(sql, sourceId);
    await this.recordDeletions(sql, sourceId);
  }

  /** Stores how a person's decision between two syncs has left the deletions. */
  private async recordDeletions(sql: Session, sourceId: string): Promise<void> {
    const { absent, held, approved } = await this.absences.count(sql, sourceId);
    await this.sources.update(sql, sourceId, { heldCount: held });
    const before = await this.sources.lock(sql, sourceId);
    if (!before?.gaps?.some(isDeletionGap)) return;
    const others = before.gaps.filter((gap) => !isDeletionGap(gap));
    const pending = pendingGaps({ failed: 0, held, waiting: absent + approved });
    await this.replaceGaps(sql, before, [...others, ...pending]);
  }

  private async replaceGaps(sql: Session, before: Source, gaps: CoverageGap[]): Promise<void> {
    const stale = gaps.length > 0;
    await this.sources.update(sql, before.id, { gaps, stale });
    if (stale === before.stale) return;
    await this.announceCoverage(sql, before.id, { ...before, gaps }, null);
  }

  private async findGroupGaps(sql: Session, { id, groupsDueAt }: Source): Promise<CoverageGap[]> {
    return groupsDueAt ? groupGaps(await this.memberships.listFailed(sql, id, MAX_GAPS)) : [];
  }

  private async announceCoverage(
    sql: Session,
    sourceId: string,
    stored: Pick<Source, 'gaps' | 'completeAt'>,
    runId: string | null,
  ): Promise<void> {
    const coverage = toCoverage(stored);
    const type = coverage.complete ? 'source.recovered' : 'source.stale';
    await this.outbox.publishForSource(sql, sourceId, type, { runId, coverage });
  }
}
