import { UNKNOWN_SYMBOL } from '../../../../sdk/text/symbol-fonts.js';
import { findAlignedTables } from './aligned-tables.js';
import { placeFields, readAnnotations } from './annotations.js';
import { toTableBlock, toTextBlocks, type Block } from './blocks.js';
import { commonest } from './collections.js';
import { readDrawing, type Drawing } from './drawing.js';
import { fromCorners, height, overlapX, overlapY, turn, width, type Box } from './geometry.js';
import { readGlyphs, type Glyph } from './glyphs.js';
import { toLine, toLines, type Line } from './lines.js';
import type { PdfDocument } from './pdfium.js';
import { joinLinePieces, sortBlocks, untangleColumns } from './reading-order.js';
import { isMostlyRightToLeft } from './right-to-left.js';
import { findRuledTables, toRules } from './ruled-tables.js';
import { markStruck } from './strikes.js';
import type { Table } from './table.js';
import { keepVisible } from './visibility.js';

export interface Page {
  box: Box;
  /** In reading order. */
  blocks: Block[];
  comments: string[];
  files: string[];
  isScan: boolean;
  /** Most of its text is in fonts that do not say what their characters are. */
  isGarbled: boolean;
}

/** A scan may bear this much real text, such as a stamp or a page number. */
const MAX_STAMP_CHARACTERS = 200;
const MIN_SCAN_COVERAGE = 0.75;
/** A smaller picture with more text than this is a figure with its caption. */
const MAX_LABEL_CHARACTERS = 50;
const MIN_PASTED_SCAN_COVERAGE = 0.35;
/** Text that was converted to outlines has some twenty points of curves in each letter. */
const MIN_OUTLINE_CURVES = 300;

/** Returns nothing for a page that is too damaged to open. */
export function readPage(document: PdfDocument, index: number): Page | undefined {
  const { pdfium } = document;
  const { api } = pdfium;
  const page = api._FPDF_LoadPage(document.handle, index);
  if (!page) return undefined;
  const textPage = api._FPDFText_LoadPage(page);
  try {
    api._FPDF_GetPageBoundingBox(page, pdfium.out);
    const box = fromCorners(pdfium.float(0), pdfium.float(1), pdfium.float(2), pdfium.float(3));
    const drawing = readDrawing(pdfium, page);
    const visible = keepVisible(readGlyphs(pdfium, textPage), drawing, {
      pdfium,
      page,
      textPage,
      box,
    });
    const characters = visible.filter(({ text }) => text !== ' ');
    const unknown = characters.filter(({ text }) => text === UNKNOWN_SYMBOL).length;
    const isGarbled = unknown > characters.length / 2;
    const glyphs = isGarbled ? visible.filter(({ text }) => text !== UNKNOWN_SYMBOL) : visible;

    const { fields, comments, files, strikes } = readAnnotations(document, page);
    markStruck(glyphs, [...strikes, ...drawing.rules]);
    const angle = commonest(characters, ({ style }) => style.angle) ?? 0;
    const lines = placeFields(toLines(glyphs, angle), fields, angle);
    const rules = drawing.rules.map((rule) => turn(rule, angle));
    return {
      box: turn(box, angle),
      blocks: layOut(lines, rules),
      comments,
      files,
      isScan: isScan(characters, drawing, box),
      isGarbled,
    };
  } finally {
    api._FPDFText_ClosePage(textPage);
    api._FPDF_ClosePage(page);
  }
}

function layOut(lines: Line[], pieces: Box[]): Block[] {
  const rules = toRules(pieces);
  const isRightToLeft = isMostlyRightToLeft(lines);
  const ruled = findRuledTables(
    lines.flatMap(({ words }) => words),
    rules,
  );
  const unruled = withoutTables(lines, ruled);
  const aligned = findAlignedTables(unruled, rules.level);
  const text = untangleColumns(joinLinePieces(withoutTables(unruled, aligned)), isRightToLeft);
  const tables = [...ruled, ...aligned].map(toTableBlock);
  return sortBlocks([...tables, ...toTextBlocks(text)], isRightToLeft);
}

function withoutTables(lines: Line[], tables: Table[]): Line[] {
  const taken = new Set(tables.flatMap(({ words }) => words));
  return lines.flatMap((line) => {
    const words = line.words.filter((word) => !taken.has(word));
    if (words.length === line.words.length) return line;
    return words.length > 0 ? toLine(words) : [];
  });
}

function isScan(characters: Glyph[], { images, curves }: Drawing, box: Box): boolean {
  // Invisible text on a picture is what the scanner's own OCR read.
  if (characters.length > MAX_STAMP_CHARACTERS || characters.some(({ style }) => style.isInvisible))
    return false;
  if (characters.length === 0) return images.length > 0 || curves > MIN_OUTLINE_CURVES;
  const covered = images.reduce((area, image) => {
    return area + Math.max(0, overlapX(image, box)) * Math.max(0, overlapY(image, box));
  }, 0);
  const minCoverage =
    characters.length > MAX_LABEL_CHARACTERS ? MIN_SCAN_COVERAGE : MIN_PASTED_SCAN_COVERAGE;
  return covered > width(box) * height(box) * minCoverage;
}
