import { escapeInline, escapeLineStarts } from '../../../../sdk/text/markdown.js';
import { toOneLine } from './rich-text.js';

export interface Paragraph {
  /** Inline Markdown. */
  text: string;
  level?: number;
  /** A bullet, or the number at which the list starts. */
  marker?: 'bullet' | number;
}

export function paragraphsToMarkdown(paragraphs: readonly Paragraph[]): string {
  let markdown = '';
  let open: { level: number; width: number; marker: Paragraph['marker']; count: number }[] = [];
  for (const { text, level = 0, marker } of paragraphs) {
    if (!text) continue;
    const lines = escapeLineStarts(text);
    if (marker === undefined) {
      markdown += `\n\n${lines}`;
      open = [];
      continue;
    }
    const gap = open.length > 0 ? '\n' : '\n\n';
    const sibling = open.find((item) => item.level === level && item.marker === marker);
    const count = sibling ? sibling.count + 1 : 0;
    const label = marker === 'bullet' ? '- ' : `${marker + count}. `;
    open = open.filter((item) => item.level < level);
    const indent = ' '.repeat(open.reduce((sum, item) => sum + item.width, 0));
    open.push({ level, width: label.length, marker, count });
    const hanging = `\n${indent}${' '.repeat(label.length)}`;
    markdown += gap + indent + label + lines.replaceAll('\n', hanging);
  }
  return markdown.trimStart();
}

/** For a title or a table's cell, where no list can stand. */
export function paragraphsToLines(paragraphs: readonly Paragraph[]): string {
  return paragraphs
    .map(({ text }) => text)
    .filter(Boolean)
    .join('\n');
}

export function plainParagraph(text: string | undefined): string {
  return escapeLineStarts(escapeInline(toOneLine(text ?? '')));
}

/** `place` says what the comment is about, such as a cell. */
export function toComment(text: string, author?: string, place?: string): string {
  if (!text.trim()) return '';
  // Excel starts a note with its author's name.
  const words = author && text.startsWith(`${author}:`) ? text.slice(author.length + 1) : text;
  const label = ['Comment', place && `on ${place}`, author && `by ${escapeInline(author)}`];
  return toOneLine(`> ${label.filter(Boolean).join(' ')}: ${escapeInline(words)}`);
}

export function joinBlocks(blocks: readonly (string | undefined)[]): string {
  return blocks.filter(Boolean).join('\n\n');
}

/** Each text once, under a heading of its own. */
export function toFooterSection(texts: Iterable<string>): string {
  const section = joinBlocks([...new Set(texts)]);
  return section && `## Headers and footers\n\n${section}`;
}
