import { promisify } from 'node:util';
import { brotliCompress, brotliDecompress, constants } from 'node:zlib';
import { inBatches } from '../../base/in-batches.js';
import type { TextBlock } from '../../infra/database/entities/large-text.entities.js';

/** Of every block but a text's last. Stored texts depend on this never changing. */
const BLOCK_BYTES = 128 * 1024;
/** Bounds the memory in use, and how long other work waits for the thread pool. */
const BLOCKS_AT_ONCE = 16;
/** About three times as fast as the fastest gzip, and up to a tenth larger. */
const PARAMS = { [constants.BROTLI_PARAM_QUALITY]: 0 };

const compress = promisify(brotliCompress);
const decompress = promisify(brotliDecompress);

export interface WholeText {
  documentId: string;
  markdown: Buffer;
}

/** In bytes. */
export interface TextRange {
  documentId: string;
  start: number;
  length: number;
}

export type BlockName = Omit<TextBlock, 'body'>;

const toKey = ({ documentId, number }: BlockName) => `${documentId}/${number}`;

function* blocksUnder({ documentId, start, length }: TextRange): Generator<BlockName> {
  const first = Math.floor(start / BLOCK_BYTES);
  for (let number = first; number * BLOCK_BYTES < start + length; number++) {
    yield { documentId, number };
  }
}

/** The blocks that hold these ranges, each once. */
export function listBlocks(ranges: TextRange[]): BlockName[] {
  const names = ranges.flatMap((range) => [...blocksUnder(range)]);
  return [...new Map(names.map((name) => [toKey(name), name])).values()];
}

/** Cuts texts into blocks and compresses them off the main thread, a batch at a time. */
export async function* toBlocks(texts: WholeText[]): AsyncGenerator<TextBlock[]> {
  const blocks = texts.flatMap(({ documentId, markdown }) =>
    listBlocks([{ documentId, start: 0, length: markdown.length }]).map((name) => {
      const start = name.number * BLOCK_BYTES;
      return { body: markdown.subarray(start, start + BLOCK_BYTES), ...name };
    }),
  );
  for (const batch of inBatches(blocks, BLOCKS_AT_ONCE)) {
    yield await Promise.all(
      batch.map(async ({ body, ...name }) => ({
        ...name,
        body: await compress(body, { params: PARAMS, chunkSize: BLOCK_BYTES / 2 }),
      })),
    );
  }
}

/** The ranges with their bytes. Throws unless the blocks hold all of them. */
export async function fromBlocks<Range extends TextRange>(ranges: Range[], blocks: TextBlock[]) {
  const targets = ranges.map((range) => ({ range, bytes: Buffer.alloc(range.length), filled: 0 }));
  const byBlock = new Map<string, typeof targets>();
  for (const target of targets) {
    for (const name of blocksUnder(target.range)) {
      const waiting = byBlock.get(toKey(name)) ?? [];
      byBlock.set(toKey(name), waiting);
      waiting.push(target);
    }
  }

  async function copyOut(block: TextBlock): Promise<void> {
    const body = await decompress(block.body, { chunkSize: BLOCK_BYTES });
    for (const target of byBlock.get(toKey(block)) ?? []) {
      const offset = block.number * BLOCK_BYTES - target.range.start;
      target.filled += body.copy(target.bytes, Math.max(offset, 0), Math.max(-offset, 0));
    }
  }
  for (const batch of inBatches(blocks, BLOCKS_AT_ONCE)) await Promise.all(batch.map(copyOut));

  return targets.map(({ range, bytes, filled }) => {
    if (filled === range.length) return { range, bytes };
    throw new Error(`A part of the text of the document ${range.documentId} is not stored.`);
  });
}
