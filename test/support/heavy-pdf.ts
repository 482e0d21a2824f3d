import { pdfDocument, text } from './generated-pdf.js';

/** A PDF with a line on each page, which a comment makes large enough to be handed to other workers. */
export function heavyPdf(lines: string[], bytes = 40_000): Buffer {
  const pages = lines.map((line) => text(72, 400, line));
  return pdfDocument(pages.with(0, `${pages[0]}% ${'x'.repeat(bytes)}\n`));
}
