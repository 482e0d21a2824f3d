import { posix } from 'node:path';
import { unescape } from 'node:querystring';
import { ContentError, messageOf } from '../../../base/errors.js';
import { htmlToMarkdown } from '../../../sdk/text/html-to-markdown.js';
import type { Warning } from '../extraction.js';
import { allText, attribute, findDescendants } from './office/elements.js';
import { ZipPackage } from './office/zip-package.js';
import { metadataText, type FileContent, type Reading } from './reader.js';

/** A book's chapters in reading order, each read as HTML. A damaged chapter fails alone. */
export function read({ bytes }: FileContent): Reading {
  const book = new ZipPackage(bytes);
  const [rootFile] = findDescendants(book.xml('META-INF/container.xml'), 'rootfile');
  const packagePath = attribute(rootFile, 'full-path') ?? '';
  const contents = book.xml(packagePath);
  if (!contents) throw new Error('it has no list of chapters');

  const paths = new Map(
    findDescendants(contents, 'item').map(({ attributes: { id, href = '' } }) => [
      id,
      posix.join(posix.dirname(packagePath), unescape(href)),
    ]),
  );
  const spine = findDescendants(contents, 'itemref').map(
    ({ attributes: { idref = '' } }) => paths.get(idref) ?? idref,
  );
  refuseProtected(book, new Set(spine));

  const chapters: string[] = [];
  const warnings: Warning[] = [];
  for (const path of new Set(spine)) {
    try {
      chapters.push(readChapter(book, path));
    } catch (error) {
      if (error instanceof ContentError) throw error;
      const message = `The chapter ${metadataText(path)} could not be read: ${messageOf(error)}.`;
      warnings.push({ code: 'unread_part', message });
    }
  }
  if (chapters.length === 0 && warnings.length > 0) throw new Error('no chapter can be read');
  const title = metadataText(allText(findDescendants(contents, 'title')[0]));
  return {
    markdown: chapters.filter(Boolean).join('\n\n'),
    mediaType: 'application/epub+zip',
    metadata: title ? { title } : {},
    warnings,
  };
}

function readChapter(book: ZipPackage, path: string): string {
  if (/\.(?:jpe?g|png|gif|webp|svg)$/i.test(path)) throw new Error('it is a picture');
  const html = book.text(path);
  if (html === undefined) throw new Error('the book lacks it');
  return htmlToMarkdown(html, { acceptChanges: true });
}

/** Books without copy protection list their fonts as encrypted too. */
function refuseProtected(book: ZipPackage, chapters: Set<string>): void {
  const references = findDescendants(book.xml('META-INF/encryption.xml'), 'CipherReference');
  if (references.some(({ attributes }) => chapters.has(unescape(attributes.URI ?? '')))) {
    throw new ContentError('encrypted', 'The book is copy-protected. Use a copy that is not.');
  }
}
