import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { describeMissingLanguages } from '../../../engine/extraction/ocr/languages.js';
import { OCR_CONCURRENCY } from '../../../engine/extraction/recognizer.js';
import type { Download } from '../../../engine/sync/download.js';
import type { Rereading, StoredReading } from '../../../engine/sync/reread.js';
import { Database } from '../../../infra/database/database.js';
import type { Source } from '../../../infra/database/entities/source.entity.js';
import { SourcesRepository } from '../../../infra/database/sources.repository.js';
import type { DueJob } from '../../../infra/jobs/job-kind.js';
import { Jobs } from '../../../infra/jobs/jobs.js';
import { StoredDocuments } from '../../documents/stored-documents.js';
import { Peers } from '../spreading/peers.js';
import type { ScanKey } from './ocr-pages.repository.js';
import { OcrPages } from './ocr-pages.js';
import { Rereader } from './rereader.js';

/** After this long, a document gives up its place and queues again behind the others. */
const TURN_MS = 60_000;
const LOOK_AGAIN_MS = 250;
const MAX_FAILURES_IN_A_ROW = 5;

export interface OcrProgress {
  documentsLeft: number;
  /** The page that this process is reading, if it is not waiting for another. */
  reading?: { key: string; page: number; pagesLeft: number };
}

interface Turn {
  source: Source;
  document: StoredReading;
  scan: ScanKey;
  stopping: AbortSignal;
  onPage?: (reading: OcrProgress['reading']) => void;
}

/** Completes the documents that were stored with `ocr_pending`. */
@Injectable()
export class OcrWorker implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly sources: SourcesRepository,
    private readonly documents: StoredDocuments,
    private readonly pages: OcrPages,
    private readonly rereader: Rereader,
    private readonly peers: Peers,
  ) {}

  onModuleInit(): void {
    this.jobs.register({
      name: 'ocr',
      everySeconds: 2,
      concurrency: OCR_CONCURRENCY,
      findDue: () => this.findDue(),
      handle: (documentId, stopping) => this.takeTurn(documentId, stopping),
    });
  }

  /** Works in this process, beside any worker, until no document of the source awaits OCR. */
  async finish(
    sourceId: string,
    stopping: AbortSignal,
    onProgress: (progress: OcrProgress) => void,
  ): Promise<void> {
    for (let failures = 0; !stopping.aborted;) {
      const documentsLeft = await this.documents.countAwaitingOcr(sourceId);
      if (documentsLeft === 0) return;
      onProgress({ documentsLeft });
      const ids = await this.documents.listAwaitingOcr(OCR_CONCURRENCY, sourceId);
      const turns = await Promise.allSettled(
        ids.map((id) =>
          this.takeTurn(id, stopping, (reading) => onProgress({ documentsLeft, reading })),
        ),
      );
      const failure = turns.find((turn) => turn.status === 'rejected');
      failures = failure ? failures + 1 : 0;
      if (failures === MAX_FAILURES_IN_A_ROW) throw failure?.reason;
      if (turns.every((turn) => turn.status === 'rejected' || !turn.value))
        await sleep(LOOK_AGAIN_MS);
    }
  }

  /** Where there are more places than documents, several jobs share the pages of one. */
  private async findDue(): Promise<DueJob[]> {
    const places = this.peers.ocrPlaces;
    // Enough to keep every worker busy until the next look, and no long queue before other tenants.
    const ids = await this.documents.listAwaitingOcr(2 * places + 2);
    const due: DueJob[] = ids.map((key) => ({ key }));
    if (ids.length >= places) return due;
    for (const key of ids) {
      const found = await this.findScan(key);
      if (!found) continue;
      const { claimed, free } = await this.pages.countUnread(found.scan);
      const jobs = Math.min(claimed + free, places - ids.length + 1);
      for (let extra = 1; extra < jobs; extra += 1) due.push({ key, occasion: `extra${extra}` });
    }
    return due;
  }

  private async findScan(id: string) {
    const document = await this.documents.findAwaitingOcr(id);
    const source =
      document && (await this.sources.findForReading(this.database, document.sourceId));
    if (!document || !source) return undefined;
    const { tenantId, extraction } = source;
    const scan = { tenantId, contentHash: document.contentHash, languages: extraction.languages };
    return { source, document, scan };
  }

  /** Resolves to whether the document was completed. */
  private async takeTurn(id: string, stopping: AbortSignal, onPage?: Turn['onPage']) {
    const found = await this.findScan(id);
    if (!found) return false;
    const { source, document, scan } = found;
    const { claimed, free } = await this.pages.countUnread(scan);
    if (claimed > 0 && free === 0) return false;
    try {
      const rereading = await this.rereader.withOriginal(source, document, stopping, (original) =>
        this.recognize({ source, document, scan, stopping, onPage }, original),
      );
      return rereading !== undefined && (await this.rereader.commit(source, [rereading]));
    } catch (error) {
      if (stopping.aborted) return false;
      throw error;
    }
  }

  /** Resolves to nothing while pages are left for a later turn. */
  private async recognize(turn: Turn, original: Download | undefined) {
    const { source, document, scan, stopping } = turn;
    const before = await this.rereader.read(source, document, original, stopping);
    const pages = pendingPagesIn(before);
    if (!original || pages.length === 0) return before;
    const cause = describeMissingLanguages(scan.languages);
    if (cause) return { kind: 'needs_reindex', stored: document, cause } satisfies Rereading;

    await this.pages.enlist(scan, pages);
    const endsAt = Date.now() + TURN_MS;
    const isPdf = document.mediaType === 'application/pdf';
    for (const [index, page] of pages.entries()) {
      if (Date.now() > endsAt) return undefined;
      turn.onPage?.({ key: document.key, page, pagesLeft: pages.length - index });
      const request = { source: original.data, isPdf, page, languages: scan.languages };
      await this.pages.read(scan, request, stopping);
    }
    // The worker that reads the last page completes the document.
    const unread = await this.pages.countUnread(scan);
    if (unread.claimed > 0) return undefined;
    const after = await this.rereader.read(source, document, original, stopping);
    return pendingPagesIn(after).length === 0 ? after : undefined;
  }
}

function pendingPagesIn(rereading: Rereading): number[] {
  return (rereading.kind === 'read' && rereading.content.pendingPages) || [];
}
