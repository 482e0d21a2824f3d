import type { ChunkSpan } from '../chunking/chunk-span.js';
import type { Layout } from '../chunking/layout.js';
import type { ChunkOptions, ChunkSettings } from '../chunking/settings.js';
import type { JsonObject } from '../../sdk/contract/connector.js';
import { type Owner } from '../../base/fair-budget.js';
import { type Converter } from '../../sdk/text/offload.js';
import type { Member, Volume } from './members/member.js';
import type { OcrState } from './ocr/ocr.js';

export interface ExtractionInput extends ChunkOptions {
  /** A file name or path; its extension hints at the format. */
  name: string;
  /** What an archive may unpack to, by default the limit. Null refuses archives. */
  allowance?: Volume | null;
  /** As the remote declares it, maybe with a charset, maybe wrong. */
  mediaType?: string;
  /** Held in memory, or spooled to a file. */
  data: Buffer | { path: string; size: number };
  /** Null asks for no chunks. */
  maxChars: number | null;
  /** An image is a document, not an unsupported file. */
  images?: boolean;
  /** Left out where OCR is off. */
  ocr?: OcrState;
}

export interface UnpackInput extends Pick<ExtractionInput, 'name' | 'mediaType' | 'data'> {
  /** An empty folder for the members. */
  folder: string;
  /** A larger member is not unpacked. */
  maxBytes: number;
}

export interface ChunkInput {
  markdown: Buffer;
  settings: ChunkSettings;
  layout?: Layout;
}

/** Names something in a file that could not be read, or not yet. */
export type Warning = { code: 'unread_pages' | 'ocr_pending' | 'unread_part'; message: string };

export interface Extraction {
  /** Well-formed UTF-8 without NUL. Clean Markdown and text come through byte for byte. */
  markdown: Buffer;
  /** The Markdown is known to be the file's bytes, so it has their hash. */
  isVerbatim?: boolean;
  /** What the bytes turned out to be, without parameters. */
  mediaType: string;
  /** What the file says of itself, such as a mail's subject and sender. */
  metadata: JsonObject;
  /** As front matter or an HTML `<title>` declares it. */
  title?: string;
  chunks: ChunkSpan[];
  layout?: Layout;
  /** Of the members or attachments that `unpack` would give. */
  volume?: Volume;
  warnings?: Warning[];
  /** Some page is for OCR, whether or not OCR has read it. */
  hasScans?: boolean;
  /** The pages that wait for OCR, from 1. */
  pendingPages?: number[];
}

/** Errors of a file are thrown as `ContentError`. */
export interface Extractor {
  extract(input: ExtractionInput, signal?: AbortSignal, owner?: Owner): Promise<Extraction>;
  unpack(input: UnpackInput, signal?: AbortSignal, owner?: Owner): Promise<Member[]>;
  /** Splits stored Markdown again. */
  chunk(input: ChunkInput, signal?: AbortSignal, owner?: Owner): Promise<ChunkSpan[]>;
  /** Converts a connector's large record, in processes that no file holds up. */
  convert: Converter;
  close(): Promise<void>;
}
