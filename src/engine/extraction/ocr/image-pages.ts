import { imageSize } from 'image-size';
import { findPixelRefusal, MAX_OCR_PAGES } from './ocr.js';

const READABLE_TYPES = new Set(['png', 'jpg', 'gif', 'webp', 'bmp', 'pnm']);
const UNREADABLE =
  'The image is damaged, or of a type that OCR does not read. Save it as PNG, JPEG or TIFF.';
const TIFF = /^(?:II\*\0|MM\0\*)/;
const TIFF_TAG = { width: 256, height: 257 };
const TIFF_SHORT = 3;
const TIFF_ENTRY_BYTES = 12;
/** Enough to tell that a file passes the limit on pages, and by how much. */
const MAX_TIFF_PAGES = MAX_OCR_PAGES * 100;

interface TiffPage {
  offset: number;
  width: number;
  height: number;
}

const isTiff = (bytes: Buffer) => TIFF.test(bytes.toString('latin1', 0, 4));
const isLittleEndian = (bytes: Buffer) => bytes.toString('latin1', 0, 2) === 'II';
const toView = (bytes: Buffer) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** For each page of an image, why OCR will not read it, or nothing. No pixel is decoded. */
export function findImageRefusals(bytes: Buffer): (string | undefined)[] {
  try {
    if (isTiff(bytes)) return listTiffPages(bytes).map(findPixelRefusal);
    const size = imageSize(bytes);
    return [READABLE_TYPES.has(size.type ?? '') ? findPixelRefusal(size) : UNREADABLE];
  } catch {
    return [UNREADABLE];
  }
}

/** Tesseract reads the first page of a TIFF, so the header is made to point at the wanted one. */
export function selectImagePage(bytes: Buffer, page: number): Buffer {
  const offset = isTiff(bytes) ? listTiffPages(bytes)[page - 1]?.offset : undefined;
  if (offset === undefined) return bytes;
  const copy = Buffer.from(bytes);
  toView(copy).setUint32(4, offset, isLittleEndian(bytes));
  return copy;
}

/** Each page is a directory of tags that ends with the offset of the next. */
function listTiffPages(bytes: Buffer): TiffPage[] {
  const view = toView(bytes);
  const isLittle = isLittleEndian(bytes);
  const short = (at: number) => view.getUint16(at, isLittle);
  const long = (at: number) => view.getUint32(at, isLittle);
  const pages = new Map<number, TiffPage>();
  let offset = long(4);
  do {
    const page = { offset, width: 0, height: 0 };
    const end = offset + 2 + short(offset) * TIFF_ENTRY_BYTES;
    for (let at = offset + 2; at < end; at += TIFF_ENTRY_BYTES) {
      const value = short(at + 2) === TIFF_SHORT ? short(at + 8) : long(at + 8);
      if (short(at) === TIFF_TAG.width) page.width ||= value;
      if (short(at) === TIFF_TAG.height) page.height ||= value;
    }
    pages.set(offset, page);
    offset = long(end);
  } while (offset !== 0 && !pages.has(offset) && pages.size < MAX_TIFF_PAGES);
  return [...pages.values()];
}
