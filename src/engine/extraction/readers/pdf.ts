import { extractPagesMarkdown } from '@firecrawl/pdf-inspector';
import { PDFiumLibrary } from '@hyzyla/pdfium';
import { ContentError, messageOf } from '../../../base/errors.js';
import { escapeMarkdown } from '../../../sdk/text/markdown.js';
import { joinPages } from '../ocr/join-pages.js';
import type { FileContent, Reading } from './reader.js';

const RIGHT_TO_LEFT = /[\p{Script=Arabic}\p{Script=Hebrew}]/gu;
/** The share of a page's letters that its structured reading must keep. */
const MIN_COVERAGE = 0.9;
/** Less than this is a page number, dropped on purpose. */
const MIN_LOST_LETTERS = 6;
/** A scan may bear this much real text, such as a stamp or a page number. */
const MAX_STAMP_LETTERS = 150;

export interface PdfPage {
  markdown: string;
  /** The page is a picture of text, whatever `markdown` holds of a stamp on it. */
  needsOcr: boolean;
}

interface PlainPage {
  text: string;
  /** It has next to no text, but is not blank. */
  isPicture: boolean;
}

let library: Promise<PDFiumLibrary> | undefined;

export async function read({ bytes, ocr }: FileContent): Promise<Reading> {
  const pages = await readPdfPages(bytes);
  return { ...joinPages(pages, ocr), metadata: { pages: pages.length } };
}

/**
 * pdf-inspector finds headings and tables, but drops pages that it takes for scans and can reverse
 * right-to-left text. PDFium reads every page, without structure. Each page gets the better reading.
 */
export async function readPdfPages(bytes: Buffer): Promise<PdfPage[]> {
  const structured = structuredPages(bytes);
  const plain = await plainPages(bytes).catch((error: unknown): PlainPage[] => {
    if (structured.some(({ markdown }) => markdown)) return [];
    // PDFium's wrapper tells its errors apart by message only.
    if (!/password|security/i.test(messageOf(error))) throw error;
    throw new ContentError('encrypted', 'The PDF needs a password. Save a copy without one.');
  });
  return Array.from({ length: Math.max(structured.length, plain.length) }, (_, page) => {
    const { text = '', isPicture = true } = plain[page] ?? {};
    const { markdown = '', needsOcr = text.trim() === '' } = structured[page] ?? {};
    return { markdown: chooseBetterText(markdown, text), needsOcr: needsOcr && isPicture };
  });
}

function chooseBetterText(structured: string, plain: string): string {
  const letters = lettersAndDigits(plain).length;
  const kept = lettersAndDigits(structured);
  const isRightToLeft = (plain.match(RIGHT_TO_LEFT)?.length ?? 0) > letters / 4;
  if (isRightToLeft || kept.length < letters * MIN_COVERAGE) return escapeMarkdown(plain.trim());
  const lost = plain.split('\n').filter((line) => isLost(line, kept));
  return `${structured.trim()}\n\n${escapeMarkdown(lost.join('\n'))}`.trim();
}

/** Text beside a table sometimes goes missing. Compared by word, since a table reorders its lines. */
function isLost(line: string, kept: string): boolean {
  const words = line.split(/\s+/).map(lettersAndDigits);
  const missing = words.filter((word) => !kept.includes(word)).join('').length;
  return missing >= MIN_LOST_LETTERS && words.length > 2 && missing > words.join('').length / 2;
}

function lettersAndDigits(text: string): string {
  return text.normalize('NFKC').replace(/[^\p{L}\p{N}]+/gu, '');
}

function structuredPages(bytes: Buffer): PdfPage[] {
  try {
    return extractPagesMarkdown(bytes).pages;
  } catch {
    // PDFium repairs more, and names the error if it cannot.
    return [];
  }
}

async function plainPages(bytes: Buffer): Promise<PlainPage[]> {
  library ??= PDFiumLibrary.init();
  const document = await (await library).loadDocument(bytes);
  try {
    return Array.from(document.pages(), (page) => {
      // PDFium writes U+FFFE where a word is hyphenated at the end of a line.
      const text = page.getText().replaceAll('\uFFFE', '').replaceAll('\r\n', '\n');
      const isPicture =
        lettersAndDigits(text).length <= MAX_STAMP_LETTERS &&
        [...page.objects()].some(({ type }) => type !== 'text');
      return { text, isPicture };
    });
  } finally {
    document.destroy();
  }
}
