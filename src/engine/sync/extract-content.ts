import { hash } from 'node:crypto';
import type { Extraction } from '../extraction/extraction.js';
import type { Volume } from '../extraction/members/member.js';
import { NO_SCANS, readingTerms } from '../extraction/settings.js';
import type { Download } from './download.js';
import type { ExtractedContent, Original } from './outcome.js';
import { toReusable, type Recipes } from './recipe.js';
import type { SyncRun, SyncSource } from './sync-run.js';

export type ExtractingRun = Pick<SyncRun, 'resources' | 'signal'> & {
  source: Pick<SyncSource, 'filter' | 'extraction' | 'maxChars' | 'chunkOptions' | 'keepOriginals'>;
};

export interface ReceivedFile {
  name: string;
  /** As the remote declares it. */
  mediaType: string | undefined;
  download: Download;
  /** What an archive may unpack to, by default the limit. Null refuses archives. */
  allowance?: Volume | null;
}

/** An image is its original, so that is always kept. */
export function keepsOriginal(source: { keepOriginals: boolean }, mediaType: string): boolean {
  return source.keepOriginals || mediaType.startsWith('image/');
}

export async function extractContent(
  run: ExtractingRun,
  file: ReceivedFile,
  recipes: Recipes | undefined,
): Promise<ExtractedContent> {
  return keepContent(run, file, recipes, await extractWithKnownScans(run, file));
}

/** Makes an extraction ready to commit, and keeps the original where the source or OCR needs it. */
export async function keepContent(
  { source, resources }: ExtractingRun,
  file: ReceivedFile,
  recipes: Recipes | undefined,
  extraction: Extraction,
): Promise<ExtractedContent> {
  const { download } = file;
  const { markdown } = extraction;
  const isVerbatim = extraction.isVerbatim ?? markdown === download.data;
  const markdownHash = isVerbatim ? download.hash : hash('sha256', markdown, 'hex');
  const place = markdownHash === download.hash ? 'text' : 'blob';
  const awaitsOcr = Boolean(extraction.pendingPages?.length);
  const original: Original =
    keepsOriginal(source, extraction.mediaType) || awaitsOcr ? place : null;
  if (original === 'blob') await resources.blobs.put(download);
  const terms =
    extraction.hasScans === false
      ? NO_SCANS
      : readingTerms(extraction.mediaType, source.extraction);
  const reusable = recipes && toReusable(source, recipes, extraction);
  const kept = {
    hash: download.hash,
    size: download.size,
    markdownHash,
    original,
    terms,
    reusable,
  };
  // On Node 20, a spread that new fields follow takes ten times as long.
  return Object.assign({}, extraction, kept);
}

/** Never waits for OCR, but takes what OCR has already read of these bytes. */
async function extractWithKnownScans(
  { source, resources, signal }: ExtractingRun,
  { name, mediaType, download, allowance }: ReceivedFile,
): Promise<Extraction> {
  const { maxChars, chunkOptions, filter, extraction: settings } = source;
  const { images } = filter;
  const { data } = download;
  const ocr = settings.ocr === 'off' ? undefined : { pages: {} };
  const input = { name, mediaType, data, maxChars, images, allowance, ocr, ...chunkOptions };
  const extraction = await resources.extractor.extract(input, signal);
  if (!extraction.pendingPages?.length) return extraction;

  const pages = await resources.findRecognized(download.hash, settings.languages);
  if (Object.keys(pages).length === 0) return extraction;
  return resources.extractor.extract({ ...input, ocr: { pages } }, signal);
}
