import { Injectable } from '@nestjs/common';
import type { Layout } from '../../engine/chunking/layout.js';
import type { Text } from '../../infra/database/entities/document.entities.js';
import {
  LARGE_TEXT_BYTES,
  type TextBlock,
} from '../../infra/database/entities/large-text.entities.js';
import type { Sql } from '../../infra/database/sql.js';
import type { ChunkPlace } from './chunk-entries.js';
import type { ChunkTerms } from './chunk-settings.js';
import { scan, TEXT_BYTES } from './documents.repository.js';
import { LargeTextsRepository, type ChunkedText } from './large-texts.repository.js';
import { fromBlocks, type WholeText } from './text-blocks.js';

export interface NewText extends WholeText, ChunkedText {
  layout?: Layout;
}

type TextRow = Pick<Text, 'documentId' | 'markdown' | 'bytesInBlocks' | 'layout'> & { body: null };

/** A text that its row holds whole, with its chunks. */
interface InlineText extends ChunkedText {
  markdown: string;
}

const isLarge = ({ markdown }: WholeText) => markdown.length > LARGE_TEXT_BYTES;

/** A text is in its row, or in blocks if it is large. Callers need not know which. */
@Injectable()
export class TextsRepository {
  constructor(private readonly large: LargeTextsRepository) {}

  async findMany(sql: Sql, ids: string[]): Promise<Map<string, { markdown: string }>> {
    const texts = await this.findWhole(sql, ids, 'NULL::jsonb');
    return new Map(texts.map((text) => [text.documentId, { markdown: text.markdown.toString() }]));
  }

  async findWithLayout(sql: Sql, ids: string[]): Promise<(WholeText & Pick<Text, 'layout'>)[]> {
    const texts = await this.findWhole(sql, ids, 'layout');
    return texts.map(({ documentId, markdown, layout }) => ({
      documentId,
      markdown: typeof markdown === 'string' ? Buffer.from(markdown) : markdown,
      layout,
    }));
  }

  /** Leaves out the texts that are in blocks. */
  async findInline(sql: Sql, ids: string[]): Promise<InlineText[]> {
    if (ids.length === 0) return [];
    return sql.query(
      `SELECT document_id, markdown, chunks FROM texts
       WHERE document_id = ANY($1) AND markdown IS NOT NULL`,
      [ids],
    );
  }

  /** The source's documents whose text was chunked by other settings. */
  scanForRechunking(sql: Sql, sourceId: string, terms: ChunkTerms) {
    return scan<{ bytes: number }>(sql, sourceId, {
      columns: `${TEXT_BYTES} AS bytes`,
      join: 'JOIN texts t ON t.document_id = d.id',
      narrow(where) {
        const bound = terms.map((term) => where.bind(term)).join(', ');
        where.add(`(t.max_chars, t.chunk_options) IS DISTINCT FROM (${bound})`);
      },
      pageSize: 500,
    });
  }

  /** The size of a text, found without loading it. */
  async measure(sql: Sql, id: string): Promise<number> {
    const [text] = await sql.query<{ bytes: number }>(
      `SELECT ${TEXT_BYTES} AS bytes FROM documents d WHERE id = $1`,
      [id],
    );
    return text?.bytes ?? 0;
  }

  /** The stored chunks in order, by document. */
  async findChunkPlaces(sql: Sql, documentIds: string[]): Promise<Map<string, ChunkPlace[]>> {
    if (documentIds.length === 0) return new Map();
    const rows = await sql.query<{ documentId: string; places: ChunkPlace[] }>(
      `SELECT document_id, to_json(CASE WHEN markdown IS NULL
         THEN ARRAY(
           SELECT details::jsonb - $2::text[] || jsonb_build_object('id', id)
           FROM large_text_chunks c WHERE c.document_id = t.document_id ORDER BY position)
         ELSE ARRAY(SELECT chunk - $2::text[] FROM jsonb_array_elements(chunks) AS chunk)
         END) AS places
       FROM texts t WHERE document_id = ANY($1)`,
      [documentIds, ['start', 'end', 'headings', 'before', 'after']],
    );
    return new Map(rows.map(({ documentId, places }) => [documentId, places]));
  }

  /** `sql` is a transaction. Small texts travel as one binary value, which needs no escaping. */
  async upsert(sql: Sql, texts: NewText[], terms: ChunkTerms): Promise<void> {
    if (texts.length === 0) return;
    let end = 0;
    const rows = texts.map((text) => {
      const { documentId: id, markdown, chunks, layout } = text;
      const { length } = markdown;
      if (isLarge(text)) return { id, bytes: length, chunks: [], layout };
      end += length;
      return { id, start: end - length, length, chunks, layout };
    });
    const small = texts.filter((text) => !isLarge(text)).map(({ markdown }) => markdown);
    await sql.query(
      `INSERT INTO texts (document_id, markdown, bytes_in_blocks, max_chars, chunk_options, chunks, layout)
       SELECT id, convert_from(substring($1::bytea FROM start + 1 FOR length), 'UTF8'), bytes,
              $3, $4, chunks, layout
       FROM json_to_recordset($2)
         AS t (id uuid, start int, length int, bytes int, chunks jsonb, layout jsonb)
       ON CONFLICT (document_id) DO UPDATE
       SET markdown = excluded.markdown, bytes_in_blocks = excluded.bytes_in_blocks,
           max_chars = excluded.max_chars, chunk_options = excluded.chunk_options,
           chunks = excluded.chunks, layout = excluded.layout`,
      [Buffer.concat(small), JSON.stringify(rows), ...terms],
    );
    await this.large.insert(sql, texts.filter(isLarge));
  }

  /** `sql` is a transaction. */
  async setChunks(sql: Sql, texts: ChunkedText[], terms: ChunkTerms): Promise<void> {
    // The lock keeps a text from moving into blocks meanwhile.
    const stored = await sql.query<{ documentId: string; isInline: boolean }>(
      `SELECT document_id, markdown IS NOT NULL AS is_inline FROM texts
       WHERE document_id = ANY($1) FOR UPDATE`,
      [texts.map(({ documentId }) => documentId)],
    );
    const isInline = new Map(stored.map((text) => [text.documentId, text.isInline]));
    const rows = texts.map(({ documentId: id, chunks }) => ({
      id,
      chunks: isInline.get(id) ? chunks : [],
    }));
    await sql.query(
      `UPDATE texts SET chunks = t.chunks, max_chars = $2, chunk_options = $3
       FROM jsonb_to_recordset($1) AS t (id uuid, chunks jsonb) WHERE document_id = t.id`,
      [JSON.stringify(rows), ...terms],
    );
    const inBlocks = texts.filter(({ documentId }) => isInline.get(documentId) === false);
    await this.large.replaceChunks(sql, inBlocks);
  }

  /** Moves one large text from its row into blocks, if one is left. `sql` is a transaction. */
  async splitNext(sql: Sql): Promise<boolean> {
    const [text] = await sql.query<InlineText>(
      `SELECT document_id, markdown, chunks FROM texts
       WHERE octet_length(markdown) > ${LARGE_TEXT_BYTES}
       ORDER BY document_id LIMIT 1 FOR UPDATE SKIP LOCKED`,
    );
    if (!text) return false;
    await sql.query(
      `UPDATE texts SET markdown = NULL, bytes_in_blocks = octet_length(markdown), chunks = '[]'
       WHERE document_id = $1`,
      [text.documentId],
    );
    await this.large.insert(sql, [{ ...text, markdown: Buffer.from(text.markdown) }]);
    return true;
  }

  async delete(sql: Sql, documentIds: string[]): Promise<void> {
    await sql.query('DELETE FROM texts WHERE document_id = ANY($1)', [documentIds]);
  }

  /** One statement, so that all blocks are of one version even outside a snapshot. */
  private async findWhole(sql: Sql, ids: string[], layout: 'layout' | 'NULL::jsonb') {
    const rows = await sql.query<TextRow | TextBlock>(
      `SELECT document_id, markdown, bytes_in_blocks, ${layout} AS layout,
              NULL::int AS number, NULL::bytea AS body
       FROM texts WHERE document_id = ANY($1)
       UNION ALL
       SELECT document_id, NULL, NULL, NULL, number, body
       FROM text_blocks WHERE document_id = ANY($1)`,
      [ids],
    );
    const ranges = rows
      .filter((row) => row.body === null)
      .map((text) => ({ start: 0, length: text.bytesInBlocks ?? 0, ...text }));
    const blocks = rows.filter((row) => row.body !== null);
    const texts = await fromBlocks(ranges, blocks);
    return texts.map(({ range, bytes }) => ({ ...range, markdown: range.markdown ?? bytes }));
  }
}
