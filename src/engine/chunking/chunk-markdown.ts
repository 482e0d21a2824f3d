import { createHash } from 'node:crypto';
import { blocksOf } from './blocks.js';
import type { ChunkSpan } from './chunk-span.js';
import { splitAroundEncodedData } from './encoded-data.js';
import { Joiner, type Piece } from './joiner.js';
import { Splitter } from './splitter.js';
import { Utf8Text } from './utf8-text.js';

const HASH_LENGTH = 32;

/**
 * Splits well-formed UTF-8 along its structure into chunks of at most `maxChars` (100 or more) UTF-16 units.
 * Only white space and encoded pictures are left out, and only between chunks.
 */
export function chunkMarkdown(markdown: Buffer, maxChars: number): ChunkSpan[] {
  const pieces = splitAroundEncodedData(markdown, (text) => split(text, maxChars));
  const timesSeen = new Map<string, number>();
  return pieces.map((piece) => {
    const content = contentHash(markdown, piece);
    const repeats = timesSeen.get(content) ?? 0;
    timesSeen.set(content, repeats + 1);
    const hash = repeats === 0 ? content : digest(`${content}:${repeats}`);
    const { start, end, headings, before, after } = piece;
    return { hash, start, end, headings, ...(before && { before }), ...(after && { after }) };
  });
}

function split(markdown: Buffer, maxChars: number): Piece[] {
  const text = new Utf8Text(markdown);
  const joiner = new Joiner(maxChars);
  const splitter = new Splitter(text, maxChars, joiner);
  for (const block of blocksOf(text)) splitter.add(block);
  return joiner.finish();
}

function contentHash(markdown: Buffer, { start, end, headings, before, after }: Piece): string {
  return digest(JSON.stringify(headings) + before, markdown.subarray(start, end), after);
}

function digest(...parts: (string | Buffer)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(part);
  return hash.digest().toString('hex', 0, HASH_LENGTH / 2);
}
