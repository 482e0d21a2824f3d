import { PDFiumLibrary, type PDFiumPage } from '@hyzyla/pdfium';
import { ContentError } from '../../../base/errors.js';
import { findPixelRefusal } from './ocr.js';

const SCALE = 300 / 72;
/** A page larger than A3 is drawn at less than 300 dpi. Scanners often declare such sizes wrongly. */
const MAX_DRAWN_PIXELS = 18_000_000;
const DARK = 128;
/** A blank sheet has fewer dark pixels than this, with its specks and punched holes. */
const MIN_INK_SHARE = 0.005;

let library: Promise<PDFiumLibrary> | undefined;

/** Draws a page of a PDF as a grey image in the PGM format. */
export async function renderPage(bytes: Buffer, number: number) {
  library ??= PDFiumLibrary.init();
  const document = await (await library).loadDocument(bytes);
  try {
    const page = document.getPage(number - 1);
    await checkPictures(page);
    const { originalWidth, originalHeight } = page.getOriginalSize();
    const scale = Math.min(SCALE, Math.sqrt(MAX_DRAWN_PIXELS / (originalWidth * originalHeight)));
    const { width, height, data } = await page.render({ scale, colorSpace: 'Gray' });
    let ink = 0;
    for (const pixel of data) if (pixel < DARK) ink++;
    return {
      image: Buffer.concat([Buffer.from(`P5\n${width} ${height}\n255\n`), data]),
      hasInk: ink > data.length * MIN_INK_SHARE,
    };
  } finally {
    document.destroy();
  }
}

async function checkPictures(page: PDFiumPage): Promise<void> {
  for (const object of page.objects()) {
    if (object.type !== 'image') continue;
    // A picture that cannot be measured is left to the limits on time and memory.
    const refusal = await object.getImageDataRaw().then(findPixelRefusal, () => undefined);
    if (refusal) throw new ContentError('too_large', refusal);
  }
}
