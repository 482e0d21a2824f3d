import { extractPagesMarkdown } from '@firecrawl/pdf-inspector';
import { PDFiumLibrary } from '@hyzyla/pdfium';
import { ContentError, messageOf } from '../../../base/errors.js';
import { escapeMarkdown } from '../../../sdk/text/markdown.js';
import type { FileContent, Reading } from './reader.js';

const RIGHT_TO_LEFT = /[\p{Script=Arabic}\p{Script=Hebrew}]/gu;
/** The share of a page's letters that its structured reading must keep. */
const MIN_COVERAGE = 0.9;
/** Less than this is a page number, dropped on purpose. */
const MIN_LOST_LETTERS = 6;

let library: Promise<PDFiumLibrary> | undefined;

/**
 * pdf-inspector finds headings and tables, but drops pages that it takes for scans and can reverse
 * right-to-left text. PDFium reads every page, without structure. Each page gets the better reading.
 */
export async function read({ bytes }: FileContent): Promise<Reading> {
  const structured = structuredPages(bytes);
  const plain = await plainPages(bytes).catch((error: unknown) => {
    if (structured.some(Boolean)) return [];
    // PDFium's wrapper tells its errors apart by message only.
    if (!/password|security/i.test(messageOf(error))) throw error;
    throw new ContentError('encrypted', 'The PDF needs a password. Save a copy without one.');
  });
  const count = Math.max(structured.length, plain.length);
  const pages = Array.from({ length: count }, (_, page) =>
    chooseBetterText(structured[page] ?? '', plain[page] ?? ''),
  );
  return { markdown: pages.filter(Boolean).join('\n\n'), metadata: { pages: count } };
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

function structuredPages(bytes: Buffer): string[] {
  try {
    return extractPagesMarkdown(bytes).pages.map((page) => page.markdown);
  } catch {
    // PDFium repairs more, and names the error if it cannot.
    return [];
  }
}

async function plainPages(bytes: Buffer): Promise<string[]> {
  library ??= PDFiumLibrary.init();
  const document = await (await library).loadDocument(bytes);
  try {
    // PDFium writes U+FFFE where a word is hyphenated at the end of a line.
    return Array.from(document.pages(), (page) =>
      page.getText().replaceAll('\uFFFE', '').replaceAll('\r\n', '\n'),
    );
  } finally {
    document.destroy();
  }
}
