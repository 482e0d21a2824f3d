import { DomUtils, parseDocument } from 'htmlparser2';
import {
  centerY,
  fromCorners,
  height,
  isLevel,
  overlapX,
  overlapY,
  turn,
  type Box,
} from './geometry.js';
import { toLine, type Line } from './lines.js';
import type { PdfDocument, Pdfium } from './pdfium.js';

export interface Field extends Box {
  text: string;
  /** What the form calls it, for a field with no printed label. */
  label: string;
}

export interface Annotations {
  fields: Field[];
  /** Text typed onto the page, and notes stuck to it. */
  comments: string[];
  /** The names of attached files. */
  files: string[];
  /** The lines with which a reviewer struck text out. */
  strikes: Box[];
}

const [LINK, STRIKE_OUT, POPUP, FILE_ATTACHMENT, WIDGET] = [2, 12, 16, 17, 20];
const [CHECKBOX, RADIO_BUTTON, COMBO_BOX, LIST_BOX, TEXT_FIELD] = [2, 3, 4, 5, 6];
const HIDDEN_FLAGS = 2 | 32;
const PASSWORD_FLAG = 1 << 13;
const FIELD_FONT_SIZE = 10;
/** In points. */
const MAX_LABEL_DISTANCE = 250;

export function readAnnotations(document: PdfDocument, page: number): Annotations {
  const { pdfium, form } = document;
  const { api } = pdfium;
  const found: Annotations = { fields: [], comments: [], files: [], strikes: [] };
  const count = api._FPDFPage_GetAnnotCount(page);
  if (count === 0) return found;
  // This makes fields of the widgets that the form does not list, as after merging files.
  api._FORM_OnAfterLoadPage(page, form);
  for (let index = 0; index < count; index++) {
    const annotation = api._FPDFPage_GetAnnot(page, index);
    const type = api._FPDFAnnot_GetSubtype(annotation);
    const isShown = (api._FPDFAnnot_GetFlags(annotation) & HIDDEN_FLAGS) === 0;
    if (isShown && type === WIDGET) {
      const text = readValue(document, annotation).replace(/\s+/g, ' ').trim();
      const label = pdfium.string((...to) => {
        return api._FPDFAnnot_GetFormFieldAlternateName(form, annotation, ...to);
      });
      api._FPDFAnnot_GetRect(annotation, pdfium.out);
      const box = fromCorners(pdfium.float(0), pdfium.float(1), pdfium.float(2), pdfium.float(3));
      if (text) found.fields.push({ ...box, text, label });
    } else if (type === FILE_ATTACHMENT) {
      const file = api._FPDFAnnot_GetFileAttachment(annotation);
      found.files.push(pdfium.string((...to) => api._FPDFAttachment_GetName(file, ...to)));
    } else if (isShown && type !== LINK && type !== POPUP) {
      if (type === STRIKE_OUT) found.strikes.push(...readStrikes(pdfium, annotation));
      const text = readComment(pdfium, annotation).replace(/\s+/g, ' ').trim();
      if (text) found.comments.push(text);
    }
    api._FPDFPage_CloseAnnot(annotation);
  }
  api._FORM_OnBeforeClosePage(page, form);
  return found;
}

/** Puts each field's value on the line of its printed label, or else just after the label. */
export function placeFields(printed: Line[], fields: Field[], angle: number): Line[] {
  const lines = [...printed];
  for (const field of fields) {
    const box = turn(field, angle);
    const middle = Math.min(centerY(box), box.top + FIELD_FONT_SIZE * 1.2);
    const spot = {
      ...box,
      top: middle - FIELD_FONT_SIZE / 2,
      bottom: middle + FIELD_FONT_SIZE / 2,
    };
    const isBox = /^[☒☐]$/.test(field.text);
    const distance = (line: Line) => {
      const across = Math.max(0, -overlapX(line, box));
      // A label follows a tick box, but comes before or above a text field.
      if (isLevel(line, spot)) return isBox || line.left < box.left ? across / 8 : across + 30;
      return across + Math.abs(overlapY(line, box)) + (line.top < box.top ? 20 : 40);
    };
    const nearest = lines.reduce<Line | undefined>((best, line) => {
      return best && distance(best) <= distance(line) ? best : line;
    }, undefined);
    const label = nearest && distance(nearest) < MAX_LABEL_DISTANCE ? nearest : undefined;
    const word = {
      ...spot,
      right: Math.min(box.right, box.left + (field.text.length * height(spot)) / 2),
      text: label || !field.label ? field.text : `${field.label}: ${field.text}`,
      size: label?.size ?? FIELD_FONT_SIZE,
      font: '',
      isBold: false,
      hasSpaceBefore: true,
      order: (label?.order ?? Number.MAX_SAFE_INTEGER) + 0.5,
      isField: true,
    };
    if (label && isLevel(label, spot)) {
      const level = { ...word, top: label.top, bottom: label.bottom };
      lines[lines.indexOf(label)] = toLine([...label.words, level]);
    } else lines.push(toLine([word]));
  }
  return lines.sort((a, b) => a.order - b.order);
}

function readValue({ pdfium, form }: PdfDocument, widget: number): string {
  const { api } = pdfium;
  const type = api._FPDFAnnot_GetFormFieldType(form, widget);
  if (type === CHECKBOX || type === RADIO_BUTTON) {
    // The state of its appearance is what the page shows, whatever the field's value.
    const state = readEntry(pdfium, widget, 'AS') || readEntry(pdfium, widget, 'V');
    return state && state !== 'Off' ? '☒' : '☐';
  }
  if (type === COMBO_BOX || type === LIST_BOX) {
    // The value of a choice can be a code, which the form shows by its label.
    const labels = Array.from(
      { length: api._FPDFAnnot_GetOptionCount(form, widget) },
      (_, at) => at,
    )
      .filter((at) => api._FPDFAnnot_IsOptionSelected(form, widget, at))
      .map((at) =>
        pdfium.string((...to) => api._FPDFAnnot_GetOptionLabel(form, widget, at, ...to)),
      );
    if (labels.length > 0) return labels.join(', ');
  } else if (
    type !== TEXT_FIELD ||
    api._FPDFAnnot_GetFormFieldFlags(form, widget) & PASSWORD_FLAG
  ) {
    return '';
  }
  return pdfium.string((...to) => api._FPDFAnnot_GetFormFieldValue(form, widget, ...to));
}

function readComment(pdfium: Pdfium, annotation: number): string {
  const plain = readEntry(pdfium, annotation, 'Contents');
  if (plain) return plain;
  const rich = parseDocument(readEntry(pdfium, annotation, 'RC'));
  return DomUtils.textContent(rich);
}

function readStrikes(pdfium: Pdfium, annotation: number): Box[] {
  const length = pdfium.api._FPDFAnnot_CountAttachmentPoints(annotation);
  return Array.from({ length }, (_, index) => {
    pdfium.api._FPDFAnnot_GetAttachmentPoints(annotation, index, pdfium.out);
    const box = fromCorners(pdfium.float(0), pdfium.float(1), pdfium.float(6), pdfium.float(7));
    return { ...box, top: centerY(box), bottom: centerY(box) };
  });
}

function readEntry(pdfium: Pdfium, annotation: number, key: string): string {
  const { api, out } = pdfium;
  api.HEAPU8.set(Buffer.from(`${key}\0`), out);
  return pdfium.string((...to) => api._FPDFAnnot_GetStringValue(annotation, out, ...to));
}
