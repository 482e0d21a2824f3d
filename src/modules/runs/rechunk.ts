import type { Database } from '../../infra/database/database.js';
import { announce } from '../documents/feed-writer.js';
import { scanDocuments } from '../documents/scan.js';
import { chunkEntries, readChunkIds, storedChunks } from '../documents/text-writer.js';
import { readTexts, withinBytes } from '../documents/text-reader.js';
import type { Extractor } from '../../engine/extraction/extraction.js';
import type { Claim } from './claim.js';

const DOCUMENTS_PER_PAGE = 500;

interface Rechunking extends Claim {
  database: Database;
  extractor: Extractor;
  signal: AbortSignal;
}

async function rechunkBatch(job: Rechunking, ids: string[], maxChars: number | null) {
  const rows = [];
  for (const [id, { markdown }] of await readTexts(job.database, ids)) {
    job.signal.throwIfAborted();
    const bytes = Buffer.from(markdown);
    const spans = maxChars === null ? [] : await job.extractor.chunk(bytes, maxChars, job.signal);
    rows.push({ id, chunks: storedChunks(id, spans) });
  }
  const storedIds = await readChunkIds(job.database, ids);
  const entries = rows.flatMap(({ id, chunks }) => {
    const after = chunks.map((chunk) => chunk.id);
    return chunkEntries(id, { before: storedIds.get(id) ?? [], after, redescribed: false });
  });
  const layouts = JSON.stringify(rows);
  await job.lease.write(async (sql) => {
    await sql.query(
      `UPDATE texts SET chunks = t.chunks, max_chars = $2
       FROM jsonb_to_recordset($1) AS t (id uuid, chunks jsonb) WHERE document_id = t.id`,
      [layouts, maxChars],
    );
    await announce(sql, job.source.knowledgeBaseId, entries);
  });
}

/** Brings the stored texts' chunks in line with the source's `chunking`. Downloads nothing. */
export async function rechunk(job: Rechunking): Promise<void> {
  const maxChars = job.source.chunking?.maxChars ?? null;
  const pages = scanDocuments<{ bytes: number }>(job.database, {
    sourceId: job.source.id,
    columns: 'octet_length(t.markdown) AS bytes',
    join: 'JOIN texts t ON t.document_id = d.id',
    narrow: (where) => where.add(`t.max_chars IS DISTINCT FROM ${where.bind(maxChars)}`),
    pageSize: DOCUMENTS_PER_PAGE,
  });
  for await (const page of pages) {
    while (page.length > 0) {
      const batch = page.splice(0, withinBytes(page).length);
      await rechunkBatch(
        job,
        batch.map(({ id }) => id),
        maxChars,
      );
    }
  }
  await job.lease.write((sql) =>
    sql.query('UPDATE sources SET rechunk_due = false WHERE id = $1', [job.source.id]),
  );
}
