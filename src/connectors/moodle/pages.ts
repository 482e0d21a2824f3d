import { text } from 'node:stream/consumers';
import { z } from 'zod';
import { escapeMarkdown } from '../../sdk/text/markdown.js';
import type { Item } from '../../sdk/contract/connector.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import { renderDiscussion } from '../../sdk/records/discussion.js';
import type { MoodleApi } from './api.js';
import type { Module } from './courses.js';
import { toMarkdown, plainName, timeOf } from './text.js';
import { ConnectorError } from '../../base/errors.js';

const entry = z.object({
  title: plainName,
  href: z.string(),
  hidden: z.coerce.number().default(0),
});
const structureSchema = z.array(entry.partial().extend({ subitems: z.array(entry).default([]) }));

export const partsSchema = z.array(z.object({ url: z.string(), heading: z.string().optional() }));
type Parts = z.infer<typeof partsSchema>;

/** Moodle serves a page, and each chapter of a book, as an `index.html` of no size. */
const textFiles = ({ contents }: Module) =>
  contents.filter(({ filename, filesize }) => filename === 'index.html' && !filesize);

function parseBookStructure({ contents }: Module) {
  const json = contents.find(({ type }) => type === 'content')?.content ?? '[]';
  return structureSchema.parse(JSON.parse(json));
}

/** In reading order, without those that are hidden from students. */
function chaptersOf(book: Module): Parts {
  const urls = new Map(textFiles(book).map((file) => [`${file.filepath}index.html`, file.fileurl]));
  const entries = parseBookStructure(book).flatMap((chapter) => [
    { ...chapter, level: '##' },
    ...chapter.subitems.map((subchapter) => ({ ...subchapter, level: '###' })),
  ]);
  return entries.flatMap(({ title = '', href, hidden, level }) => {
    const url = urls.get(`/${href}`);
    return url && !hidden ? [{ url, heading: `${level} ${escapeMarkdown(title)}` }] : [];
  });
}

/** A page or a whole book. */
export function pageItem(module: Module): Item {
  const files = textFiles(module);
  const parts =
    module.modname === 'book' ? chaptersOf(module) : files.map(({ fileurl }) => ({ url: fileurl }));
  const times = files.map(({ timemodified }) => timemodified ?? 0);
  return {
    ...module.described,
    fingerprint: fingerprintOf(module.name, parts, times),
    mediaType: 'text/markdown',
    updatedAt: timeOf(Math.max(0, ...times)),
    locator: { parts },
  };
}

export async function pageText(api: MoodleApi, title: string, parts: Parts): Promise<string> {
  const sections: string[] = [];
  for (const { url, heading } of parts) {
    const html = await text(await api.download(url));
    // Moodle saves no page or chapter without content.
    if (html === '') throw new ConnectorError('remote', 'Moodle answered a download with no text.');
    // Moodle puts numbered titles before the div that holds a chapter's text.
    const own = html.replace(/^<h3>[^\n]*?<\/h[34]>(?=<div)/, '');
    sections.push(heading ?? '', (await toMarkdown(api, own, url)).trim());
  }
  return renderDiscussion({ title, body: sections.filter(Boolean).join('\n\n') });
}
