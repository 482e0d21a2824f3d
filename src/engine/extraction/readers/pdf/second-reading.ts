import { groupBy } from './collections.js';

type Inspector = typeof import('@firecrawl/pdf-inspector');

/** A word in which PDFium could not name a character, with enough letters to find it by. */
const INCOMPLETE_WORD =
  /(?<![\p{L}\ufffd])(?=\ufffd*\p{L}\ufffd*\p{L})\p{L}*\ufffd[\p{L}\ufffd]*/gu;
/** What is missing from a word is a ligature, or a letter beyond ASCII. */
const MISSING = '(?:ff?[filjt]|t[it]|Th|[^ -~])';
const MAX_MISSING_IN_WORD = 3;
const MAX_LOOKUPS_IN_PAGE = 500;

/** The Markdown of those of `pages`, counted from 0, that the second reader can decode. */
export async function readGarbledPages(
  bytes: Buffer,
  pages: number[],
): Promise<Map<number, string>> {
  const results = await inspect(
    pages,
    (inspector) => inspector.extractPagesMarkdown(bytes, pages).pages,
  );
  const reliable = results.filter(({ markdown, needsOcr }) => markdown.trim() && !needsOcr);
  return new Map(reliable.map(({ page, markdown }) => [page, markdown.trim()]));
}

/** Completes each word that exactly one word of the second reader's page fits. */
export async function completeWords(bytes: Buffer, texts: string[]): Promise<string[]> {
  const pages = texts.flatMap((text, index) => (hasIncompleteWords(text) ? index + 1 : []));
  const items = await inspect(pages, (inspector) =>
    inspector.extractTextWithPositions(bytes, pages),
  );
  const byPage = groupBy(items, ({ page }) => page);
  return texts.map((text, index) => {
    const second = byPage.get(index + 1)?.map((item) => item.text);
    return second ? completePage(text, [...new Set(second.join(' ').match(/\p{L}+/gu))]) : text;
  });
}

/**
 * pdf-inspector decodes some fonts that PDFium cannot, by the names of their glyphs. It costs a
 * second parse, so it is asked only about the pages that need it.
 */
async function inspect<T>(pages: number[], read: (inspector: Inspector) => T[]): Promise<T[]> {
  if (pages.length === 0) return [];
  const inspector = await import('@firecrawl/pdf-inspector');
  try {
    return read(inspector);
  } catch {
    // What PDFium read stands, with its warnings.
    return [];
  }
}

function hasIncompleteWords(text: string): boolean {
  return text.includes('\ufffd') && text.search(INCOMPLETE_WORD) >= 0;
}

function completePage(text: string, words: string[]): string {
  let lookups = 0;
  return text.replace(INCOMPLETE_WORD, (word) => {
    const parts = word.split('\ufffd');
    if (++lookups > MAX_LOOKUPS_IN_PAGE || parts.length > MAX_MISSING_IN_WORD + 1) return word;
    const pattern = new RegExp(`^${parts.join(MISSING)}$`, 'u');
    const [match, ...others] = words.filter((other) => pattern.test(other));
    return match && others.length === 0 ? match : word;
  });
}
