import {
  childElements,
  findChild,
  ownText,
  type XmlElement,
} from '../../../../sdk/text/xml-tree.js';
import { inReadingOrder } from '../drawing/boxes.js';
import { readShapes, type DrawingContext } from '../drawing/drawingml-shapes.js';
import { findPath, isOn, type Part } from '../drawing/part.js';
import { allText, findChildren, findDescendants } from '../office/elements.js';
import type { Reading } from '../reader.js';
import { readFooter, type CellText } from './cell-values.js';
import { parseRange } from './references.js';
import type { Sheet } from './sheet.js';
import { WorkbookWriter } from './workbook-writer.js';
import { XlsxCells, type XlsxTables } from './xlsx-cells.js';
import { readString, readStyles, unescapeText } from './xlsx-styles.js';

export function readXlsx(workbook: Part): Reading {
  const root = workbook.read();
  const writer = new WorkbookWriter();
  const { omissions } = writer;
  const tables: XlsxTables = {
    strings: readSharedStrings(workbook),
    styles: readStyles(
      omissions.attempt('number formats', () => workbook.related('styles')[0]?.read()),
    ),
    is1904: isOn(findChild(root, 'workbookPr')?.attributes.date1904),
    isStale: isOn(findChild(root, 'calcPr')?.attributes.fullCalcOnLoad),
  };
  const people = workbook
    .related('person')
    .flatMap((part) => childElements(omissions.attempt('comments', () => part.read())));
  const authors = new Map(people.map(({ attributes }) => [attributes.id, attributes.displayName]));

  for (const entry of findChildren(findChild(root, 'sheets'), 'sheet')) {
    const sheet = writer.startSheet(unescapeText(entry.attributes.name ?? ''));
    const place = sheet.name;
    if (/hidden/i.test(entry.attributes.state ?? '')) {
      omissions.add('hiddenSheet', place);
      continue;
    }
    const part = omissions.attempt(place, () => workbook.follow(entry));
    if (!part) continue;
    readWorksheet(sheet, tables, { part, place, omissions });
    omissions.attempt(`the comments of ${place}`, () => readComments(sheet, part, authors));
    for (const drawing of part.related('drawing')) {
      omissions.attempt(`the drawings of ${place}`, () =>
        readDrawing(sheet, { part: drawing, place, omissions }),
      );
    }
    writer.writeSheet(sheet);
  }
  return writer.finish();
}

function readSharedStrings(workbook: Part): CellText[] {
  const strings: CellText[] = [];
  workbook.related('sharedStrings')[0]?.read((element) => {
    if (element.name === 'si') strings.push(readString(element));
    return element.name === 'si';
  });
  return strings;
}

function readWorksheet(
  sheet: Sheet,
  tables: XlsxTables,
  { part, place, omissions }: DrawingContext,
): void {
  const cells = new XlsxCells(sheet, tables);
  const root = part.read((element, ancestors) => {
    const isRow = element.name === 'row' && ancestors.at(-1)?.name === 'sheetData';
    if (isRow) cells.addRow(element);
    return isRow;
  });
  cells.finish();
  if (cells.hasUnsavedFormulas) omissions.add('formula', place);
  if (findChild(root, 'oleObjects')) omissions.add('object', place);

  const list = (name: string) => findChildren(root, name).flatMap(childElements);
  for (const { attributes } of list('mergeCells')) sheet.merge(parseRange(attributes.ref));
  for (const link of list('hyperlinks')) {
    const { ref, location } = link.attributes;
    const target = part.findLink(link);
    if (target) sheet.link(parseRange(ref), location ? `${target}#${location}` : target);
  }
  for (const { attributes } of list('cols')) {
    const { hidden, outlineLevel, min, max } = attributes;
    if (isOn(hidden) && !Number(outlineLevel)) sheet.hideColumns(Number(min) - 1, Number(max) - 1);
  }
  for (const footer of list('headerFooter'))
    sheet.footers.push(...readFooter(unescapeText(ownText(footer)), sheet.name));
  hideRows(sheet, cells.hiddenRows, root, part);
}

/** A filter is a passing view, so the rows that it hides stay. */
function hideRows(sheet: Sheet, rows: number[], root: XmlElement, part: Part): void {
  if (rows.length === 0) return;
  const filtered = [root, ...part.related('table').map((table) => table.read())]
    .map((parent) => findChild(parent, 'autoFilter'))
    .filter((filter) => findChild(filter, 'filterColumn'))
    .map((filter) => parseRange(filter?.attributes.ref));
  for (const row of rows) {
    if (!filtered.some((range) => row >= range.row && row <= range.lastRow))
      sheet.hiddenRows.add(row);
  }
}

function readComments(
  sheet: Sheet,
  part: Part,
  people: Map<string | undefined, string | undefined>,
): void {
  // Each thread has a note beside it, which repeats it for older versions of Excel.
  const threaded = new Set<string | undefined>();
  for (const comment of part
    .related('threadedComment')
    .flatMap((list) => findChildren(list.read(), 'threadedComment'))) {
    const { ref, personId } = comment.attributes;
    threaded.add(ref);
    sheet.comments.push({
      ...parseRange(ref),
      text: allText(findChild(comment, 'text')),
      author: people.get(personId),
    });
  }
  for (const notes of part.related('comments').map((list) => list.read())) {
    const authors = childElements(findChild(notes, 'authors')).map(allText);
    for (const note of findDescendants(notes, 'comment')) {
      const { ref, authorId } = note.attributes;
      if (threaded.has(ref)) continue;
      const content = readString(findChild(note, 'text'));
      const text = typeof content === 'string' ? content : content.map((run) => run.text).join('');
      sheet.comments.push({ ...parseRange(ref), text, author: authors[Number(authorId)] });
    }
  }
}

function readDrawing(sheet: Sheet, context: DrawingContext): void {
  const anchors = childElements(context.part.read()).flatMap((element) =>
    element.name === 'AlternateContent' ? childElements(childElements(element)[0]) : element,
  );
  const boxes = anchors.flatMap((anchor) => {
    const start = (name: string) => Number(ownText(findPath(anchor, 'from', name)));
    return readShapes(anchor, context).map(({ markdown }) => ({
      markdown,
      top: start('row'),
      left: start('col'),
    }));
  });
  for (const { markdown } of inReadingOrder(boxes)) sheet.drawings.push(markdown);
}
