import { escapeInline } from '../../../../sdk/text/markdown.js';
import { plainParagraph } from '../drawing/paragraphs.js';
import { runsToMarkdown, type TextRun, type TextStyle } from '../drawing/rich-text.js';
import { looksLikeNumber } from './header.js';
import { formatNumber, formatText } from '../office/number-format.js';
import type { CellValue } from './sheet.js';

export interface CellStyle {
  pattern: string;
  font: TextStyle;
}

/** A run without a font has that of its cell. */
export type CellText = string | { text: string; font?: TextStyle }[];

export const DEFAULT_STYLE: CellStyle = { pattern: '', font: {} };

const FOOTER_CODE = /&(?:"[^"]*"|K[\dA-F+-]{6}|\d+|P[+-]\d+|[^])/gi;

export function toNumberCell(
  value: number | string,
  { pattern, font }: CellStyle,
  is1904: boolean,
): CellValue {
  const text = formatNumber(value, pattern, is1904);
  const markdown =
    font.script || font.isStruck
      ? runsToMarkdown([{ ...font, font: undefined, text }])
      : escapeInline(text);
  return { text: markdown, isNumber: true, isBold: font.isBold ?? false };
}

export function toTextCell(content: CellText, { pattern, font }: CellStyle): CellValue {
  const runs: TextRun[] =
    typeof content === 'string'
      ? [{ ...font, text: content }]
      : content.map((run) => ({ ...(run.font ?? font), text: run.text }));
  const markdown = runsToMarkdown(runs);
  return {
    text: markdown && formatText(markdown, pattern),
    isNumber: looksLikeNumber(markdown),
    isBold: font.isBold ?? false,
  };
}

/** The words of one of Excel's headers or footers, without its codes for fonts, pages and dates. */
export function readFooter(coded: string, sheetName: string): string[] {
  const text = coded.replace(FOOTER_CODE, (code) => {
    if (/^&[LCR]$/.test(code)) return '\0';
    if (/^&[PN]/.test(code)) return '\f';
    if (code === '&A') return sheetName;
    return code === '&&' ? '&' : '';
  });
  // "Page 1 of 2" says nothing without its pages, and a sheet's name is its heading already.
  const isEmpty = (section: string) =>
    section.trim() === sheetName || /^\s*\p{L}*\W*\f(?:\W*\p{L}*\W*\f)?\W*$/u.test(section);
  return text
    .split('\0')
    .filter((section) => !isEmpty(section))
    .map(plainParagraph);
}

/** The target of a `HYPERLINK` formula that spells it out. */
export function findFormulaLink(formula: string): string | undefined {
  return /^HYPERLINK\(\s*"([^"#][^"]*)"\s*[,;)]/i.exec(formula)?.[1];
}
