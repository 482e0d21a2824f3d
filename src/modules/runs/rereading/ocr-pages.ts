import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { messageOf } from '../../../base/errors.js';
import { storable } from '../../../base/storable.js';
import type { PageRequest, RecognizedPage } from '../../../engine/extraction/ocr/ocr.js';
import { Recognizer } from '../../../engine/extraction/recognizer.js';
import { Database } from '../../../infra/database/database.js';
import type { Sql } from '../../../infra/database/sql.js';
import { Settings } from '../../../infra/settings/settings.js';
import { OcrPagesRepository, type PageKey, type ScanKey } from './ocr-pages.repository.js';

/** An attempt is counted before it starts, so a page that kills its worker is given up too. */
const MAX_ATTEMPTS = 3;
const GAVE_UP = `OCR was tried ${MAX_ATTEMPTS} times and did not finish`;

/** Reads each scanned page once, whichever worker and document of a tenant asks for it. */
@Injectable()
export class OcrPages implements OnApplicationShutdown {
  private readonly recognizer = new Recognizer();

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly pages: OcrPagesRepository,
  ) {}

  findRecognized(key: ScanKey) {
    return this.pages.findRecognized(this.database, key);
  }

  enlist(key: ScanKey, pages: number[]): Promise<void> {
    return this.pages.enlist(this.database, key, pages);
  }

  countUnread(key: ScanKey) {
    return this.pages.countUnread(this.database, key);
  }

  /** Does nothing if another worker has the page, or has read it. */
  async read(scan: ScanKey, request: PageRequest, stopping: AbortSignal): Promise<void> {
    const { database, pages } = this;
    const key = { ...scan, page: request.page };
    const attempt = await pages.claim(database, key, this.leaseSeconds);
    if (attempt === undefined) return;
    let result: RecognizedPage = { text: '', error: `${GAVE_UP}.` };
    try {
      if (attempt <= MAX_ATTEMPTS) result = await this.recognizeWithClaim(key, request, stopping);
    } catch (error) {
      if (stopping.aborted || attempt < MAX_ATTEMPTS) {
        // An orderly stop is not the page's doing.
        await pages.release(database, key, stopping.aborted ? attempt - 1 : attempt);
        throw error;
      }
      result = { text: '', error: `${GAVE_UP}: ${messageOf(error)}` };
    }
    await pages.save(database, key, storable(result));
  }

  clearUnused(sql: Sql, limit: number): Promise<number> {
    return this.pages.deleteUnused(sql, limit);
  }

  onApplicationShutdown(): Promise<void> {
    return this.recognizer.close();
  }

  private get leaseSeconds(): number {
    return this.settings.env.HEADWATER_LEASE_SECONDS;
  }

  private async recognizeWithClaim(key: PageKey, request: PageRequest, stopping: AbortSignal) {
    // A claim that lapses costs no more than a page that is read twice.
    const renew = () => this.pages.renew(this.database, key, this.leaseSeconds).catch(() => {});
    const heartbeat = setInterval(() => void renew(), (this.leaseSeconds * 1000) / 3);
    try {
      return await this.recognizer.recognize(request, stopping);
    } finally {
      clearInterval(heartbeat);
    }
  }
}
