import { childElements, findChild } from '../../../../../sdk/text/xml-tree.js';
import { attribute, findChildren } from '../../office/elements.js';
import { splitXml } from '../../office/xml-stream.js';
import { ZipPackage } from '../../office/zip-package.js';
import type { Reading } from '../../reader.js';
import type { Block } from '../blocks.js';
import { TextDocument } from '../text-document.js';
import { readFlow } from './body.js';
import { readChunk } from './chunks.js';
import { readLists } from './lists.js';
import type { DocxFile, Part } from './part.js';
import { isOn } from './properties.js';
import { Styles } from './styles.js';

const MAX_EMBEDDING_DEPTH = 3;

export async function read(bytes: Buffer): Promise<Reading> {
  const document = new TextDocument();
  return document.toReading(await readPackage(new ZipPackage(bytes), document, 0));
}

async function readPackage(
  zip: ZipPackage,
  document: TextDocument,
  depth: number,
): Promise<Block[]> {
  const path = zip.findRelated('', 'officeDocument') ?? 'word/document.xml';
  const relationships = zip.relationships(path);
  const findPath = (type: string) =>
    [...relationships.values()].find((related) => related.type === type)?.target ??
    `word/${type}.xml`;
  const file: DocxFile = {
    zip,
    document,
    styles: new Styles(readOptional(zip, document, findPath('styles'))),
    lists: readLists(readOptional(zip, document, findPath('numbering'))),
    notes: new Map(),
    noteMarks: new Map(),
    chunks: new Map(),
    sections: [],
  };
  for (const kind of ['footnote', 'endnote', 'comment'])
    loadNotes(file, kind, findPath(`${kind}s`));

  const readInner = (bytes: Buffer) =>
    readPackage(new ZipPackage(bytes, zip.usage), document, depth + 1);
  for (const { type, target } of relationships.values()) {
    if (type.toLowerCase() !== 'afchunk' || depth >= MAX_EMBEDDING_DEPTH) continue;
    const blocks = await readChunk(target, file, readInner);
    if (blocks) file.chunks.set(target, blocks);
  }

  const part = { file, relationships };
  const body = readFlow(splitXml(zip.text(path) ?? '', 'body').children, part);
  readRemainingComments(file);
  const settings = readOptional(zip, document, findPath('settings'));
  readMargins(part, isOn(findChild(settings, 'evenAndOddHeaders')));
  return body;
}

function readOptional(zip: ZipPackage, document: TextDocument, path: string) {
  return document.tolerate('A damaged part', path, () => zip.xml(path));
}

function loadNotes(file: DocxFile, kind: string, path: string): void {
  const part = { file, relationships: file.zip.relationships(path) };
  for (const element of findChildren(readOptional(file.zip, file.document, path), kind)) {
    file.notes.set(`${kind} ${attribute(element, 'id')}`, { element, part });
  }
}

/** Some programs write comments and replies without a mark in the text. */
function readRemainingComments({ notes, document }: DocxFile): void {
  for (const { element, part } of notes.values()) {
    if (element.name !== 'comment') continue;
    document.addComment(readFlow(childElements(element), part), attribute(element, 'author'));
  }
}

/** A file keeps the headers of first and even pages even where they are switched off. */
function readMargins({ file, relationships }: Part, hasEvenPages: boolean): void {
  const hasTitlePage = file.sections.some((section) => isOn(findChild(section, 'titlePg')));
  const seen = new Set<string>();
  for (const reference of file.sections.flatMap(childElements)) {
    const related = relationships.get(attribute(reference, 'id'));
    const pages = attribute(reference, 'type');
    if (!related || !/^(header|footer)Reference$/.test(reference.name) || seen.has(related.target))
      continue;
    if ((pages === 'first' && !hasTitlePage) || (pages === 'even' && !hasEvenPages)) continue;
    seen.add(related.target);
    const root = readOptional(file.zip, file.document, related.target);
    if (!file.zip.has(related.target)) file.document.addUnread('A missing part', related.target);
    const blocks = readFlow(childElements(root), {
      file,
      relationships: file.zip.relationships(related.target),
    });
    file.document.addMargin(reference.name === 'headerReference' ? 'Header' : 'Footer', blocks);
  }
}
