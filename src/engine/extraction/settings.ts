import { formatOf } from './formats.js';

/** How a source's files are read. */
export interface ExtractionSettings {
  ocr: 'auto' | 'off';
  /** Of OCR, as Tesseract names them. */
  languages: string[];
  /** Members of archives and attachments of mail files become documents. */
  archives: boolean;
}

export const ocrTerms = ({ ocr, languages }: ExtractionSettings): string[] =>
  ocr === 'off' ? [] : [`ocr:${languages.join('+')}`];

export const archiveTerms = ({ archives }: ExtractionSettings): string[] =>
  archives ? ['archives'] : [];

/** The terms of a PDF with no scanned page, which reads the same under any settings. */
export const NO_SCANS = 'no-scans';

export function mayHoldScans(mediaType: string | null): boolean {
  return mediaType !== null && (formatOf(mediaType) === 'pdf' || mediaType.startsWith('image/'));
}

/**
 * The settings that bear on a file of this type, or null where none does. They are stored with
 * its document, which is read again when they change.
 */
export function readingTerms(
  mediaType: string | null,
  settings: ExtractionSettings,
): string | null {
  const format = formatOf(mediaType ?? '');
  if (format === 'mail' || format === 'outlook') return archiveTerms(settings).join('/') || null;
  return (mayHoldScans(mediaType) && ocrTerms(settings).join('/')) || null;
}
