import { Injectable } from '@nestjs/common';
import { awaitsChildren } from '../../engine/sync/children.js';
import type { ItemOutcome } from '../../engine/sync/outcome.js';
import { isOvertaken, reviseReading, type Rereading } from '../../engine/sync/reread.js';
import { place, revise, type Revision } from '../../engine/sync/revise.js';
import type { Session } from '../../infra/database/database.js';
import type { Source } from '../../infra/database/entities/source.entity.js';
import { SourcesRepository } from '../../infra/database/sources.repository.js';
import { Vault } from '../../infra/secrets/vault.js';
import type { FeedEntry } from './changes.repository.js';
import { ChildrenRepository } from './children.repository.js';
import { chunkEntries, toStoredChunks } from './chunk-entries.js';
import { toChunkTerms } from './chunk-settings.js';
import { DocumentsRepository } from './documents.repository.js';
import { FeedWriter } from './feed-writer.js';
import { ReadingsRepository } from './readings.repository.js';
import { TextsRepository, type NewText } from './texts.repository.js';
import { usesPath } from './url-template.js';

async function toNewTexts(revisions: Revision[]): Promise<NewText[]> {
  const texts: NewText[] = [];
  for (const { document, text } of revisions) {
    if (!text) continue;
    const chunks = await toStoredChunks(document.id, text.chunks);
    texts.push({ documentId: document.id, markdown: text.markdown, layout: text.layout, chunks });
  }
  return texts;
}

function isRedated({ previous, document }: Revision): boolean {
  return previous?.updatedAt?.getTime() !== document.updatedAt?.getTime();
}

/** Writes documents with their texts. The caller's transaction holds the lock on their source. */
@Injectable()
export class DocumentWriter {
  constructor(
    private readonly vault: Vault,
    private readonly sources: SourcesRepository,
    private readonly documents: DocumentsRepository,
    private readonly readings: ReadingsRepository,
    private readonly children: ChildrenRepository,
    private readonly texts: TextsRepository,
    private readonly feed: FeedWriter,
  ) {}

  /** The caller appends `entries` to the feed, in the same transaction. */
  async write(
    sql: Session,
    source: Source,
    outcomes: ItemOutcome[],
  ): Promise<{ revisions: Revision[]; entries: FeedEntry[] }> {
    if (outcomes.length === 0) return { revisions: [], entries: [] };
    const ids = outcomes.map(({ id }) => id);
    const stored = await this.documents.findForRevising(sql, ids);
    const storedById = new Map(stored.map((document) => [document.id, document]));
    const revised = outcomes.map((outcome) => {
      const previous = storedById.get(outcome.id);
      const revision = revise(previous, outcome, usesPath(source.urlTemplate));
      const encryptedRetry = this.encryptRetry(outcome, Boolean(previous?.encryptedRetry));
      return {
        revision,
        row: Object.assign(revision.document, place(previous, outcome), { encryptedRetry }),
      };
    });
    const revisions = revised.map(({ revision }) => revision);
    const rows = revised.map(({ row }) => row);
    const texts = await toNewTexts(revisions);
    const entries = await this.feedEntries(sql, revisions, texts);

    if (stored.length === 0) await this.documents.insert(sql, source.id, rows);
    else await this.documents.upsert(sql, source.id, rows);
    await this.texts.upsert(sql, texts, toChunkTerms(source));
    const withdrawn = revisions.flatMap(({ withdrawn, document }) =>
      withdrawn ? document.id : [],
    );
    if (withdrawn.length > 0) await this.texts.delete(sql, withdrawn);
    await this.sources.adjustCounts(sql, source.id, rows, stored);
    return { revisions, entries };
  }

  /** Stores new readings and announces what differs. One that a sync has overtaken is dropped. */
  async rewrite(sql: Session, source: Source, rereadings: Rereading[]): Promise<void> {
    const byId = new Map(rereadings.map((rereading) => [rereading.stored.id, rereading]));
    const stored = await this.documents.findForRevising(sql, [...byId.keys()]);
    const revisions = stored.flatMap((previous) => {
      const rereading = byId.get(previous.id);
      return !rereading || isOvertaken(previous, rereading)
        ? []
        : reviseReading(previous, rereading, source);
    });
    const texts = await toNewTexts(revisions);
    const entries = await this.feedEntries(sql, revisions, texts);

    await this.readings.update(
      sql,
      revisions.map(({ document }) => document),
    );
    await this.texts.upsert(sql, texts, toChunkTerms(source));
    await this.feed.announce(sql, source.knowledgeBaseId, entries);
  }

  /** Notes which part of their source lists them. Nothing else about them changes. */
  move(sql: Session, moves: { id: string; partId: string }[]): Promise<void> {
    return this.documents.setParts(sql, moves);
  }

  /** Deletes documents and their children through the feed. Resolves to the keys of those that existed. */
  async delete(sql: Session, source: Source, given: string[]): Promise<string[]> {
    const ids = [...given, ...(await this.children.findDescendants(sql, given))];
    await this.texts.delete(sql, ids);
    const deleted = await this.documents.delete(sql, ids);
    await this.sources.adjustCounts(sql, source.id, [], deleted);
    await this.feed.announce(sql, source.knowledgeBaseId, { deletedDocuments: ids });
    return deleted.map(({ key }) => key);
  }

  private async feedEntries(sql: Session, revisions: Revision[], texts: NewText[]) {
    const knownIds = revisions
      .filter((it) => it.previous && (it.text || it.announced || isRedated(it)))
      .map(({ document }) => document.id);
    const stored = await this.texts.findChunkPlaces(sql, knownIds);
    const written = new Map(texts.map((text) => [text.documentId, text.chunks]));
    return revisions.flatMap((revision) => {
      const { document, withdrawn, announced, redescribed } = revision;
      const { id } = document;
      const before = stored.get(id) ?? [];
      const after = withdrawn ? [] : (written.get(id) ?? before);
      const chunks = chunkEntries(id, { before, after, redescribed, redated: isRedated(revision) });
      return announced ? [{ documentId: id, id, deleted: withdrawn }, ...chunks] : chunks;
    });
  }

  /** A retry is stored as it was last listed, or it would bring an old title or access list back. */
  private encryptRetry(outcome: ItemOutcome, wasRetried: boolean): string | null {
    // Only an item can be fetched. A child is tried again with its parent.
    if (outcome.parentId) return null;
    const isDue =
      awaitsChildren(outcome) ||
      (outcome.kind === 'error' ? outcome.retry : outcome.kind === 'described' && wasRetried);
    return isDue ? this.vault.encrypt(outcome.id, { ...outcome.item, error: undefined }) : null;
  }
}
