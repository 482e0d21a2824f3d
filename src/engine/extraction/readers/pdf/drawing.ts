import { enclose, fromCorners, height, width, type Box } from './geometry.js';
import type { Pdfium } from './pdfium.js';

type Matrix = [number, number, number, number, number, number];

export interface Fill extends Box {
  /** Its place in the order of painting. */
  order: number;
  isWhite: boolean;
}

/** What a page paints beside its text. */
export interface Drawing {
  /** Upright and level lines. */
  rules: Box[];
  fills: Fill[];
  images: Box[];
  /** Each text object's place in the order of painting, and whether its layer can be switched off. */
  texts: Map<number, { order: number; isOptional: boolean }>;
  curves: number;
}

const [TEXT, PATH, IMAGE, SHADING, FORM] = [1, 2, 3, 4, 5];
const [LINE_TO, MOVE_TO] = [0, 2];
const MAX_RULE_WIDTH = 3;
const MAX_PATH_SEGMENTS = 5000;

export function readDrawing(pdfium: Pdfium, page: number): Drawing {
  const { api, out } = pdfium;
  const drawing: Drawing = { rules: [], fills: [], images: [], texts: new Map(), curves: 0 };
  let order = 0;

  function visit(object: number, outer: Matrix, isInLayer: boolean): void {
    const type = api._FPDFPageObj_GetType(object);
    order++;
    if (type === TEXT) {
      drawing.texts.set(object, { order, isOptional: isInLayer || hasLayer(pdfium, object) });
    } else if (type === FORM) {
      const matrix = readMatrix(pdfium, object, outer);
      const isOptional = isInLayer || hasLayer(pdfium, object);
      for (let index = 0; index < api._FPDFFormObj_CountObjects(object); index++) {
        visit(api._FPDFFormObj_GetObject(object, index), matrix, isOptional);
      }
    } else if (type === PATH) {
      addPath(pdfium, object, readMatrix(pdfium, object, outer), order, drawing);
    } else if (type === IMAGE || type === SHADING) {
      api._FPDFPageObj_GetBounds(object, out, out + 4, out + 8, out + 12);
      const box = fromCorners(...readPoint(pdfium, 0, outer), ...readPoint(pdfium, 2, outer));
      if (type === SHADING) drawing.fills.push({ ...box, order, isWhite: false });
      else (isThin(box) ? drawing.rules : drawing.images).push(box);
    }
  }

  const count = api._FPDFPage_CountObjects(page);
  for (let index = 0; index < count; index++) {
    visit(api._FPDFPage_GetObject(page, index), [1, 0, 0, 1, 0, 0], false);
  }
  return drawing;
}

export function readFillColor(pdfium: Pdfium, object: number) {
  const { api, out } = pdfium;
  const isKnown = api._FPDFPageObj_GetFillColor(object, out, out + 4, out + 8, out + 12) !== 0;
  const darkest = Math.min(pdfium.integer(0), pdfium.integer(1), pdfium.integer(2));
  return { isWhite: isKnown && darkest > 245, isClear: isKnown && pdfium.integer(3) === 0 };
}

function addPath(pdfium: Pdfium, path: number, matrix: Matrix, order: number, drawing: Drawing) {
  const { api, out } = pdfium;
  api._FPDFPath_GetDrawMode(path, out, out + 4);
  const isFilled = pdfium.integer(0) !== 0;
  const isStroked = pdfium.integer(1) !== 0;
  const { isWhite } = readFillColor(pdfium, path);
  const count = Math.min(api._FPDFPath_CountSegments(path), MAX_PATH_SEGMENTS);
  const shapes: Box[][] = [];
  let from: [number, number] = [0, 0];
  for (let index = 0; index < count; index++) {
    const segment = api._FPDFPath_GetPathSegment(path, index);
    const type = api._FPDFPathSegment_GetType(segment);
    api._FPDFPathSegment_GetPoint(segment, out, out + 4);
    const to = readPoint(pdfium, 0, matrix);
    const edge = fromCorners(...from, ...to);
    from = to;
    if (type === MOVE_TO) {
      shapes.push([]);
      continue;
    }
    shapes.at(-1)?.push(edge);
    if (type !== LINE_TO) drawing.curves++;
    else if (isStroked && Math.min(width(edge), height(edge)) < 1) drawing.rules.push(edge);
  }
  if (!isFilled) return;
  for (const box of shapes.filter((edges) => edges.length > 0).map(enclose)) {
    if (isThin(box)) drawing.rules.push(box);
    else drawing.fills.push({ ...box, order, isWhite });
  }
}

function isThin(box: Box): boolean {
  return Math.min(width(box), height(box)) <= MAX_RULE_WIDTH;
}

function hasLayer(pdfium: Pdfium, object: number): boolean {
  const { api, out } = pdfium;
  for (let index = 0; index < api._FPDFPageObj_CountMarks(object); index++) {
    const mark = api._FPDFPageObj_GetMark(object, index);
    const name = pdfium.string((address, size) => {
      return api._FPDFPageObjMark_GetName(mark, address, size, out) && pdfium.integer(0);
    });
    if (name === 'OC') return true;
  }
  return false;
}

function readPoint(pdfium: Pdfium, index: number, [a, b, c, d, e, f]: Matrix): [number, number] {
  const x = pdfium.float(index);
  const y = pdfium.float(index + 1);
  return [a * x + c * y + e, b * x + d * y + f];
}

function readMatrix(pdfium: Pdfium, object: number, outer: Matrix): Matrix {
  pdfium.api._FPDFPageObj_GetMatrix(object, pdfium.out);
  const linear: Matrix = [outer[0], outer[1], outer[2], outer[3], 0, 0];
  return [
    ...readPoint(pdfium, 0, linear),
    ...readPoint(pdfium, 2, linear),
    ...readPoint(pdfium, 4, outer),
  ];
}
