import { z } from 'zod';
import type { UncountedChunk } from '../documents/chunk-views.js';
import type { DocumentView } from '../documents/document.schemas.js';
import { toCitation } from '../search/citation.js';
import type { Hits } from '../search/search.schemas.js';

// Clients cut a tool's answer at about 25,000 tokens, and it is sent both as text and as JSON.

const MAX_SEARCH_CHARS = 20_000;
const MAX_PASSAGE_CHARS = 4000;
const MAX_LABEL_CHARS = 300;
const MAX_URL_CHARS = 2000;
const MAX_FETCH_CHARS = 20_000;
const MAX_WARNINGS = 5;
const SOUGHT_CHARS = 200;

export const searchAnswer = z.object({
  results: z.array(
    z.object({
      id: z.string().describe('Pass this id to `fetch` to read the text around the passage'),
      documentId: z.string(),
      title: z.string(),
      citation: z.string().describe('The title, headings and page'),
      url: z.string().nullable().describe('A link to the page or heading'),
      updatedAt: z.string().nullable(),
      text: z.string(),
    }),
  ),
  warnings: z.array(z.string()),
});

export const fetchAnswer = z.object({
  id: z.string(),
  title: z.string(),
  url: z.string().nullable(),
  updatedAt: z.string().nullable(),
  text: z.string(),
  offset: z.int().describe('Where in the document the text starts'),
  nextOffset: z.int().nullable().describe('Null at the end of the document'),
  warnings: z.array(z.string()).describe('The parts of the document that could not be read'),
});

export const sourcesAnswer = z.object({
  sources: z.array(
    z.object({ id: z.string(), name: z.string(), type: z.string(), knowledgeBase: z.string() }),
  ),
  hasMore: z.boolean(),
});

/** Moves an index off the middle of a surrogate pair. */
function toBoundary(text: string, index: number): number {
  return /[\udc00-\udfff]/.test(text.charAt(index)) ? index - 1 : index;
}

function clip(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, toBoundary(text, most))}…` : text;
}

export const toLabel = (text: string) => clip(text, MAX_LABEL_CHARS);
const toLink = (url: string | null) => (url && url.length <= MAX_URL_CHARS ? url : null);

/** A long passage is cut around its first match. */
function toPassage({ chunk: { text }, highlights }: Hits['data'][number]): string {
  if (text.length <= MAX_PASSAGE_CHARS) return text;
  const from = toBoundary(text, Math.max(0, (highlights?.[0]?.start ?? 0) - MAX_PASSAGE_CHARS / 4));
  return (from > 0 ? '…' : '') + clip(text.slice(from), MAX_PASSAGE_CHARS);
}

export function toSearchAnswer({ data, mode, warnings }: Hits): z.infer<typeof searchAnswer> {
  const all = data.map((hit) => ({
    // Only the keyword index knows a passage's document by its id.
    id: mode === 'semantic' ? hit.chunk.documentId : hit.id,
    documentId: hit.chunk.documentId,
    title: toLabel(hit.chunk.title),
    citation: toLabel(toCitation(hit.chunk)),
    url: toLink(hit.chunk.citationUrl),
    updatedAt: hit.chunk.updatedAt,
    text: toPassage(hit),
  }));
  let chars = 0;
  const results = all.filter(
    (result, index) => (chars += JSON.stringify(result).length) <= MAX_SEARCH_CHARS || index === 0,
  );
  const messages = warnings.map(({ message }) => message);
  if (results.length < all.length) {
    messages.push(
      `${all.length - results.length} lower-ranked passages were left out to keep the answer short.`,
    );
  }
  return { results, warnings: messages };
}

/** A chunk may start with what the text has elsewhere, such as a table's header, so its end is sought. */
function findStart(text: string, passage: UncountedChunk | undefined): number {
  if (!passage || text.length <= MAX_FETCH_CHARS) return 0;
  const whole = text.indexOf(passage.text);
  const found = whole >= 0 ? whole : text.indexOf(passage.text.slice(-SOUGHT_CHARS));
  return Math.max(0, found - MAX_FETCH_CHARS / 4);
}

export function toFetchAnswer(
  document: DocumentView & { text: string },
  passage: UncountedChunk | undefined,
  offset = findStart(document.text, passage),
): z.infer<typeof fetchAnswer> {
  const { text } = document;
  const start = toBoundary(text, Math.min(offset, text.length));
  const end = toBoundary(text, start + MAX_FETCH_CHARS);
  return {
    id: document.id,
    title: toLabel(document.title),
    url: toLink(passage?.citationUrl ?? document.url),
    updatedAt: document.updatedAt,
    text: text.slice(start, end),
    offset: start,
    nextOffset: end < text.length ? end : null,
    warnings: document.warnings.slice(0, MAX_WARNINGS).map(({ message }) => toLabel(message)),
  };
}
