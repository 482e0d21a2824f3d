import type { Access, Description, Item, JsonObject } from '../../sdk/contract/connector.js';
import type { ErrorInfo } from '../../base/errors.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import type { Warning } from '../extraction/extraction.js';
import { classify } from '../extraction/formats.js';
import { READER_VERSION } from '../extraction/reader-versions.js';
import { listingHashOf } from './compare.js';
import { mediaTypeOf, pathOf, toStoredPath } from './filter.js';
import type { ExtractedContent, ExtractedOutcome, ItemOutcome, Original } from './outcome.js';
import type { Reusable } from './recipe.js';
import { isUnread } from './page-entries.js';
import { isPermanent, statusFor, type DocumentStatus } from './item-errors.js';
import { storable } from '../../base/storable.js';

const MAX_TITLE_CHARS = 1000;
const TITLED_FILE = /\.(?:md|markdown|mdx|x?html?)$/i;

/** What only a download told. It outlives a change of the listing's description. */
export interface Learned {
  fetched?: Description;
  extracted?: JsonObject;
  /** As the content declares it. */
  title?: string;
  reusable?: Reusable;
}

export interface DocumentRecord {
  id: string;
  /** The archive or mail file that holds it. */
  parentId: string | null;
  key: string;
  /** Null where it is the key. */
  path: string | null;
  title: string;
  url: string | null;
  metadata: JsonObject;
  access: Access | null;
  learned: Learned;
  fingerprint: string;
  listingHash: string;
  updatedAt: Date | null;
  mediaType: string | null;
  size: number | null;
  contentHash: string | null;
  /** Null until the document has been ready. */
  markdownHash: string | null;
  original: Original;
  status: DocumentStatus;
  error: ErrorInfo | null;
  warnings: Warning[];
  /** The settings that it was read by, or turned down by. */
  screening: string | null;
  readerVersion: number;
  /** Reading it again would give more, but that takes a download. */
  needsReindex: boolean;
}

/** What listings have told of a document's place. */
export interface Placement {
  partId: string | null;
  repeated: boolean;
}

export interface Revision {
  previous: DocumentRecord | undefined;
  document: DocumentRecord;
  /** The text to store, where there is a new one. */
  text?: Pick<ExtractedContent, 'markdown' | 'chunks' | 'layout'>;
  /** The document was served, and is not any more. */
  withdrawn: boolean;
  /** Whether the feed announces the document, and whether it announces all of its chunks. */
  announced: boolean;
  redescribed: boolean;
  effect: 'added' | 'updated' | 'unchanged' | 'skipped' | 'failed';
}

const NO_TEXT = { markdown: Buffer.alloc(0), chunks: [] };
const NO_TEXT_HASH = '';

function dateOf(iso: string | undefined): Date | null {
  const date = new Date(iso ?? NaN);
  const year = date.getUTCFullYear();
  return year >= 1 && year <= 9999 ? date : null;
}

/** A declared title replaces the name of a file, but no title that a remote or a caller gave. */
function chooseTitle(item: Item, { fetched, title: declared }: Learned): string {
  const path = pathOf(item);
  const listed = fetched?.title || item.title || path.split('/').at(-1) || item.key;
  if (!declared) return listed;
  return `/${path}`.endsWith(`/${listed}`) || TITLED_FILE.test(listed) ? declared : listed;
}

function describe(item: Item, learned: Learned) {
  const { fetched = {}, extracted } = learned;
  const description = storable({
    key: item.key,
    fingerprint: item.fingerprint,
    path: toStoredPath(item),
    title: chooseTitle(item, learned).slice(0, MAX_TITLE_CHARS),
    url: fetched.url ?? item.url ?? null,
    metadata: { ...extracted, ...item.metadata, ...fetched.metadata },
    access: fetched.access ?? item.access ?? null,
    learned,
  });
  return { listingHash: listingHashOf(item), updatedAt: dateOf(item.updatedAt), ...description };
}

function blank({ id, item, parentId }: ItemOutcome): DocumentRecord {
  const { mediaType } = classify(pathOf(item), mediaTypeOf(item));
  const size = Number.isSafeInteger(item.size) ? (item.size ?? null) : null;
  const noContent = { contentHash: null, markdownHash: null, original: null, warnings: [] };
  const ready = { status: 'ready', error: null, screening: null } as const;
  return {
    id,
    parentId: parentId ?? null,
    ...describe(item, {}),
    mediaType,
    size,
    ...noContent,
    ...ready,
    readerVersion: READER_VERSION,
    needsReindex: false,
  };
}

/** The last good text stays served, unless the item has no text any more or the filter turns it down. */
function withError(
  previous: DocumentRecord | undefined,
  outcome: ItemOutcome & { kind: 'error' },
): DocumentRecord {
  const { item, error, screening } = outcome;
  const failure = { status: statusFor(error), error: storable(error), screening };
  if (!previous || previous.markdownHash === null || outcome.withdraw)
    return { ...blank(outcome), ...failure };
  if (error.code === 'no_text')
    return { ...blank(outcome), ...failure, markdownHash: NO_TEXT_HASH };

  const described = describe(item, previous.learned);
  const { fingerprint, listingHash } = described;
  return {
    ...previous,
    ...(isUnread(item) ? { fingerprint, listingHash } : described),
    ...failure,
    // No reindex helps a file that cannot be read.
    needsReindex: previous.needsReindex && !isPermanent(error.code),
  };
}

function toRecord(
  { id, item, fetched, content }: ExtractedOutcome,
  parentId: string | null,
): DocumentRecord {
  return {
    id,
    parentId,
    contentHash: content.hash,
    markdownHash: content.markdownHash,
    mediaType: content.mediaType,
    size: content.size,
    original: content.original,
    status: 'ready',
    error: null,
    warnings: storable(content.warnings ?? []),
    screening: content.terms,
    readerVersion: READER_VERSION,
    needsReindex: false,
    ...describe(item, {
      fetched,
      extracted: content.metadata,
      title: content.title,
      reusable: content.reusable,
    }),
  };
}

function nextRecord(previous: DocumentRecord | undefined, outcome: ItemOutcome): DocumentRecord {
  if (outcome.kind === 'error') return withError(previous, outcome);
  const { item, parentId = previous?.parentId ?? null } = outcome;
  if (outcome.kind === 'extracted') return toRecord(outcome, parentId);
  if (!previous) throw new Error(`The document for ${item.key} vanished during the run.`);
  const fetched = outcome.kind === 'same_bytes' ? outcome.fetched : previous.learned.fetched;
  return { ...previous, ...describe(item, { ...previous.learned, fetched }) };
}

const descriptionHash = ({ title, url, metadata, access }: DocumentRecord) =>
  fingerprintOf(title, url, metadata, access);

/** What an outcome makes of a document, and what the feed must say of it. */
export function revise(
  previous: DocumentRecord | undefined,
  outcome: ItemOutcome,
  tracksPaths = false,
): Revision {
  const document = nextRecord(previous, outcome);
  const wasServed = previous !== undefined && previous.markdownHash !== null;
  const hasMoved = tracksPaths && previous?.path !== document.path;
  const redescribed =
    wasServed && (hasMoved || descriptionHash(previous) !== descriptionHash(document));
  const withdrawn = wasServed && document.markdownHash === null;
  const hasNewText = document.markdownHash !== (previous?.markdownHash ?? null);
  const hasNewBytes = document.contentHash !== (previous?.contentHash ?? null);
  // A reader may have read the document while it was failing.
  const recovered = wasServed && previous.status !== 'ready' && document.status === 'ready';
  const hasNewWarnings = () =>
    fingerprintOf(document.warnings) !== fingerprintOf(previous?.warnings ?? []);
  const announced = hasNewText || hasNewBytes || redescribed || recovered || hasNewWarnings();

  let effect: Revision['effect'] = announced ? 'updated' : 'unchanged';
  if (announced && !wasServed) effect = 'added';
  if (outcome.kind === 'error') effect = document.status === 'skipped' ? 'skipped' : 'failed';

  const emptied = hasNewText && !withdrawn ? NO_TEXT : undefined;
  const text = outcome.kind === 'extracted' ? outcome.content : emptied;
  return { previous, document, text, withdrawn, announced, redescribed, effect };
}

export function place(previous: Placement | undefined, { sighting }: ItemOutcome): Placement {
  const known = previous?.partId ?? null;
  return {
    partId: sighting?.repeated ? known : (sighting?.partId ?? known),
    repeated: Boolean(sighting?.repeated || previous?.repeated),
  };
}
