import { escapeMarkdown } from '../text/markdown.js';

type FieldValue = string | number | null | undefined;

export interface Comment {
  author?: string | null;
  /** ISO 8601. */
  at?: string | null;
  /** What sets it apart, such as `internal note` or `on src/main.ts`. */
  note?: string | null;
  /** Markdown. */
  body?: string | null;
}

/** All is plain text but for the bodies. */
export interface Discussion {
  title: string;
  /** By label. Empty ones are left out. */
  fields?: Record<string, FieldValue | FieldValue[]>;
  /** Markdown. */
  body?: string | null;
  comments?: Comment[];
}

/** Plain text for a heading or list entry. */
export const inline = (text: string) => escapeMarkdown(text.replace(/\s+/g, ' ').trim());

function renderFields(fields: Discussion['fields'] = {}): string {
  const lines = Object.entries(fields).flatMap(([label, value]) => {
    const values = [value].flat().map((one) => inline(String(one ?? '')));
    const text = values.filter(Boolean).join(', ');
    return text ? [`- **${inline(label)}:** ${text}`] : [];
  });
  return lines.join('\n');
}

/** A code fence left open would swallow every comment after it. */
function selfContained(markdown: string | null | undefined): string {
  const text = (markdown ?? '').replace(/\r\n?/g, '\n').replace(/^\n+/, '').trimEnd();
  let open: string | undefined;
  for (const [, fence = '', rest = ''] of text.matchAll(/^ {0,3}(`{3,}|~{3,})(.*)$/gm)) {
    if (open === undefined && !rest.includes('`')) open = fence;
    else if (open !== undefined && fence.startsWith(open) && !rest.trim()) open = undefined;
  }
  return open ? `${text}\n${open}` : text;
}

/** `2024-03-01 12:30 UTC`, or nothing for what is no time. */
export function renderTime(at: string | number | null | undefined): string | undefined {
  const time = new Date(at ?? NaN);
  if (Number.isNaN(time.getTime())) return undefined;
  return `${time.toISOString().slice(0, 16).replace('T', ' ')} UTC`;
}

function renderComment({ author, at, note, body }: Comment): string {
  const byline = [inline(author ?? '') || 'Unknown author', renderTime(at)].filter(Boolean);
  const aside = note ? ` (${inline(note)})` : '';
  return `### ${byline.join(', ')}${aside}\n\n${selfContained(body)}`;
}

/** Oldest first. Where a time is missing, the given order is the only one known. */
function inOrder(comments: Comment[]): Comment[] {
  const timeOf = (comment: Comment) => Date.parse(comment.at ?? '');
  if (comments.some((comment) => Number.isNaN(timeOf(comment)))) return comments;
  return comments.toSorted((a, b) => timeOf(a) - timeOf(b));
}

/** Markdown for an issue, ticket, task or thread. Comments without text are left out. */
export function renderDiscussion({ title, fields, body, comments = [] }: Discussion): string {
  const spoken = inOrder(comments.filter((comment) => comment.body?.trim()));
  const sections = [
    `# ${inline(title) || 'Untitled'}`,
    renderFields(fields),
    selfContained(body),
    spoken.length > 0 ? '## Comments' : '',
    ...spoken.map(renderComment),
  ];
  return `${sections.filter(Boolean).join('\n\n')}\n`;
}
