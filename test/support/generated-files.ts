// The smallest valid files of the binary formats.
import { zipSync } from 'fflate';
import { assemblePdf } from './assemble-pdf.js';

const OPEN_XML = 'http://schemas.openxmlformats.org';
const RELATIONSHIPS = `${OPEN_XML}/officeDocument/2006/relationships`;
const ROWS = [
  ['name', 'city'],
  ['Zoë', 'Zürich'],
];

export function zip(parts: Record<string, string | Buffer>): Buffer {
  const entries = Object.entries(parts).map(([path, content]) => [path, Buffer.from(content)]);
  return Buffer.from(zipSync(Object.fromEntries(entries), { level: 1 }));
}

const relationship = (type: string, target: string) =>
  `<Relationships xmlns="${OPEN_XML}/package/2006/relationships">` +
  `<Relationship Id="r1" Type="${RELATIONSHIPS}/${type}" Target="${target}"/></Relationships>`;

function openXml(main: string, type: string, parts: Record<string, string | Buffer>): Buffer {
  return zip({
    '[Content_Types].xml':
      `<Types xmlns="${OPEN_XML}/package/2006/content-types"><Override PartName="/${main}" ` +
      `ContentType="application/vnd.openxmlformats-officedocument.${type}.main+xml"/></Types>`,
    '_rels/.rels': relationship('officeDocument', main),
    ...parts,
  });
}

export function docx(padding = Buffer.alloc(0)): Buffer {
  const namespace = `xmlns:w="${OPEN_XML}/wordprocessingml/2006/main"`;
  const paragraph = (text: string, style = '') =>
    `<w:p>${style}<w:r><w:t>${text}</w:t></w:r></w:p>`;
  const rows = ROWS.map(
    (cells) => `<w:tr>${cells.map((cell) => `<w:tc>${paragraph(cell)}</w:tc>`).join('')}</w:tr>`,
  );
  const heading = paragraph('Title', '<w:pPr><w:pStyle w:val="H1"/></w:pPr>');
  const document = `<w:document ${namespace}><w:body>${heading}<w:tbl>${rows.join('')}</w:tbl></w:body></w:document>`;
  return openXml('word/document.xml', 'wordprocessingml.document', {
    'word/document.xml': Buffer.concat([Buffer.from(document), padding]),
    'word/_rels/document.xml.rels': relationship('styles', 'styles.xml'),
    'word/styles.xml':
      `<w:styles ${namespace}><w:style w:type="paragraph" w:styleId="H1">` +
      '<w:name w:val="heading 1"/></w:style></w:styles>',
  });
}

export function xlsx(): Buffer {
  const namespace = `xmlns="${OPEN_XML}/spreadsheetml/2006/main"`;
  const cell = (text: string) => `<c t="inlineStr"><is><t>${text}</t></is></c>`;
  const rows = ROWS.map((cells) => `<row>${cells.map(cell).join('')}</row>`);
  return openXml('xl/workbook.xml', 'spreadsheetml.sheet', {
    'xl/workbook.xml':
      `<workbook ${namespace} xmlns:r="${RELATIONSHIPS}">` +
      '<sheets><sheet name="Cities" sheetId="1" r:id="r1"/></sheets></workbook>',
    'xl/_rels/workbook.xml.rels': relationship('worksheet', 'worksheets/sheet1.xml'),
    'xl/worksheets/sheet1.xml': `<worksheet ${namespace}><sheetData>${rows.join('')}</sheetData></worksheet>`,
  });
}

export function odt(): Buffer {
  const namespace = (name: string) =>
    `xmlns:${name}="urn:oasis:names:tc:opendocument:xmlns:${name}:1.0"`;
  return zip({
    mimetype: 'application/vnd.oasis.opendocument.text',
    'content.xml':
      `<office:document-content ${namespace('office')} ${namespace('text')}><office:body><office:text>` +
      '<text:h text:outline-level="1">Title</text:h><text:p>Text</text:p>' +
      '</office:text></office:body></office:document-content>',
  });
}

export function epub(): Buffer {
  return zip({
    mimetype: 'application/epub+zip',
    'META-INF/container.xml':
      '<container xmlns="urn:oasis:names:tc:opendocument:xmlns:container">' +
      '<rootfiles><rootfile full-path="book.opf"/></rootfiles></container>',
    'book.opf':
      '<package xmlns="http://www.idpf.org/2007/opf"><manifest>' +
      '<item id="c" href="c.xhtml" media-type="application/xhtml+xml"/></manifest>' +
      '<spine><itemref idref="c"/></spine></package>',
    'c.xhtml':
      '<html xmlns="http://www.w3.org/1999/xhtml"><body><h1>Chapter</h1><p>Text</p></body></html>',
  });
}

/** One page with one line. The encrypted form has keys that no password fits. */
export function pdf(text: string, { encrypted = false } = {}): Buffer {
  const stream = `BT /F 12 Tf 72 720 Td (${text}) Tj ET`;
  const key = `<${'ab'.repeat(32)}>`;
  const objects = [
    '<< /Type /Catalog /Pages 2 0 R >>',
    '<< /Type /Pages /Kids [3 0 R] /Count 1 >>',
    '<< /Type /Page /Parent 2 0 R /MediaBox [0 0 612 792] /Contents 4 0 R /Resources << /Font << /F 5 0 R >> >> >>',
    `<< /Length ${stream.length} >>\nstream\n${stream}\nendstream`,
    '<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>',
    `<< /Filter /Standard /V 1 /R 2 /P -4 /O ${key} /U ${key} >>`,
  ];
  return assemblePdf(objects, encrypted ? `/Encrypt 6 0 R /ID [${key} ${key}]` : '');
}
