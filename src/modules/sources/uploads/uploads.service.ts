import type { IncomingMessage } from 'node:http';
import { Injectable } from '@nestjs/common';
import { upload as uploadConnector } from '../../../connectors/upload/index.js';
import { discard } from '../../../engine/sync/download.js';
import { scopeOf } from '../../../engine/sync/filter.js';
import { documentId } from '../../../engine/sync/ids.js';
import { Database } from '../../../infra/database/database.js';
import type { Source } from '../../../infra/database/entities/source.entity.js';
import { ApiError, notFound, parseOrRefuse } from '../../../infra/http/api-error.js';
import { Settings } from '../../../infra/settings/settings.js';
import type { Caller } from '../../auth/caller.js';
import { SourceFinder } from '../../connections/source-finder.js';
import { SourceStorage } from '../../connections/storage/source-storage.js';
import { BlobStore } from '../../documents/blobs/blob-store.js';
import { DocumentWriter } from '../../documents/document-writer.js';
import type { DocumentView } from '../../documents/document.schemas.js';
import { DocumentsService } from '../../documents/documents.service.js';
import { RunLifecycle } from '../../runs/run-lifecycle.js';
import { RunQueue } from '../../runs/run-queue.js';
import { RunsService } from '../../runs/runs.service.js';
import { receiveUpload } from './receive-upload.js';
import { keySchema, type PendingUpload } from './upload.schemas.js';

const SYNC = { kind: 'sync', trigger: 'push' } as const;

export interface UploadAddress {
  tenantId: string;
  sourceId: string;
  key: string;
}

function requireUploads({ type }: Source): void {
  if (type === uploadConnector.type) return;
  const detail = `Only a source of type "upload" takes and deletes files. This one is "${type}".`;
  throw new ApiError(409, 'not_upload', detail);
}

function checkAccepts(source: Source, key: string): void {
  requireUploads(source);
  if (source.paused) throw new ApiError(409, 'paused', 'The source is paused. Resume it first.');
  if (scopeOf(source.filter)({ key, fingerprint: '' })) return;
  throw new ApiError(
    422,
    'filtered',
    'The source\'s filter leaves this file out. Check "Include" (filter.include) and "Exclude" (filter.exclude).',
  );
}

/** Stores a file, which a run then reads like the item of any other source. */
@Injectable()
export class UploadsService {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly finder: SourceFinder,
    private readonly storage: SourceStorage,
    private readonly blobs: BlobStore,
    private readonly documents: DocumentsService,
    private readonly writer: DocumentWriter,
    private readonly runs: RunsService,
    private readonly lifecycle: RunLifecycle,
    private readonly queue: RunQueue,
  ) {}

  /** The file, its row and the run that reads it are durable once this resolves. */
  async put(
    { tenantId, sourceId, key }: UploadAddress,
    request: IncomingMessage,
    signal: AbortSignal,
  ): Promise<PendingUpload> {
    parseOrRefuse(keySchema, key, ['key']);
    const source = await this.finder.find(this.database, tenantId, sourceId);
    checkAccepts(source, key);
    const spoolFolder = this.settings.inDataDir('spool');
    const limits = { maxBytes: source.filter.maxBytes, spoolFolder, signal };
    const { download, ...declared } = await receiveUpload(request, limits);
    const id = documentId(sourceId, key);
    const upload = { ...declared, id, sourceId, key, hash: download.hash, size: download.size };
    try {
      await this.blobs.put(download);
      const run = await this.runs.request(tenantId, sourceId, SYNC, (sql) =>
        this.storage.putUpload(sql, upload),
      );
      // Until its row was there, deleting another tenant with the same file could erase the blob.
      await this.blobs.put(download);
      return { id, sourceId, key, status: 'pending', runId: run.id };
    } finally {
      await discard(download);
    }
  }

  /** Undefined where the upload has not been read in time. */
  async waitForDocument(
    caller: Caller,
    { id, runId }: PendingUpload,
    seconds: number,
    signal: AbortSignal,
  ): Promise<DocumentView | undefined> {
    if (seconds === 0) return undefined;
    const { status } = await this.runs.get(caller.tenantId, runId, seconds, signal);
    const isRead = status === 'succeeded' || status === 'partial';
    return isRead ? this.documents.get(caller, id, false) : undefined;
  }

  /** Deletes at once and past the guard, since the caller has named the document. */
  async remove({ tenantId, sourceId, key }: UploadAddress): Promise<void> {
    parseOrRefuse(keySchema, key, ['key']);
    const id = documentId(sourceId, key);
    await this.database.transaction(async (sql) => {
      const source = await this.finder.lock(sql, tenantId, sourceId);
      requireUploads(source);
      if (!(await this.storage.deleteUpload(sql, id))) throw notFound('upload');
      // A run that has listed the upload already would bring it back.
      await this.lifecycle.interrupt(sql, sourceId);
      // Only a run judges coverage, in which a document that failed is a gap.
      if (source.failedCount > 0 && !source.paused) await this.lifecycle.queue(sql, sourceId, SYNC);
      await this.writer.delete(sql, source, [id]);
    });
    this.queue.nudge(sourceId);
  }
}
