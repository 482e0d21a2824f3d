import type { Place } from '../../chunking/layout.js';
import type { Warning } from '../extraction.js';
import type { Reading } from './reader.js';
import { joinStretches, type Stretch } from './stretches.js';
import { MAX_OCR_PAGES, type OcrState, type RecognizedPage } from '../ocr/ocr.js';

/** How a page's text ends. Of a scan nothing is known. */
export interface PageEnd {
  /** A sentence or a table goes on overleaf. */
  goesOn?: boolean;
  /** Its author ended it there, as on a chapter's last page. */
  isEarly?: boolean;
  /** The page holds little, as a cover does. */
  isSparse?: boolean;
}

export interface PageText {
  markdown: string;
  /** The page is a picture of text, whatever `markdown` holds of a stamp on it. */
  needsOcr: boolean;
  /** The same Markdown, of which the end of a paragraph may be printed on a later page. */
  stretches?: Stretch[];
  end?: PageEnd;
}

const MAX_RANGES = 20;
const OCR_IS_OFF = 'OCR is off. To read scans, turn on "OCR" (set extraction.ocr to auto).';
const TOO_MANY_PAGES = `OCR reads at most ${MAX_OCR_PAGES} pages of a file. Split it.`;

/** A file's pages as one text, with what OCR has read of its scans and warnings for the rest. */
export function joinPages(pages: PageText[], ocr: OcrState | undefined): Reading {
  const scans = pages.flatMap(({ needsOcr }, index) => (needsOcr ? index + 1 : []));
  const pendingPages: number[] = [];
  const unreadByCause = new Map<string, number[]>();
  for (const [index, number] of scans.entries()) {
    const recognized = ocr?.pages[number];
    const refusal = ocr ? index >= MAX_OCR_PAGES && TOO_MANY_PAGES : OCR_IS_OFF;
    const cause = refusal || recognized?.error;
    if (cause) {
      const numbers = unreadByCause.get(cause) ?? [];
      numbers.push(number);
      unreadByCause.set(cause, numbers);
    } else if (!recognized) pendingPages.push(number);
  }

  const warnings = [...unreadByCause].map(([cause, numbers]): Warning => {
    return { code: 'unread_pages', message: `Could not read ${namePages(numbers)}. ${cause}` };
  });
  if (pendingPages.length > 0) {
    const message = `OCR has yet to read ${namePages(pendingPages)}.`;
    warnings.push({ code: 'ocr_pending', message });
  }
  const text = joinStretches(toSections(pages, ocr));
  return { ...text, warnings, hasScans: scans.length > 0, pendingPages };
}

/**
 * Each page starts a chunk until text first goes on overleaf, so a page that is put in front changes
 * no chunk. From there on any edit may move the end of a full page, so chunks reach across those.
 * The headings of sparse pages at the front hold for their own page alone.
 */
function toSections(pages: PageText[], ocr: OcrState | undefined): Stretch[][] {
  let start: Place = {};
  let isFlowing = false;
  let isCover = true;
  return pages.map((page, index) => {
    const text = withRecognized(page, ocr?.pages[index + 1]);
    const [first, ...rest] = (text === page.markdown && page.stretches) || [
      { text, page: index + 1 },
    ];
    if (!text || !first) return [];
    const section = [{ ...first, ...start }, ...rest];
    const { goesOn = false, isEarly = false, isSparse = false } = page.end ?? {};
    isFlowing ||= goesOn;
    isCover &&= isSparse && !isFlowing;
    if (isCover) start = { startsOutline: true };
    else start = !isFlowing || isEarly ? { startsChunk: true } : {};
    return section;
  });
}

/** OCR sees a stamp too. The stamp's own text is added only where OCR missed or misread it. */
function withRecognized({ markdown }: PageText, recognized: RecognizedPage | undefined): string {
  if (!recognized?.text) return markdown;
  const seen = toLetters(recognized.text);
  const missed = markdown.split('\n').filter((line) => !seen.includes(toLetters(line)));
  return `${recognized.text}\n\n${missed.join('\n')}`.trim();
}

function toLetters(text: string): string {
  return text.replace(/[^\p{L}\p{N}]+/gu, '');
}

/** `page 2`, or `pages 1-3, 7`. */
export function namePages(numbers: number[]): string {
  const ranges: { first: number; last: number }[] = [];
  for (const number of numbers) {
    const range = ranges.at(-1);
    if (range?.last === number - 1) range.last = number;
    else ranges.push({ first: number, last: number });
  }
  const names = ranges.map(({ first, last }) => (first === last ? first : `${first}-${last}`));
  const rest = names.length > MAX_RANGES ? ` and others, ${numbers.length} in all` : '';
  return `${numbers.length === 1 ? 'page' : 'pages'} ${names.slice(0, MAX_RANGES).join(', ')}${rest}`;
}
