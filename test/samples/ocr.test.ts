import { readFileSync } from 'node:fs';
import { PDFiumLibrary } from '@hyzyla/pdfium';
import { Recognizer } from '../../src/engine/extraction/recognizer.js';
import { pdfOfPages } from '../support/generated-scans.js';

const recognizer = new Recognizer();
afterAll(() => recognizer.close());

const toWords = (text) =>
  text
    .normalize('NFKC')
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu);

/** The first page's own text, and a PDF that holds only a picture of it. */
async function scanFirstPage(file, dpi) {
  const library = await PDFiumLibrary.init();
  const document = await library.loadDocument(readFileSync(`../shared/samples/documents/${file}`));
  const page = document.getPage(0);
  const text = page.getText().replaceAll('\uFFFE', '');
  const picture = await page.render({ scale: dpi / 72, colorSpace: 'Gray' });
  const size = { width: picture.originalWidth, height: picture.originalHeight };
  return { text, scan: pdfOfPages([{ picture }], size) };
}

it.each([
  ['unstructured-multi-column-2p.pdf', 300],
  ['docling-multi_page.pdf', 300],
  ['docling-amt_handbook_sample.pdf', 200],
  ['unstructured-DA-1p.pdf', 150],
])(
  'finds 95%% of the words of %s, scanned at %i dpi',
  async (file, dpi) => {
    const { text, scan } = await scanFirstPage(file, dpi);

    const read = await recognizer.recognize({
      source: scan,
      isPdf: true,
      page: 1,
      languages: ['eng'],
    });

    const wanted = toWords(text);
    const unmatched = toWords(read.text);
    const found = wanted.filter((word) => {
      const at = unmatched.indexOf(word);
      return at >= 0 && unmatched.splice(at, 1);
    });
    process.stderr.write(
      `${file}: ${found.length} of ${wanted.length} words. ${read.error ?? ''}\n`,
    );
    expect(found.length / wanted.length).toBeGreaterThanOrEqual(0.95);
  },
  300_000,
);
