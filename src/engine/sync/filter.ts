import { formatMegabytes } from '../../base/megabytes.js';
import type { Item } from '../../sdk/contract/connector.js';
import type { ErrorInfo } from '../../base/errors.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import { storableText } from '../../base/storable.js';
import { classify } from '../extraction/formats.js';
import { ARCHIVES_OFF, claimsArchive, isArchiveType } from '../extraction/members/archive-types.js';
import { readerVersionFor } from '../extraction/reader-versions.js';
import { archiveTerms, ocrTerms, type ExtractionSettings } from '../extraction/settings.js';
import type { StoredDocument } from './store.js';
import { globMatcher } from './glob.js';

export interface Filter {
  include: string[];
  exclude: string[];
  maxBytes: number;
  images: boolean;
}

/** The settings that decide whether an item is read, and how. */
export interface Rules {
  filter: Filter;
  extraction: ExtractionSettings;
  tracksPaths?: boolean;
}

export const pathOf = (item: Item): string => item.path ?? item.key;

/** The path as it is stored: null where it is the key. */
export function toStoredPath(item: Item): string | null {
  const path = pathOf(item);
  return path === item.key ? null : storableText(path);
}

export const mediaTypeOf = (item: Item): string | undefined =>
  item.mediaType ?? (item.text === undefined ? undefined : 'text/markdown');

/** What is out of scope is no document at all. */
export function scopeOf(filter: Filter): (item: Item) => boolean {
  const included = globMatcher(filter.include);
  const excluded = globMatcher(filter.exclude);
  return (item) => included(pathOf(item)) && !excluded(pathOf(item));
}

export function tooLarge(maxBytes: number): ErrorInfo & { code: 'too_large' } {
  const message = `The item is larger than ${formatMegabytes(maxBytes)}. To sync it, raise "Largest item in MB" (filter.maxBytes).`;
  return { code: 'too_large', message };
}

/** Why the item is not worth downloading, as far as the listing tells. */
export function screen(item: Item, { filter, extraction }: Rules): ErrorInfo | undefined {
  if (item.error) return item.error;
  const { kind, mediaType } = classify(pathOf(item), mediaTypeOf(item));
  if (kind === 'unsupported' && claimsArchive(pathOf(item), mediaType)) {
    if (!extraction.archives) return { code: 'unsupported', message: ARCHIVES_OFF };
  } else if (kind === 'unsupported') {
    return {
      code: 'unsupported',
      message: `Headwater reads no text from ${mediaType}.`,
    };
  }
  if (kind === 'image' && !filter.images) {
    return {
      code: 'unsupported',
      message: 'The file is an image. To sync images, turn on "Images" (filter.images).',
    };
  }
  return (item.size ?? 0) > filter.maxBytes ? tooLarge(filter.maxBytes) : undefined;
}

/** The terms on which an item was turned down. When they change, it gets another look. */
export function screeningOf(item: Item, rules: Rules): string {
  const { filter, extraction } = rules;
  const verdict = screen(item, rules)?.code ?? 'passed';
  const settings = [...ocrTerms(extraction), ...archiveTerms(extraction)];
  const version = readerVersionFor(classify(pathOf(item), mediaTypeOf(item)).mediaType);
  if (verdict === 'passed' && version > 0) settings.push(`reader:${version}`);
  return [verdict, filter.maxBytes, filter.images, ...settings].join('/');
}

/** The terms of a parent whose children are not all stored. No settings match them. */
export const UNPACKING = 'unpacking';

/** The terms on which a parent was unpacked: all that bears on any child. */
export function parentTerms({ filter, extraction }: Rules): string {
  const { exclude, maxBytes, images } = filter;
  const settings = [...archiveTerms(extraction), ...ocrTerms(extraction)];
  return `unpacked/${fingerprintOf(exclude, maxBytes, images, settings)}`;
}

/** Whether content was stored that the filter, as it is now, would turn down. */
export function exceedsFilter(stored: StoredDocument, { filter, extraction }: Rules): boolean {
  const { contentHash, mediaType, size } = stored;
  if (contentHash === null) return false;
  if ((size ?? 0) > filter.maxBytes) return true;
  if (!extraction.archives && isArchiveType(mediaType)) return true;
  if (filter.images || !mediaType?.startsWith('image/')) return false;
  return classify('', mediaType).kind === 'image';
}
