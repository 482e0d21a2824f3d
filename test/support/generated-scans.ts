// Small pictures of text, as PDFs and images. OCR reads each in a fraction of a second.
import { crc32, deflateSync } from 'node:zlib';
import { PDFiumLibrary } from '@hyzyla/pdfium';
import { assemblePdf } from './assemble-pdf.js';

const PAGE = { width: 288, height: 72 };
const SCALE = 3;
let library;

/** Each page is `{ text }`, `{ picture }` or both. */
export function pdfOfPages(pages, { width, height } = PAGE): Buffer {
  const objects = ['<< /Type /Catalog /Pages 2 0 R >>', ''];
  const add = (object) => `${objects.push(object)} 0 R`;
  const stream = (keys, data) =>
    add(`<< ${keys} /Length ${data.length} >>\nstream\n${data}\nendstream`);
  const font = add('<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>');
  const kids = pages.map(({ text, picture }) => {
    const image =
      picture &&
      stream(
        `/Subtype /Image /Width ${picture.width} /Height ${picture.height} ` +
          '/ColorSpace /DeviceGray /BitsPerComponent 8 /Filter /FlateDecode',
        deflateSync(picture.data).toString('latin1'),
      );
    const drawn = image ? `q ${width} 0 0 ${height} 0 0 cm /I Do Q ` : '';
    const written = text ? `BT /F 12 Tf 12 32 Td (${text}) Tj ET` : '';
    return add(
      `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 ${width} ${height}] ` +
        `/Contents ${stream('', drawn + written)} /Resources << /Font << /F ${font} >> ` +
        `${image ? `/XObject << /I ${image} >>` : ''} >> >>`,
    );
  });
  objects[1] = `<< /Type /Pages /Kids [${kids.join(' ')}] /Count ${kids.length} >>`;
  return assemblePdf(objects);
}

/** Grey pixels, one byte each. */
export async function pictureOf(text) {
  library ??= PDFiumLibrary.init();
  const document = await (await library).loadDocument(pdfOfPages([{ text }]));
  const { width, height, data } = await document
    .getPage(0)
    .render({ scale: SCALE, colorSpace: 'Gray' });
  document.destroy();
  return { width, height, data: Buffer.from(data) };
}

export async function scanOf(...texts) {
  const pages = [];
  for (const text of texts) pages.push({ picture: await pictureOf(text) });
  return pdfOfPages(pages);
}

function uint32(value) {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

export function png({ width, height, data }): Buffer {
  const chunk = (type, ...parts) => {
    const body = Buffer.concat([Buffer.from(type), ...parts]);
    return [uint32(body.length - 4), body, uint32(crc32(body))];
  };
  const rows = [];
  for (let at = 0; at < data.length; at += width) {
    rows.push(Buffer.alloc(1), data.subarray(at, at + width));
  }
  return Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    ...chunk('IHDR', uint32(width), uint32(height), Buffer.from([8, 0, 0, 0, 0])),
    ...chunk('IDAT', deflateSync(Buffer.concat(rows))),
    ...chunk('IEND'),
  ]);
}

export function tiff(pictures): Buffer {
  const parts = [Buffer.from('MM\0*'), uint32(8)];
  let offset = 8;
  pictures.forEach(({ width, height, data }, index) => {
    const dataAt = offset + 2 + 8 * 12 + 4;
    const tags = { 256: width, 257: height, 258: 8, 259: 1, 262: 1, 273: dataAt, 278: height };
    const entries = Object.entries({ ...tags, 279: data.length }).flatMap(([tag, value]) =>
      [Number(tag) * 0x10000 + 4, 1, value].map(uint32),
    );
    offset = dataAt + data.length;
    parts.push(Buffer.from([0, 8]), ...entries, uint32(pictures[index + 1] ? offset : 0), data);
  });
  return Buffer.concat(parts);
}
