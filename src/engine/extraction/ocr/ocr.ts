export const MAX_OCR_PAGES = 500;
export const MAX_OCR_PIXELS = 40_000_000;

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
