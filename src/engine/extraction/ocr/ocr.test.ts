import { readFileSync } from 'node:fs';
import {
  pdfOfPages,
  pictureOf,
  png,
  scanOf,
  tiff,
} from '../../../../test/support/generated-scans.js';
import { convert } from '../convert.js';
import { joinPages } from '../readers/join-pages.js';
import { describeMissingLanguages } from './languages.js';
import { MAX_OCR_PAGES } from './ocr.js';
import { toPageText } from './page-text.js';
import { Recognizer } from '../recognizer.js';

const RENT = 'The rent rises to 940 euros in March';
const recognizer = new Recognizer();
afterAll(() => recognizer.close());

const fixture = (name) => readFileSync(`test/fixtures/files/${name}`);
const look = (name, bytes, pages = {}) =>
  convert(bytes, { name, maxChars: null, images: true, ocr: { pages } });

async function read(name, bytes, reader = recognizer) {
  const pages = {};
  for (const page of (await look(name, bytes)).pendingPages) {
    const request = { source: bytes, isPdf: name.endsWith('.pdf'), page, languages: ['eng'] };
    pages[page] = await reader.recognize(request);
  }
  const { markdown, warnings } = await look(name, bytes, pages);
  return { text: markdown.toString(), warnings };
}

const unread = (pattern) => [{ code: 'unread_pages', message: expect.stringMatching(pattern) }];

describe('OCR', () => {
  it('puts a scanned page in its place among the others', async () => {
    const bytes = fixture('mixed-scan.pdf');
    const before = await look('a.pdf', bytes);
    const { text, warnings } = await read('a.pdf', bytes);

    expect(before.warnings).toEqual([
      { code: 'ocr_pending', message: 'OCR has yet to read page 2.' },
    ]);
    expect(text).toMatch(/rent rises to 940 euros[^]*Keys are returned/);
    expect(warnings).toEqual([]);
  }, 120_000);

  it('does not take a scan with a stamp for a page of text', async () => {
    expect((await look('a.pdf', fixture('stamped-scan.pdf'))).pendingPages).toEqual([1]);
  });

  it('is not asked for pages with text, however short, nor for empty ones', async () => {
    const bytes = pdfOfPages([{ text: RENT }, {}, { text: 'End' }]);

    expect(await look('a.pdf', bytes)).toMatchObject({ pendingPages: [], warnings: [] });
  });

  it('reads an image, and every page of a TIFF', async () => {
    const pictures = [await pictureOf(RENT), await pictureOf('Keys are returned')];

    expect(await read('a.png', png(pictures[0]))).toEqual({ text: `${RENT}\n`, warnings: [] });
    expect((await read('a.tiff', tiff(pictures))).text).toBe(`${RENT}\n\nKeys are returned\n`);
  }, 120_000);

  it('reads a page that was scanned upside down', async () => {
    const picture = await pictureOf(RENT);
    picture.data.reverse();

    expect((await read('a.pdf', pdfOfPages([{ picture }]))).text).toBe(`${RENT}\n`);
  }, 120_000);

  it('names the scanned pages when it is off', async () => {
    const { warnings } = await convert(await scanOf('One', 'Two'), {
      name: 'a.pdf',
      maxChars: 100,
    });

    expect(warnings).toEqual(unread(/^Could not read pages 1-2\. OCR is off/));
  });
});

describe('bad input to OCR', () => {
  const huge = { width: 30_000, height: 30_000, data: Buffer.alloc(30_000) };

  it.each([
    ['too many pixels', 'a.png', png(huge), /30000 × 30000 pixels/],
    ['too many pixels in a TIFF', 'a.tif', tiff([huge]), /30000 × 30000 pixels/],
    ['a drawing', 'a.svg', Buffer.from('<svg width="9" height="9"/>'), /type that OCR does not/],
    ['no bytes', 'a.jpg', Buffer.alloc(0), /damaged/],
  ])('is refused by its header: %s', async (_, name, bytes, cause) => {
    expect(await look(name, bytes)).toMatchObject({ pendingPages: [], warnings: unread(cause) });
  });

  it('costs only the page whose picture is too large', async () => {
    const bytes = pdfOfPages([{ picture: huge }, { picture: await pictureOf(RENT) }]);

    expect(await read('a.pdf', bytes)).toEqual({
      text: `${RENT}\n`,
      warnings: unread(/^Could not read page 1\. .*30000 × 30000 pixels/),
    });
  }, 120_000);

  it('names an image that is cut short', async () => {
    const bytes = png(await pictureOf(RENT)).subarray(0, 100);

    expect((await read('a.png', bytes)).warnings).toEqual(unread(/damaged/));
  }, 120_000);

  it('gives a page up when it passes the limit on memory', async () => {
    const cramped = new Recognizer({ memoryMb: 110 });
    const { warnings } = await read('a.pdf', await scanOf(RENT), cramped).finally(() =>
      cramped.close(),
    );

    expect(warnings).toEqual(unread(/110 MB of memory/));
  }, 120_000);

  it('stops at the limit on pages', () => {
    const scans = Array(MAX_OCR_PAGES + 2).fill({ markdown: '', needsOcr: true });

    const { pendingPages, warnings } = joinPages(scans, { pages: {} });

    expect(pendingPages).toHaveLength(MAX_OCR_PAGES);
    expect(warnings[0]).toEqual(unread(/pages 501-502\. OCR reads at most 500/)[0]);
  });

  it('says which package a missing language is in', () => {
    expect(describeMissingLanguages(['eng'])).toBeUndefined();
    expect(describeMissingLanguages(['eng', 'zzz'])).toContain(
      'npm install @tesseract.js-data/zzz',
    );
  });
});

describe('the text of a scanned page', () => {
  const lines = (...texts) => texts.map((text) => ({ text: `${text}\n`, confidence: 90 }));

  it('joins broken words, stays text, and leaves out what is only guessed', () => {
    const page = toPageText([
      { lines: lines('A well-known manage-', 'ment is well-', 'known') },
      { lines: [{ text: 'xq zv', confidence: 20 }, ...lines('# 1')] },
    ]);

    expect(page).toMatchObject({
      markdown: 'A well-known management is well-known\n\n\\# 1',
      lost: 4,
    });
  });

  it('has a stamp once, whether or not OCR saw it', () => {
    const join = (text) =>
      joinPages([{ markdown: 'Filed 7', needsOcr: true }], { pages: { 1: { text } } }).markdown;

    expect([join('Rent\nFiled 7'), join('Rent')]).toEqual(['Rent\nFiled 7', 'Rent\n\nFiled 7']);
  });
});
