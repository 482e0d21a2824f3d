// Text documents from a few lines of their markup.
import { readFileSync } from 'node:fs';
import { zip } from './generated-files.js';

const OPEN_XML = 'http://schemas.openxmlformats.org';
const RELATIONSHIPS = `${OPEN_XML}/officeDocument/2006/relationships`;
const WORD_NAMESPACES =
  `xmlns:w="${OPEN_XML}/wordprocessingml/2006/main" xmlns:r="${RELATIONSHIPS}" ` +
  `xmlns:m="${OPEN_XML}/officeDocument/2006/math" xmlns:v="urn:schemas-microsoft-com:vml"`;

export const run = (text: string, properties = '') =>
  `<w:r><w:rPr>${properties}</w:rPr><w:t xml:space="preserve">${text}</w:t></w:r>`;

export const paragraph = (content: string, properties = '') =>
  `<w:p><w:pPr>${properties}</w:pPr>${content.startsWith('<') ? content : run(content)}</w:p>`;

export const wordPart = (root: string, content: string) =>
  `<w:${root} ${WORD_NAMESPACES}>${content}</w:${root}>`;

function relationships(targets: [type: string, target: string][]): string {
  const entries = targets.map(
    ([type, target]) =>
      `<Relationship Id="${target}" Type="${RELATIONSHIPS}/${type}" Target="${target}"/>`,
  );
  return `<Relationships xmlns="${OPEN_XML}/package/2006/relationships">${entries.join('')}</Relationships>`;
}

/** A part's name is its id, and gives its type: `header1.xml` is a header, `chunk.rtf` a chunk. */
export function docxWith(body: string, parts: Record<string, string | Buffer> = {}): Buffer {
  const toType = (name: string) => name.replace(/\d*\.\w+$/, '').replace('chunk', 'aFChunk');
  return zip({
    '[Content_Types].xml':
      `<Types xmlns="${OPEN_XML}/package/2006/content-types"><Override PartName="/word/document.xml" ` +
      'ContentType="application/vnd.openxmlformats-officedocument.wordprocessingml.document.main+xml"/></Types>',
    '_rels/.rels': relationships([['officeDocument', 'word/document.xml']]),
    'word/document.xml': wordPart('document', `<w:body>${body}</w:body>`),
    'word/_rels/document.xml.rels': relationships(
      Object.keys(parts).map((name) => [toType(name), name]),
    ),
    ...Object.fromEntries(
      Object.entries(parts).map(([name, content]) => [`word/${name}`, content]),
    ),
  });
}

export function odtWith(text: string, parts: Record<string, string> = {}): Buffer {
  return zip({
    mimetype: 'application/vnd.oasis.opendocument.text',
    'content.xml': `<office:document-content><office:body><office:text>${text}</office:text></office:body></office:document-content>`,
    ...parts,
  });
}

/** An object that holds a sum: a doc's container, with that equation moved to its top level. */
export function equationObject(): Buffer {
  const doc = readFileSync('test/fixtures/files/site-rules.doc');
  const root = doc.lastIndexOf('Root Entry', undefined, 'utf16le');
  const equation = doc.indexOf('Equation Native', 0, 'utf16le');
  doc.writeUInt32LE((equation - root) / 128, root + 76);
  return doc;
}
