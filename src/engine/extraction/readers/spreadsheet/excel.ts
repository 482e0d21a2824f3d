import { Part } from '../drawing/part.js';
import { CompoundFile } from '../office/compound-file.js';
import { readWithLibrary } from '../office/library.js';
import { ZipPackage } from '../office/zip-package.js';
import type { Reading } from '../reader.js';
import { readXls } from './xls.js';
import { readXlsx } from './xlsx.js';

const BINARY_WORKBOOK_WARNING =
  'The number formats, comments and links of a binary workbook are not read. Save it as .xlsx.';

/** Any generation of Excel. */
export async function read(bytes: Buffer): Promise<Reading> {
  if (bytes[0] === 0xd0) {
    const file = new CompoundFile(bytes);
    const stream = file.stream('Workbook') ?? file.stream('Book');
    if (!stream) throw new Error('it has no workbook');
    return readXls(stream);
  }
  const workbook = Part.findMain(new ZipPackage(bytes), 'xl/workbook.xml');
  if (!workbook.path.endsWith('.bin')) return readXlsx(workbook);
  return {
    markdown: await readWithLibrary(bytes),
    warnings: [{ code: 'unread_part', message: BINARY_WORKBOOK_WARNING }],
  };
}
