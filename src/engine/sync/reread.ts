import { isUtf8 } from 'node:buffer';
import { readFile } from 'node:fs/promises';
import { ContentError, messageOf } from '../../base/errors.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import { storable } from '../../base/storable.js';
import type { JsonObject } from '../../sdk/contract/connector.js';
import type { Warning } from '../extraction/extraction.js';
import { READER_VERSION } from '../extraction/reader-versions.js';
import { mayHoldScans } from '../extraction/settings.js';
import type { Download } from './download.js';
import {
  extractContent,
  keepsOriginal,
  type ExtractingRun,
  type ReceivedFile,
} from './extract-content.js';
import type { ExtractedContent, Original } from './outcome.js';
import { toRecipes } from './recipe.js';
import type { DocumentRecord, Revision } from './revise.js';

/** A parser that was killed or hung gets this many tries, as no later run would give it one. */
const TRIES = 3;
const NO_ORIGINAL = 'The original is not kept. Reindex the source.';
const NO_CHARSET = "The file's character encoding was not stored with it. Reindex the source.";
const TEXT_TYPE = /^text\/|[/+](?:json|xml)$/;

/** The little that is needed to read a document again. */
export interface StoredReading {
  id: string;
  sourceId: string;
  key: string;
  mediaType: string;
  contentHash: string;
  markdownHash: string;
  original: Original;
  readerVersion: number;
}

/** What came of reading a document again. Unless it was read, it keeps its text. */
export type Rereading = { stored: StoredReading } & (
  { kind: 'read'; content: ExtractedContent } | { kind: 'failed' | 'needs_reindex'; cause: string }
);

export async function readAgain(
  run: ExtractingRun,
  stored: StoredReading,
  original: Download | undefined,
  findText: () => Promise<string | undefined>,
): Promise<Rereading> {
  if (!original) return { kind: 'needs_reindex', stored, cause: NO_ORIGINAL };
  // Whether images are wanted is for a sync to decide.
  const source = { ...run.source, filter: { ...run.source.filter, images: true } };
  const file = { name: stored.key, mediaType: stored.mediaType, download: original };
  const release = await run.resources.memory.take(original.size);
  try {
    const content = await extractWithRetries({ ...run, source }, file);
    if (typeof content === 'string') return { kind: 'failed', stored, cause: content };
    const isGarbled =
      (await mayDependOnCharset(stored, original)) &&
      !keepsLetters((await findText()) ?? '', content.markdown.toString());
    return isGarbled
      ? { kind: 'needs_reindex', stored, cause: NO_CHARSET }
      : { kind: 'read', stored, content };
  } finally {
    release();
  }
}

/** Resolves to the cause if the parser fails. A failure of the stores is thrown. */
async function extractWithRetries(run: ExtractingRun, file: ReceivedFile) {
  const { extractor } = run.resources;
  const extract: typeof extractor.extract = async (input, signal) => {
    for (let tries = 1; ; tries += 1) {
      try {
        return await extractor.extract(input, signal);
      } catch (error) {
        run.signal.throwIfAborted();
        if (error instanceof ContentError) throw error;
        if (tries === TRIES) throw new ContentError('timeout', messageOf(error));
      }
    }
  };
  const resources = { ...run.resources, extractor: { ...extractor, extract } };
  const recipes = toRecipes(run.source, file);
  return extractContent({ ...run, resources }, file, recipes).catch((error: unknown) => {
    if (error instanceof ContentError) return error.message;
    throw error;
  });
}

/** The charset that a remote declared is not stored, and a guess may be worse. */
async function mayDependOnCharset({ mediaType }: StoredReading, { data }: Download) {
  if (!TEXT_TYPE.test(mediaType)) return false;
  return !isUtf8(Buffer.isBuffer(data) ? data : await readFile(data.path));
}

/** Whether the letters beyond ASCII are by and large the same ones. */
function keepsLetters(before: string, after: string): boolean {
  const [known, found] = [lettersIn(before), lettersIn(after)];
  const shared = [...found].filter((letter) => known.has(letter)).length;
  return shared >= Math.max(known.size, found.size) * 0.9;
}

function lettersIn(text: string): Set<string> {
  const letters = new Set<string>();
  for (const [letter] of text.matchAll(/[^\P{L}a-zA-Z]/gu)) letters.add(letter);
  return letters;
}

/** Whether a sync, or another reading, has changed the document since it was read again. */
export function isOvertaken(current: DocumentRecord, { stored }: Rereading): boolean {
  return (
    current.contentHash !== stored.contentHash ||
    current.markdownHash !== stored.markdownHash ||
    current.readerVersion !== stored.readerVersion
  );
}

/** What a new reading makes of a document, and what the feed must say of it. */
export function reviseReading(
  previous: DocumentRecord,
  rereading: Rereading,
  source: { keepOriginals: boolean },
): Revision {
  const text = rereading.kind === 'read' ? rereading.content : undefined;
  const changes =
    rereading.kind === 'read'
      ? toChanges(previous, rereading.content)
      : toFailure(previous, rereading, source);
  const document = { ...previous, ...storable(changes) };
  const differs = (field: keyof DocumentRecord) =>
    fingerprintOf(previous[field]) !== fingerprintOf(document[field]);
  const redescribed = differs('metadata');
  const announced =
    redescribed || (['markdownHash', 'mediaType', 'warnings'] as const).some(differs);
  const effect = announced ? 'updated' : 'unchanged';
  return { previous, document, text, withdrawn: false, announced, redescribed, effect };
}

function toChanges(previous: DocumentRecord, content: ExtractedContent): Partial<DocumentRecord> {
  const { mediaType, markdownHash, original, metadata, warnings = [], terms } = content;
  // The terms of an error or of a parent tell of work that only a sync does.
  const hasNewTerms = previous.error === null && mayHoldScans(mediaType);
  return {
    mediaType,
    markdownHash,
    original,
    warnings,
    metadata: { ...metadata, ...listedMetadata(previous) },
    learned: { ...previous.learned, extracted: metadata, reusable: content.reusable },
    screening: hasNewTerms ? terms : previous.screening,
    readerVersion: READER_VERSION,
    needsReindex: false,
  };
}

function toFailure(
  previous: DocumentRecord,
  { kind, cause, stored }: Exclude<Rereading, { kind: 'read' }>,
  source: { keepOriginals: boolean },
): Partial<DocumentRecord> {
  const awaitedOcr = previous.warnings.some(({ code }) => code === 'ocr_pending');
  const wasKeptForOcr = awaitedOcr && !keepsOriginal(source, stored.mediaType);
  return {
    warnings: previous.warnings.map((warning) => givenUp(warning, cause)),
    original: wasKeptForOcr ? null : previous.original,
    ...(kind === 'failed' ? { readerVersion: READER_VERSION } : { needsReindex: true }),
  };
}

/** The fields that the remote gave, which win over what the file says of itself. */
function listedMetadata({ metadata, learned }: DocumentRecord): JsonObject {
  const extracted = new Map(Object.entries(learned.extracted ?? {}));
  const listed = Object.entries(metadata).filter(
    ([name, value]) =>
      !extracted.has(name) || fingerprintOf(value) !== fingerprintOf(extracted.get(name)),
  );
  return { ...Object.fromEntries(listed), ...learned.fetched?.metadata };
}

function givenUp(warning: Warning, cause: string): Warning {
  if (warning.code !== 'ocr_pending') return warning;
  return { code: 'unread_pages', message: `Could not read the scanned pages. ${cause}` };
}
