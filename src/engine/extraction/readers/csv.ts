import { parse } from 'csv-parse/sync';
import {
  escapeInline,
  escapeMarkdown,
  markdownTable,
  tableRow,
} from '../../../sdk/text/markdown.js';
import { cleanText, withoutFence } from '../clean-text.js';
import type { FileContent, Reading } from './reader.js';
import {
  findHeader,
  HEADER_SAMPLE_ROWS,
  looksLikeNumber,
  type HeaderCell,
} from './spreadsheet/header.js';
import { TextSink } from './text-sink.js';

/** Cells joined by NUL, which clean text lacks. A string for each of millions of cells would not fit in memory. */
type Row = string;

const DELIMITERS = ['\t', ',', ';', '|'];
const SAMPLE_ROWS = 50;
const SAMPLE_BYTES = 256 * 1024;

/** One table. Values stay as they are spelled: no number or date is interpreted. */
export function read({ bytes, charset }: FileContent): Reading {
  const text = withoutFence(cleanText(bytes, charset));
  // Excel's own way to name the delimiter.
  const [hint = '', hinted] = /^"?sep=(.)"?\n/i.exec(text.toString('latin1', 0, 10)) ?? [];
  const body = text.subarray(hint.length);
  return { markdown: render(parseRows(body, hinted ?? guessDelimiter(body))) };
}

function render(rows: Row[]): Buffer {
  const { first, width } = filledColumns(rows);
  const filledCells = (row: Row) => cellsOf(row).slice(first, first + width);
  const top = rows.slice(0, HEADER_SAMPLE_ROWS).map((row) => filledCells(row).map(toHeaderCell));
  const sink = new TextSink();
  if (top.length === 0) return sink.finish();

  const { titles, names, rowCount } = findHeader(top, width);
  for (const title of titles) sink.write(`${escapeMarkdown(title)}\n\n`);
  sink.write(`${markdownTable([names.map(escapeInline)])}\n`);
  for (const row of rows.slice(rowCount))
    sink.write(`${tableRow(filledCells(row).map(escapeInline))}\n`);
  return sink.finish();
}

function toHeaderCell(cell: string): HeaderCell | undefined {
  const text = cell.trim();
  return text ? { text, isNumber: looksLikeNumber(text) } : undefined;
}

function parseRows(text: Buffer, delimiter: string, limit?: number): Row[] {
  const readWith = (quote: string | false) => {
    const rows: Row[] = [];
    const keep = (cells: string[]) => void (cells.some(isFilled) && rows.push(cells.join('\0')));
    const lenient = { relax_quotes: true, relax_column_count: true, ltrim: true };
    parse(text, {
      ...lenient,
      delimiter,
      quote,
      record_delimiter: '\n',
      to: limit,
      on_record: keep,
    });
    return rows;
  };
  try {
    return readWith('"');
  } catch {
    // A quote that never closes is an ordinary character.
    return readWith(false);
  }
}

/** The delimiter that gives the most rows of one width. */
function guessDelimiter(text: Buffer): string {
  const sample = text.subarray(0, SAMPLE_BYTES);
  let best = { delimiter: ',', score: 0 };
  for (const delimiter of DELIMITERS) {
    const widths = parseRows(sample, delimiter, SAMPLE_ROWS).map((row) => cellsOf(row).length);
    for (const width of new Set(widths)) {
      const share = widths.filter((other) => other === width).length / widths.length;
      // Among equals the wider table wins: decimal commas also split every row alike.
      const score = width > 1 ? share + Math.min(width, 100) / 10_000 : 0;
      if (score > best.score) best = { delimiter, score };
    }
  }
  return best.delimiter;
}

/** Spreadsheets export the empty columns on either side of a table. */
function filledColumns(rows: Row[]): { first: number; width: number } {
  let first = Infinity;
  let last = 0;
  for (const row of rows) {
    const cells = cellsOf(row);
    first = Math.min(first, cells.findIndex(isFilled));
    last = Math.max(last, cells.findLastIndex(isFilled));
  }
  return { first, width: last - first + 1 };
}

function cellsOf(row: Row): string[] {
  return row.split('\0');
}

function isFilled(cell: string): boolean {
  return cell.trim() !== '';
}
