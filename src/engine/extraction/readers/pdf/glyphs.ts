import { decodeSymbols, isSymbolFont, UNKNOWN_SYMBOL } from '../../../../sdk/text/symbol-fonts.js';
import { groupBy, share } from './collections.js';
import { readFillColor } from './drawing.js';
import { fromCorners, turn, type Box } from './geometry.js';
import type { Pdfium } from './pdfium.js';

export interface Style {
  /** The handle of the text object. */
  object: number;
  font: string;
  size: number;
  /** Degrees anticlockwise. */
  angle: number;
  isBold: boolean;
  isInvisible: boolean;
  isWhite: boolean;
}

/** Its box is the one that a reader sees who has turned the page by its angle. */
export interface Glyph extends Box {
  text: string;
  style: Style;
  /** Its place in PDFium's text of the page. */
  index: number;
  /** A space that the file does not hold, but that PDFium infers. */
  isGenerated: boolean;
  isStruck?: boolean;
}

/** The parts of the font size above and below the baseline. Fonts' own figures are unreliable. */
export const ASCENT = 0.8;
const DESCENT = 0.2;

const BOLD_FONT = /bold|black|heavy|demi|-medi(?!um)|[-,]bd|^cmbx|^sfbx|^cmb\d|TB$/i;
const FORCE_BOLD_FLAG = 1 << 18;
const [FILL, FILL_AND_STROKE, INVISIBLE, CLIP] = [0, 2, 3, 7];
/** TeX's bitmap fonts name no characters. They follow ASCII, with ligatures at these codes. */
const TEX_LIGATURES = new Map(
  ['ff', 'fi', 'fl', 'ffi', 'ffl'].flatMap((text, index) => [
    [String.fromCharCode(0x0b + index), text],
    [String.fromCharCode(0x1b + index), text],
  ]),
);

export function readGlyphs(pdfium: Pdfium, textPage: number): Glyph[] {
  const { api, out } = pdfium;
  const glyphs: Glyph[] = [];
  const unmapped: Glyph[] = [];
  const count = api._FPDFText_CountChars(textPage);
  for (let index = 0; index < count; index++) {
    const code = api._FPDFText_GetUnicode(textPage, index);
    const previous = glyphs.at(-1);
    if (code <= 0x20 && api._FPDFText_IsGenerated(textPage, index) === 1) {
      if (previous && code === 0x20) glyphs.push({ ...previous, text: ' ', isGenerated: true });
      continue;
    }
    const object = api._FPDFText_GetTextObject(textPage, index);
    const style =
      previous?.style.object === object
        ? previous.style
        : readStyle(pdfium, textPage, index, object);
    const isHyphen = code === 2 && api._FPDFText_IsHyphen(textPage, index) === 1;
    const text = isHyphen ? '-' : toText(code, style.font);

    api._FPDFText_GetLooseCharBox(textPage, index, out);
    const loose = fromCorners(pdfium.float(0), pdfium.float(1), pdfium.float(2), pdfium.float(3));
    const { left, right } = turn(loose, style.angle);
    api._FPDFText_GetCharOrigin(textPage, index, out, out + 8);
    const x = pdfium.double(0);
    const y = pdfium.double(1);
    const baseline = turn(fromCorners(x, y, x, y), style.angle).top;
    const top = baseline - style.size * ASCENT;
    const bottom = baseline + style.size * DESCENT;
    const glyph = { left, top, right, bottom, text, style, index, isGenerated: false };
    glyphs.push(glyph);
    if (api._FPDFText_HasUnicodeMapError(textPage, index) === 1) unmapped.push(glyph);
  }
  for (const ofFont of groupBy(unmapped, ({ style }) => style.font).values())
    decodeUnmapped(ofFont);
  for (const glyph of glyphs) if (glyph.text < ' ') glyph.text = ' ';
  return glyphs;
}

function toText(code: number, font: string): string {
  if (code > 0x10ffff) return UNKNOWN_SYMBOL;
  const text = String.fromCodePoint(code);
  if (code < 0x7f) return text;
  if (code === 0xad) return '-';
  if (/\s/.test(text)) return ' ';
  if (code >= 0xf020 && code <= 0xf0ff) {
    // These codes mean something only in a known font. LibreOffice draws all such fonts with OpenSymbol.
    const family = font.replace(/[-,]\w+$/, '');
    return isSymbolFont(family) ? decodeSymbols(text, family) : UNKNOWN_SYMBOL;
  }
  const isPresentationForm = /[\ufb00-\ufdff\ufe70-\ufefc]/.test(text);
  return isPresentationForm ? text.normalize('NFKC') : text;
}

/** Where a font names no characters, PDFium gives their codes, which are text only in some fonts. */
function decodeUnmapped(glyphs: Glyph[]): void {
  const letters = glyphs.filter(({ text }) => /[a-z]/.test(text));
  const isAscii =
    letters.length > glyphs.length / 3 && share(letters, ({ text }) => /[aeiou]/.test(text)) > 0.25;
  for (const glyph of glyphs) {
    if (isAscii) glyph.text = TEX_LIGATURES.get(glyph.text) ?? glyph.text;
    else if (glyph.text !== ' ') glyph.text = UNKNOWN_SYMBOL;
  }
}

function readStyle(pdfium: Pdfium, textPage: number, index: number, object: number): Style {
  const { api, out } = pdfium;
  const font = pdfium
    .string(
      (address, size) => api._FPDFText_GetFontInfo(textPage, index, address, size, out),
      'utf8',
    )
    .replace(/^[A-Z]{6}\+/, '');
  const isForcedBold = font !== '' && (pdfium.integer(0) & FORCE_BOLD_FLAG) !== 0;
  const mode = api._FPDFTextObj_GetTextRenderMode(object);
  const { isWhite, isClear } = readFillColor(pdfium, object);

  const fontSize = api._FPDFText_GetFontSize(textPage, index);
  api._FPDFText_GetMatrix(textPage, index, out);
  const [a = 1, b = 0, c = 0, d = 1] = [0, 1, 2, 3].map((at) => pdfium.float(at) * fontSize);
  let size = Math.abs(a * d - b * c) / (Math.hypot(a, b) || 1);
  if (font === '' || size < 1.5) size = measureSize(pdfium, textPage, index, size);
  const degrees = (Math.atan2(b, a) * 180) / Math.PI;
  // The text layer of a scan follows the skew of the paper.
  const quarter = Math.round(degrees / 90) * 90;
  const angle = ((Math.abs(degrees - quarter) < 8 ? quarter : Math.round(degrees)) + 360) % 360;
  return {
    object,
    font,
    size: Math.round(size * 10) / 10,
    angle,
    isBold: isForcedBold || mode === FILL_AND_STROKE || BOLD_FONT.test(font),
    isInvisible: mode === INVISIBLE || (mode === FILL && isClear),
    isWhite: isWhite || mode === CLIP,
  };
}

/** A Type 3 font has a scale of its own, so its stated size can be far from what is shown. */
function measureSize(pdfium: Pdfium, textPage: number, index: number, stated: number): number {
  const { api, out } = pdfium;
  api._FPDFText_GetCharBox(textPage, index, out, out + 8, out + 16, out + 24);
  const extent = Math.max(pdfium.double(1) - pdfium.double(0), pdfium.double(3) - pdfium.double(2));
  return extent > stated * 3 ? Math.max(extent * 1.2, extent > 1 ? 10 : 0) : stated;
}
