import { hash } from 'node:crypto';
import { blocksOf } from './blocks.js';
import type { ChunkSpan } from './chunk-span.js';
import { cutToFit } from './cut-to-fit.js';
import { splitAroundEncodedData } from './encoded-data.js';
import { findHeadingAnchors } from './heading-anchors.js';
import { Joiner, type Piece } from './joiner.js';
import { locate, toSegments, type Layout } from './layout.js';
import { Outline } from './outline.js';
import { addOverlap, withRoomForOverlap } from './overlap.js';
import type { ChunkSettings } from './settings.js';
import { SizeLimit } from './size-limit.js';
import { Splitter } from './splitter.js';
import { Utf8Text } from './utf8-text.js';

const HASH_LENGTH = 32;
/** Spares each chunk a buffer of its own, which would cost as much as hashing it. */
const SCRATCH = Buffer.alloc(64 * 1024);

/**
 * Splits well-formed UTF-8 along its structure into chunks of at most `maxChars` (100 or more) UTF-16 units.
 * It leaves out front matter, white space and encoded pictures between chunks, and quotations if asked to.
 */
export function chunkMarkdown(
  markdown: Buffer,
  settings: ChunkSettings,
  layout: Layout = {},
): ChunkSpan[] {
  const { bodyStart = 0, landmarks = [], hasSlugs } = layout;
  const places = hasSlugs ? findHeadingAnchors(markdown, bodyStart) : landmarks;
  const timesSeen = new Map<string, number>();
  return splitText(markdown, settings, layout).map((piece) => {
    const content = contentHash(markdown, piece);
    const repeats = timesSeen.get(content) ?? 0;
    timesSeen.set(content, repeats + 1);
    const unique = repeats === 0 ? content : digest(`${content}:${repeats}`);
    const { start, end, headings, before, after } = piece;
    const span: ChunkSpan = { hash: unique, start, end, headings };
    if (before) span.before = before;
    if (after) span.after = after;
    return places.length > 0 ? Object.assign(span, locate(places, piece)) : span;
  });
}

function splitText(markdown: Buffer, settings: ChunkSettings, layout: Layout): Piece[] {
  const { bodyStart = 0, landmarks = [] } = layout;
  const { legacy, skipQuoted } = settings;
  const isDivided = !legacy || (skipQuoted && landmarks.some(({ quoted }) => quoted));
  let outline = new Outline();
  return toSegments(bodyStart, markdown.length, isDivided ? landmarks : [])
    .filter(({ quoted, isLabel }) => !isLabel && !(quoted && skipQuoted))
    .flatMap(({ start, end, startsOutline }) => {
      if (startsOutline) outline = new Outline();
      const pieces = splitSegment(markdown.subarray(start, end), settings, outline);
      for (const piece of pieces) {
        piece.start += start;
        piece.end += start;
        piece.textStart += start;
      }
      return pieces;
    });
}

function splitSegment(markdown: Buffer, settings: ChunkSettings, outline: Outline): Piece[] {
  const { maxChars, maxTokens, overlapChars = 0 } = settings;
  const limit = new SizeLimit(maxChars, maxTokens ?? undefined);
  const ownLimit = withRoomForOverlap(limit, overlapChars);
  const pieces = splitAroundEncodedData(markdown, (text) => split(text, ownLimit, outline));
  if (!maxTokens && !overlapChars) return pieces;

  const text = new Utf8Text(markdown);
  const fitting = pieces.flatMap((piece) => cutToFit(text, piece, ownLimit));
  return overlapChars > 0 ? addOverlap(text, fitting, overlapChars, limit) : fitting;
}

function split(markdown: Buffer, limit: SizeLimit, outline: Outline): Piece[] {
  const text = new Utf8Text(markdown);
  const joiner = new Joiner(markdown, limit);
  const splitter = new Splitter(text, limit, outline, joiner);
  for (const block of blocksOf(text)) splitter.add(block);
  return joiner.finish();
}

function contentHash(markdown: Buffer, { start, end, headings, before, after }: Piece): string {
  const opening = JSON.stringify(headings) + before;
  // A UTF-16 unit takes at most three bytes.
  const room = 3 * (opening.length + after.length) + end - start;
  const content = room <= SCRATCH.length ? SCRATCH : Buffer.allocUnsafe(room);
  let length = content.write(opening);
  length += markdown.copy(content, length, start, end);
  if (after) length += content.write(after, length);
  return digest(content.subarray(0, length));
}

function digest(data: string | Buffer): string {
  return hash('sha256', data, 'hex').slice(0, HASH_LENGTH);
}
