export const MAX_OCR_PAGES = 500;
const MAX_OCR_PIXELS = 60_000_000;

/** What OCR made of one page. */
export interface RecognizedPage {
  text: string;
  /** Why all or part of the page stays unread. */
  error?: string;
}

/** By page number, from 1. */
export type RecognizedPages = Record<number, RecognizedPage>;

/** What OCR has read of a file so far. A reader that is given none takes OCR to be off. */
export interface OcrState {
  pages: RecognizedPages;
}

export interface PageRequest {
  /** A PDF or an image. */
  source: Buffer | { path: string };
  isPdf: boolean;
  page: number;
  languages: string[];
}

/** Why a picture is too large for OCR, if it is. */
export function findPixelRefusal({ width, height }: Record<'width' | 'height', number>) {
  if (width * height <= MAX_OCR_PIXELS) return undefined;
  return `The picture has ${width} × ${height} pixels, and OCR reads at most ${MAX_OCR_PIXELS / 1e6} million. Scale it down.`;
}
