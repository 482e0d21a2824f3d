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
  const mayBeScan = format === 'pdf' || mediaType?.startsWith('image/');
  return (mayBeScan && ocrTerms(settings).join('/')) || null;
}
