import { z } from 'zod';
import { convertHtml } from '../../sdk/text/html-to-markdown.js';
import { renderTime } from '../../sdk/records/discussion.js';
import { htmlToPlainLine } from '../../sdk/records/unlabelled-html.js';
import type { MoodleApi } from './api.js';

/** Moodle gives even names as HTML. */
export const plainName = z.string().transform(htmlToPlainLine);

/** Moodle counts seconds, and writes 0 for never. */
export function timeOf(seconds: number | null | undefined): string | undefined {
  return seconds ? new Date(seconds * 1000).toISOString() : undefined;
}

export function dateOf(seconds: number | null | undefined): string | undefined {
  return renderTime(timeOf(seconds));
}

export function toMarkdown(
  api: MoodleApi,
  html: string | null | undefined,
  baseUrl?: string,
): Promise<string> {
  return convertHtml(api.forReaders(html ?? ''), {
    baseUrl: baseUrl && api.forReaders(baseUrl),
  });
}
