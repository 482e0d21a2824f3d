import { htmlToMarkdown } from '../../sdk/text/html-to-markdown.js';
import { offload } from '../../sdk/text/offload.js';
import { StorageFormat, type Surroundings } from './storage-format.js';

export function mentionedPeople(storage: string): string[] {
  return new StorageFormat(storage).mentionedPeople();
}

export function storageToMarkdown(storage: string, around: Surroundings): string {
  const html = new StorageFormat(storage).toHtml(around);
  return htmlToMarkdown(html, { baseUrl: `${around.siteUrl}/` });
}

export const findPeople = offload(import.meta.url, mentionedPeople);
export const convertStorage = offload(import.meta.url, storageToMarkdown);
