import { decodeText } from '../../../../../sdk/text/decode.js';
import { escapeInline } from '../../../../../sdk/text/markdown.js';
import { readRtf } from '../rtf/rtf.js';
import type { Block } from '../blocks.js';
import { rethrowLimit } from '../text-document.js';
import type { DocxFile } from './part.js';

/** An `altChunk` is a whole file that Word shows in its place. Undefined where it is unreadable. */
export async function readChunk(
  path: string,
  { zip, document }: DocxFile,
  readDocx: (bytes: Buffer) => Promise<Block[]>,
): Promise<Block[] | undefined> {
  try {
    const bytes = zip.bytes(path);
    if (!bytes) return undefined;
    const head = bytes.toString('latin1', 0, 1024);
    if (head.startsWith('PK\x03\x04')) return await readDocx(bytes);
    if (head.includes('{\\rtf')) return readRtf(bytes, document);
    if (/^MIME-Version:/im.test(head) || /\.mht(ml)?$/i.test(path))
      return await readWebArchive(bytes);
    const text = decodeText(bytes);
    if (/\.txt$/i.test(path)) return toParagraphs(text);
    if (/\.x?html?$/i.test(path) || /<(html|body|p|div|table)[\s>]/i.test(text))
      return await readHtml(text);
  } catch (error) {
    rethrowLimit(error);
  }
  return undefined;
}

async function readWebArchive(bytes: Buffer): Promise<Block[] | undefined> {
  const { simpleParser } = await import('mailparser');
  const { html, text } = await simpleParser(bytes, { skipHtmlToText: true, skipImageLinks: true });
  if (html) return readHtml(html);
  return text ? toParagraphs(text) : undefined;
}

async function readHtml(html: string): Promise<Block[]> {
  const { htmlToMarkdown } = await import('../../../../../sdk/text/html-to-markdown.js');
  return [{ kind: 'markdown', text: htmlToMarkdown(html).trim() }];
}

function toParagraphs(text: string): Block[] {
  return text
    .split(/[\r\n]+/)
    .map((line) => ({ kind: 'paragraph', text: escapeInline(line.trim()) }));
}
