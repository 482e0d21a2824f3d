import { Injectable } from '@nestjs/common';
import { inBatches } from '../../base/in-batches.js';
import { mapInSeries } from '../../base/map-in-series.js';
import type { StoredChunk } from '../../infra/database/entities/document.entities.js';
import type {
  LargeTextChunk,
  TextBlock,
} from '../../infra/database/entities/large-text.entities.js';
import { toPlainArray, type Sql } from '../../infra/database/sql.js';
import { fromBlocks, listBlocks, toBlocks, type WholeText } from './text-blocks.js';

export type ChunkName = Pick<LargeTextChunk, 'documentId' | 'id'>;
export type ChunkSize = ChunkName & { bytes: number };

export interface ChunkedText {
  documentId: string;
  chunks: StoredChunk[];
}

type ChunkDetails = Omit<StoredChunk, 'id' | 'start' | 'end'>;

/** Preparing this many holds the main thread for a few milliseconds. */
const CHUNKS_PER_INSERT = 2000;
/** Bounds the memory of a page whose chunks each lie in another block. */
const CHUNKS_PER_READ = 250;

const SIZE_COLUMNS = 'document_id, id, length + octet_length(details) AS bytes';

/** The rows with these keys. `LIMIT` keeps PostgreSQL from scanning the table for a join. */
const byKey = (table: string, column: string, type: string) => `(
  SELECT found.* FROM unnest($1::uuid[], $2::${type}[]) AS wanted (document_id, key), LATERAL (
    SELECT * FROM ${table} WHERE document_id = wanted.document_id AND ${column} = wanted.key LIMIT 1
  ) AS found) AS ${table}`;
const WANTED_CHUNKS = byKey('large_text_chunks', 'id', 'uuid');
const WANTED_BLOCKS = byKey('text_blocks', 'number', 'int');

const toColumns = <Row>(rows: Row[], ...fields: (keyof Row)[]) =>
  fields.map((field) => rows.map((row) => row[field]));

function* toChunkRows(texts: ChunkedText[]): Generator<LargeTextChunk> {
  for (const { documentId, chunks } of texts) {
    for (const [position, { id, start, end, ...rest }] of chunks.entries()) {
      yield { documentId, id, position, start, length: end - start, details: JSON.stringify(rest) };
    }
  }
}

/** The blocks and chunks of large texts. A trigger deletes both when their text is replaced or deleted. */
@Injectable()
export class LargeTextsRepository {
  async insert(sql: Sql, texts: (WholeText & ChunkedText)[]): Promise<void> {
    for await (const blocks of toBlocks(texts)) {
      // Each body is a parameter, as an array of them would travel in hexadecimal.
      const rows = blocks.map((_, at) => `($${3 * at + 1}, $${3 * at + 2}, $${3 * at + 3})`);
      await sql.query(
        `INSERT INTO text_blocks (document_id, number, body) VALUES ${rows.join(', ')}`,
        blocks.flatMap(({ documentId, number, body }) => [documentId, number, body]),
      );
    }
    await this.insertChunks(sql, texts);
  }

  async replaceChunks(sql: Sql, texts: ChunkedText[]): Promise<void> {
    if (texts.length === 0) return;
    await sql.query(
      'DELETE FROM large_text_chunks WHERE document_id = ANY($1)',
      toColumns(texts, 'documentId'),
    );
    await this.insertChunks(sql, texts);
  }

  /** What each chunk from position `start` on adds to a page. */
  listSizes(sql: Sql, documentId: string, start: number, limit: number): Promise<ChunkSize[]> {
    return sql.query(
      `SELECT ${SIZE_COLUMNS} FROM large_text_chunks
       WHERE document_id = $1 AND position >= $2::bigint ORDER BY position LIMIT $3`,
      [documentId, start, limit],
    );
  }

  async findSizes(sql: Sql, wanted: ChunkName[]): Promise<ChunkSize[]> {
    if (wanted.length === 0) return [];
    return sql.query(
      `SELECT ${SIZE_COLUMNS} FROM ${WANTED_CHUNKS}`,
      toColumns(wanted, 'documentId', 'id'),
    );
  }

  /** Loads only the blocks under these chunks. A document's come in order. `sql` is a snapshot. */
  async findChunks(sql: Sql, wanted: ChunkName[]) {
    if (wanted.length === 0) return [];
    const rows = await sql.query<LargeTextChunk>(
      `SELECT * FROM ${WANTED_CHUNKS} ORDER BY document_id, position`,
      toColumns(wanted, 'documentId', 'id'),
    );
    const batches = inBatches(rows, CHUNKS_PER_READ);
    return (await mapInSeries(batches, (batch) => this.readChunks(sql, batch))).flat();
  }

  private async readChunks(sql: Sql, rows: LargeTextChunk[]) {
    const blocks = await sql.query<TextBlock>(
      `SELECT * FROM ${WANTED_BLOCKS}`,
      toColumns(listBlocks(rows), 'documentId', 'number'),
    );
    return (await fromBlocks(rows, blocks)).map(({ range, bytes }) => {
      const { id, position, start, length } = range;
      const details = JSON.parse(range.details) as ChunkDetails;
      return { chunk: { id, start, end: start + length, ...details }, position, bytes };
    });
  }

  private async insertChunks(sql: Sql, texts: ChunkedText[]): Promise<void> {
    for (const rows of inBatches(toChunkRows(texts), CHUNKS_PER_INSERT)) {
      const columns = toColumns(rows, 'documentId', 'id', 'position', 'start', 'length');
      // Joining is faster than the driver's escaping of each element, and JSON has no line break.
      const details = rows.map((row) => row.details).join('\n');
      await sql.query(
        `INSERT INTO large_text_chunks (document_id, id, position, start, length, details)
         SELECT unnest($1::uuid[]), unnest($2::uuid[]), unnest($3::int[]), unnest($4::int[]),
                unnest($5::int[]), string_to_table($6, E'\\n')`,
        [...columns.map(toPlainArray), details],
      );
    }
  }
}
