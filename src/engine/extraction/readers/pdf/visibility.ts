import type { Drawing } from './drawing.js';
import { fromCorners, height, holdsCenter, turn, width, type Box } from './geometry.js';
import type { Glyph } from './glyphs.js';
import type { Pdfium } from './pdfium.js';

export interface OpenPage {
  pdfium: Pdfium;
  page: number;
  textPage: number;
  /** The part of the page that is shown. */
  box: Box;
}

const MIN_FONT_SIZE = 1.2;
const MAX_FILLS = 500;
const PIXELS_ON_LONG_SIDE = 1200;
const MIN_CONTRAST = 10;
const GRAY = 1;

/**
 * Leaves out text that nobody sees. The page is painted only if some text may be hidden by its
 * colour, by a shape above it or by its layer. Invisible text on a picture is a scan's text layer.
 */
export function keepVisible(glyphs: Glyph[], drawing: Drawing, open: OpenPage): Glyph[] {
  const fills = drawing.fills.slice(-MAX_FILLS);
  const lastOrder = fills.at(-1)?.order ?? 0;
  let hasInk: ((box: Box) => boolean) | undefined;
  return glyphs.filter((glyph) => {
    const { style } = glyph;
    if (glyph.text === ' ') return true;
    const box = turn(glyph, -style.angle || 0);
    const covers = (area: Box) => holdsCenter(area, box);
    if (style.size < MIN_FONT_SIZE || !covers(open.box)) return false;
    if (style.isInvisible) return drawing.images.some(covers);

    const { order = Infinity, isOptional = false } = drawing.texts.get(style.object) ?? {};
    const isDoubtful =
      isOptional ||
      (order < lastOrder && fills.some((fill) => fill.order > order && covers(fill))) ||
      (style.isWhite && !fills.some((fill) => !fill.isWhite && covers(fill)));
    if (!isDoubtful) return true;
    // Some scanners put their text layer beneath the picture, or on it in white.
    if (drawing.images.some(covers) && !isOptional) return true;
    hasInk ??= paint(open);
    return hasInk(readInkBox(open, glyph));
  });
}

function readInkBox({ pdfium, textPage }: OpenPage, { index }: Glyph): Box {
  const { api, out } = pdfium;
  api._FPDFText_GetCharBox(textPage, index, out, out + 8, out + 16, out + 24);
  return fromCorners(pdfium.double(0), pdfium.double(2), pdfium.double(1), pdfium.double(3));
}

/** Returns a test of whether a part of the painted page holds more than one shade. */
function paint({ pdfium: { api }, page, box: shown }: OpenPage): (box: Box) => boolean {
  const scale = PIXELS_ON_LONG_SIDE / Math.max(width(shown), height(shown));
  const columns = Math.ceil(width(shown) * scale);
  const rows = Math.ceil(height(shown) * scale);
  const bitmap = api._FPDFBitmap_CreateEx(columns, rows, GRAY, 0, 0);
  if (!bitmap) return () => true;
  api._FPDFBitmap_FillRect(bitmap, 0, 0, columns, rows, 0xffffffff);
  const upright = (4 - api._FPDFPage_GetRotation(page)) % 4;
  api._FPDF_RenderPageBitmap(bitmap, page, 0, 0, columns, rows, upright, 0);
  const stride = api._FPDFBitmap_GetStride(bitmap);
  const start = api._FPDFBitmap_GetBuffer(bitmap);
  const pixels = api.HEAPU8.slice(start, start + stride * rows);
  api._FPDFBitmap_Destroy(bitmap);

  return (box) => {
    const left = Math.max(0, Math.floor((box.left - shown.left) * scale) - 1);
    const right = Math.min(columns, Math.ceil((box.right - shown.left) * scale) + 1);
    const top = Math.max(0, Math.floor((box.top - shown.top) * scale) - 1);
    const bottom = Math.min(rows, Math.ceil((box.bottom - shown.top) * scale) + 1);
    const first = pixels[top * stride + left] ?? 0;
    for (let row = top; row < bottom; row++) {
      const shades = pixels.subarray(row * stride + left, row * stride + right);
      if (shades.some((shade) => Math.abs(shade - first) >= MIN_CONTRAST)) return true;
    }
    return false;
  };
}
