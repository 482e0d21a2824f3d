import { isUtf8 } from 'node:buffer';
import { fingerprintOf } from '../../base/fingerprint.js';
import { charsetParameter } from '../../sdk/text/decode.js';
import { needsParser } from '../extraction/convert.js';
import type { Extraction } from '../extraction/extraction.js';
import { classify, extensionOf, formatOf, type Classification } from '../extraction/formats.js';
import { claimsArchive, isArchiveType } from '../extraction/members/archive-types.js';
import { READER_VERSION } from '../extraction/reader-versions.js';
import { mayHoldScans, ocrTerms } from '../extraction/settings.js';
import type { Download } from './download.js';
import type { ExtractingRun, ReceivedFile } from './extract-content.js';

/**
 * A recipe is a hash of a file's bytes and of all else that its text depends on. Only a parser can
 * tell whether a file has scans, and so whether the settings of OCR belong in it.
 */
export interface Recipes {
  withoutScans: string;
  withScans: string;
}

/** Stored with a document: its recipe, and what its row and text do not tell of its extraction. */
export type Reusable = { recipe: string } & Pick<
  Extraction,
  'title' | 'warnings' | 'volume' | 'hasScans'
>;

function takesParser({ kind, mediaType }: Classification, { data }: Download): boolean {
  if (kind === 'unknown') return !Buffer.isBuffer(data) || !isUtf8(data);
  const format = formatOf(mediaType);
  return format ? needsParser(format) : kind === 'image';
}

/** Undefined for a plain text, which is read sooner than it is looked up, and for an archive. */
export function toRecipes(
  source: ExtractingRun['source'],
  { name, mediaType, download }: ReceivedFile,
): Recipes | undefined {
  const claimed = classify(name, mediaType);
  if (!takesParser(claimed, download) || claimsArchive(name, mediaType)) return undefined;
  const withoutScans = fingerprintOf(
    download.hash,
    claimed,
    claimed.kind === 'unknown' && extensionOf(name),
    claimed.kind === 'image' && source.filter.images,
    charsetParameter(mediaType),
    Boolean(source.chunkOptions?.legacy),
    READER_VERSION,
  );
  return { withoutScans, withScans: fingerprintOf(withoutScans, ocrTerms(source.extraction)) };
}

/** Undefined where reading the same file again may give something else. */
export function toReusable(
  source: ExtractingRun['source'],
  recipes: Recipes,
  { mediaType, title, warnings, volume, hasScans, pendingPages }: Extraction,
): Reusable | undefined {
  // Whether an archive is read at all depends on what its parents have used of the limits.
  if (isArchiveType(mediaType) || pendingPages?.length) return undefined;
  const dependsOnOcr = hasScans !== false && mayHoldScans(mediaType);
  // A page on which OCR has failed is tried again after a day.
  if (dependsOnOcr && source.extraction.ocr !== 'off' && warnings?.length) return undefined;
  const recipe = dependsOnOcr ? recipes.withScans : recipes.withoutScans;
  return { recipe, title, warnings, volume, hasScans };
}
