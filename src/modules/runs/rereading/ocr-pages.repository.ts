import { Injectable } from '@nestjs/common';
import type { RecognizedPage, RecognizedPages } from '../../../engine/extraction/ocr/ocr.js';
import { only, type Sql } from '../../../infra/database/sql.js';

export interface ScanKey {
  tenantId: string;
  contentHash: string;
  languages: string[];
}

export type PageKey = ScanKey & { page: number };

export type UnreadPages = Record<'claimed' | 'free', number>;

const OF_SCAN = 'tenant_id = $1 AND content_hash = $2 AND languages = $3';
const OF_UNREAD_PAGE = `${OF_SCAN} AND page = $4 AND text IS NULL`;

const scanValues = (key: ScanKey) => [key.tenantId, key.contentHash, key.languages.join('+')];
const pageValues = (key: PageKey) => [...scanValues(key), key.page];

@Injectable()
export class OcrPagesRepository {
  async findRecognized(sql: Sql, key: ScanKey): Promise<RecognizedPages> {
    const rows = await sql.query<{ page: number; text: string; error: string | null }>(
      `SELECT page, text, error FROM ocr_pages WHERE ${OF_SCAN} AND text IS NOT NULL`,
      scanValues(key),
    );
    return Object.fromEntries(
      rows.map(({ page, text, error }) => [page, { text, error: error ?? undefined }]),
    );
  }

  /** Lists the pages as unread, so that other workers see what is left for them. */
  async enlist(sql: Sql, key: ScanKey, pages: number[]): Promise<void> {
    await sql.query(
      `INSERT INTO ocr_pages (tenant_id, content_hash, languages, page, attempts, claimed_until)
       SELECT $1, $2, $3, unnest($4::integer[]), 0, now() ON CONFLICT DO NOTHING`,
      [...scanValues(key), pages],
    );
  }

  async countUnread(sql: Sql, key: ScanKey): Promise<UnreadPages> {
    const rows = await sql.query<UnreadPages>(
      `SELECT count(*) FILTER (WHERE claimed_until > now()) AS claimed,
              count(*) FILTER (WHERE claimed_until <= now()) AS free
       FROM ocr_pages WHERE ${OF_SCAN} AND text IS NULL`,
      scanValues(key),
    );
    return only(rows);
  }

  /** Resolves to the number of this attempt, or to nothing if the page is read or being read. */
  async claim(sql: Sql, key: PageKey, seconds: number): Promise<number | undefined> {
    const [row] = await sql.query<{ attempts: number }>(
      `INSERT INTO ocr_pages AS p (tenant_id, content_hash, languages, page, attempts, claimed_until)
       VALUES ($1, $2, $3, $4, 1, now() + make_interval(secs => $5))
       ON CONFLICT (tenant_id, content_hash, languages, page) DO UPDATE
       SET attempts = p.attempts + 1, claimed_until = excluded.claimed_until
       WHERE p.text IS NULL AND p.claimed_until <= now() RETURNING attempts`,
      [...pageValues(key), seconds],
    );
    return row?.attempts;
  }

  async renew(sql: Sql, key: PageKey, seconds: number): Promise<void> {
    await sql.query(
      `UPDATE ocr_pages SET claimed_until = now() + make_interval(secs => $5) WHERE ${OF_UNREAD_PAGE}`,
      [...pageValues(key), seconds],
    );
  }

  async release(sql: Sql, key: PageKey, attempts: number): Promise<void> {
    await sql.query(
      `UPDATE ocr_pages SET claimed_until = now(), attempts = $5 WHERE ${OF_UNREAD_PAGE}`,
      [...pageValues(key), attempts],
    );
  }

  async save(sql: Sql, key: PageKey, { text, error }: RecognizedPage): Promise<void> {
    await sql.query(
      `UPDATE ocr_pages SET text = $5, error = $6, claimed_until = now() WHERE ${OF_UNREAD_PAGE}`,
      [...pageValues(key), text, error],
    );
  }

  /**
   * After a day, forgets the pages of bytes that no document of their tenant has, and pages that
   * failed, so that a reindex tries them again. Resolves to how many.
   */
  async deleteUnused(sql: Sql, limit: number): Promise<number> {
    const rows = await sql.query(
      `DELETE FROM ocr_pages WHERE ctid = ANY(ARRAY(
         SELECT p.ctid FROM ocr_pages p
         LEFT JOIN (SELECT DISTINCT s.tenant_id, d.content_hash
                    FROM documents d JOIN sources s ON s.id = d.source_id
                    WHERE d.media_type = 'application/pdf' OR d.media_type LIKE 'image/%') used
           USING (tenant_id, content_hash)
         WHERE p.claimed_until < now() - interval '1 day'
           AND (used.tenant_id IS NULL OR (p.text = '' AND p.error IS NOT NULL))
         LIMIT $1)) RETURNING page`,
      [limit],
    );
    return rows.length;
  }
}
