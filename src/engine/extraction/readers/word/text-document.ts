import { ContentError } from '../../../../base/errors.js';
import { escapeInline } from '../../../../sdk/text/markdown.js';
import { tooLarge } from '../office/errors.js';
import type { Reading } from '../reader.js';
import { blocksToLines, blocksToMarkdown, type Block } from './blocks.js';
import { Bookmarks } from './links.js';

export type Margin = 'Header' | 'Footer';

const MAX_WARNINGS = 20;
const MAX_NAME_CHARS = 100;
const MAX_CELLS = 5_000_000;

/** Gathers what stands apart from the running text, in every format of text document. */
export class TextDocument {
  readonly bookmarks = new Bookmarks();
  private readonly notes: string[] = [];
  private readonly comments: string[] = [];
  private readonly margins = { Header: new Set<string>(), Footer: new Set<string>() };
  private readonly rubies = new Set<string>();
  private readonly unread = new Set<string>();
  private cells = 0;

  /** Adds a footnote or an endnote, and returns the mark that refers to it. */
  addNote(blocks: Block[]): string {
    const mark = `[^${this.notes.length + 1}]`;
    this.notes.push(`${mark}: ${blocksToMarkdown(blocks).replace(/\n(?=.)/g, '\n    ')}`);
    return mark;
  }

  addComment(blocks: Block[], author = '', subject = ''): void {
    const text = blocksToLines(blocks).join(' ');
    const origin = `${author.trim() && ` by ${author.trim()}`}${subject && ` on “${subject}”`}`;
    if (text) this.comments.push(`Comment${escapeInline(origin.replace(/\s+/g, ' '))}: ${text}`);
  }

  addMargin(margin: Margin, blocks: Block[]): void {
    const kept = blocks.filter((block) => block.kind !== 'paragraph' || !block.holdsOnlyPageNumber);
    for (const line of blocksToLines(kept)) this.margins[margin].add(line);
  }

  /** A reading above a word, such as furigana, would break the sentence that holds the word. */
  addRuby(base: string, reading: string): void {
    if (base && reading) this.rubies.add(escapeInline(`${base} (${reading})`.replace(/\s+/g, ' ')));
  }

  /** `kind` starts a sentence. `name` is what the file calls the thing. */
  addUnread(kind: string, name = ''): void {
    const shown = Buffer.from(name.slice(0, MAX_NAME_CHARS).replace(/\p{Cc}/gu, '')).toString();
    if (this.unread.size < MAX_WARNINGS) {
      this.unread.add(`${kind}${shown && ` (${shown})`} could not be read.`);
    }
  }

  /** Reads something that the text can do without. Damage to it is only a warning. */
  tolerate<Result>(kind: string, name: string, read: () => Result): Result | undefined {
    try {
      return read();
    } catch (error) {
      rethrowLimit(error);
      this.addUnread(kind, name);
      return undefined;
    }
  }

  /** Call it before making the cells: a few bytes can ask for millions. */
  countCells(count: number): void {
    this.cells += count;
    if (this.cells > MAX_CELLS)
      throw tooLarge(`over ${MAX_CELLS.toLocaleString('en')} table cells`);
  }

  toReading(body: Block[]): Reading {
    const labelled = (label: string, lines: Set<string>, separator: string) =>
      lines.size > 0 ? `${label}: ${[...lines].join(separator)}` : '';
    const parts = [
      blocksToMarkdown(body),
      ...this.notes,
      ...this.comments,
      labelled('Readings', this.rubies, ', '),
      labelled('Header', this.margins.Header, ' / '),
      labelled('Footer', this.margins.Footer, ' / '),
    ];
    return {
      markdown: this.bookmarks.resolveLinks(parts.filter(Boolean).join('\n\n')),
      warnings: Array.from(this.unread, (message) => ({ code: 'unread_part', message })),
    };
  }
}

/** A limit that is passed in any part refuses the whole file. */
export function rethrowLimit(error: unknown): void {
  if (error instanceof ContentError && error.code === 'too_large') throw error;
}
