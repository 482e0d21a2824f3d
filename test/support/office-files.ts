// Workbooks and presentations with the XML that a test gives them.
import { convert } from '../../src/engine/extraction/convert.js';
import { zip } from './generated-files.js';

const OPEN_XML = 'http://schemas.openxmlformats.org';
const RELATED = `${OPEN_XML}/officeDocument/2006/relationships`;

export async function readFile(name: string, bytes: Buffer | string) {
  const { markdown, warnings = [] } = await convert(Buffer.from(bytes), { name, maxChars: null });
  return { text: markdown.toString(), warnings: warnings.map(({ message }) => message) };
}

/** Each is `[type, target]`, and has the id `r` and its index. */
export function relationships(...entries: string[][]): string {
  const list = entries.map(([type, target], index) => {
    const mode = type === 'hyperlink' ? ' TargetMode="External"' : '';
    return `<Relationship Id="r${index}" Type="${RELATED}/${type}" Target="${target}"${mode}/>`;
  });
  return `<Relationships xmlns="${OPEN_XML}/package/2006/relationships">${list.join('')}</Relationships>`;
}

function openXml(main: string, type: string, parts: Record<string, string>): Buffer {
  return zip({
    '[Content_Types].xml':
      `<Types xmlns="${OPEN_XML}/package/2006/content-types"><Override PartName="/${main}" ` +
      `ContentType="application/vnd.openxmlformats-officedocument.${type}.main+xml"/></Types>`,
    '_rels/.rels': relationships(['officeDocument', main]),
    ...parts,
  });
}

/** One sheet called Data. `settings` and `moreSheets` go into the workbook's part. */
export function workbook(sheet: string, { settings = '', moreSheets = '', parts = {} } = {}) {
  return openXml('xl/workbook.xml', 'spreadsheetml.sheet', {
    'xl/workbook.xml':
      `<workbook xmlns="${OPEN_XML}/spreadsheetml/2006/main" xmlns:r="${RELATED}">${settings}` +
      `<sheets><sheet name="Data" r:id="r0"/>${moreSheets}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relationships(
      ['worksheet', 'sheet.xml'],
      ['styles', 'styles.xml'],
    ),
    'xl/sheet.xml': `<worksheet>${sheet}</worksheet>`,
    ...parts,
  });
}

export function presentation(slides: string[], parts = {}) {
  const ids = slides.map((_, index) => `<p:sldId id="${256 + index}" r:id="r${index}"/>`);
  return openXml('ppt/presentation.xml', 'presentationml.presentation', {
    'ppt/presentation.xml':
      `<p:presentation xmlns:p="${OPEN_XML}/presentationml/2006/main" xmlns:r="${RELATED}">` +
      `<p:sldIdLst>${ids.join('')}</p:sldIdLst></p:presentation>`,
    'ppt/_rels/presentation.xml.rels': relationships(
      ...slides.map((_, index) => ['slide', `${index}.xml`]),
    ),
    ...Object.fromEntries(slides.map((slide, index) => [`ppt/${index}.xml`, slide])),
    ...parts,
  });
}

export function openDocument(kind: string, body: string, styles = '', parts = {}) {
  return zip({
    mimetype: `application/vnd.oasis.opendocument.${kind}`,
    'content.xml':
      `<office:document-content><office:automatic-styles>${styles}</office:automatic-styles>` +
      `<office:body><office:${kind}>${body}</office:${kind}></office:body></office:document-content>`,
    ...parts,
  });
}
