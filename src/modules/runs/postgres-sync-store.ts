import type { Item } from '../../sdk/contract/connector.js';
import type { Sql } from '../../infra/database/sql.js';
import { Absences } from '../documents/absences.js';
import { deleteDocuments, writeDocuments } from '../documents/document-writer.js';
import { scanDocuments } from '../documents/scan.js';
import type { Vault } from '../../infra/secrets/vault.js';
import type { ItemOutcome, Outcome } from '../../engine/sync/outcome.js';
import type { Revision } from '../../engine/sync/revise.js';
import type { AbsenceReason, SyncState, SyncStore } from '../../engine/sync/store.js';
import type { Claim } from './claim.js';
import type { Progress } from './progress.js';
import { StoredDocuments, WITH_ABSENCES } from './stored-documents.js';

const FAILED_PER_PAGE = 100;
const DELETIONS_PER_COMMIT = 1000;

export class PostgresSyncStore extends StoredDocuments implements SyncStore {
  private readonly sourceId: string;

  constructor(
    database: Sql,
    private readonly vault: Vault,
    private readonly claim: Claim,
    private readonly progress: Progress,
  ) {
    super(database, claim.source, claim.run.startedAt);
    this.sourceId = claim.source.id;
  }

  async *failedItems(): AsyncIterable<Item[]> {
    const pages = scanDocuments<{ encryptedRetry: string }>(this.database, {
      sourceId: this.sourceId,
      columns: 'encrypted_retry',
      join: WITH_ABSENCES,
      narrow: (where) => {
        where.add("status <> 'ready' AND encrypted_retry IS NOT NULL AND a.document_id IS NULL");
        where.add(`synced_at < ${where.bind(this.claim.run.startedAt)}`);
      },
      pageSize: FAILED_PER_PAGE,
    });
    for await (const page of pages) {
      yield page.map(({ id, encryptedRetry }) => this.vault.decrypt<Item>(id, encryptedRetry));
    }
  }

  async commit(outcomes: Outcome[], state?: SyncState): Promise<void> {
    const { source } = this.claim;
    const target = { ...source, maxChars: source.chunking?.maxChars ?? null };
    const written = outcomes.filter((outcome) => 'item' in outcome).map((it) => this.redacted(it));
    const idsOf = (wanted: Outcome[]) => wanted.map(({ id }) => id);

    await this.progress.commit(async (sql) => {
      const absences = new Absences(sql, source.id);
      await absences.add(idsOf(outcomes.filter(({ kind }) => kind === 'removed')), 'removed');
      await absences.remove(idsOf(outcomes.filter(({ kind }) => kind !== 'removed')));
      if (state) await this.writeState(sql, state);
      const revisions = await writeDocuments(sql, target, written, this.vault);
      for (const revision of revisions) this.logError(revision);
      return revisions.map(({ effect }) => effect);
    });
  }

  noteAbsences(missing: string[], returned: string[]): Promise<void> {
    return this.withAbsences(async (absences) => {
      await absences.add(missing, 'missing');
      await absences.remove(returned);
    });
  }

  approveReplaced(): Promise<void> {
    return this.withAbsences((absences) => absences.approveReplaced());
  }

  countUnapproved(reasons: AbsenceReason[]): Promise<number> {
    return new Absences(this.database, this.sourceId).countUnapproved(reasons);
  }

  approve(reasons: AbsenceReason[]): Promise<void> {
    return this.withAbsences((absences) => absences.approve(reasons));
  }

  async deleteApproved(reasons: AbsenceReason[]): Promise<void> {
    const absences = new Absences(this.database, this.sourceId);
    for (;;) {
      const ids = await absences.approved(reasons, DELETIONS_PER_COMMIT);
      if (ids.length === 0) return;
      await this.progress.commit(async (sql) => {
        const keys = await deleteDocuments(sql, this.claim.source, ids);
        for (const key of keys) this.progress.log('info', `Deleted ${key}`);
        return keys.map(() => 'deleted');
      });
    }
  }

  private withAbsences(work: (absences: Absences) => Promise<void>): Promise<void> {
    return this.claim.lease.write((sql) => work(new Absences(sql, this.sourceId)));
  }

  private async writeState(sql: Sql, state: SyncState): Promise<void> {
    await sql.query(
      'UPDATE sources SET encrypted_state = $2, windowed = coalesce($3, windowed) WHERE id = $1',
      [this.sourceId, this.vault.encrypt(this.sourceId, state), state.windowed],
    );
  }

  private redacted(outcome: ItemOutcome): ItemOutcome {
    if (outcome.kind !== 'error') return outcome;
    return { ...outcome, error: this.progress.redactor.redactError(outcome.error) };
  }

  private logError({ effect, document: { key, error } }: Revision): void {
    if (effect === 'failed') this.progress.log('warn', `Failed ${key}: ${error?.message}`);
    if (effect === 'skipped') this.progress.log('info', `Skipped ${key}: ${error?.message}`);
  }
}
