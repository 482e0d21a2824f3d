/** A chunk as a range of its document's Markdown, so that no text is stored twice. */
export interface ChunkSpan {
  /** Of the text, the headings and the count of equal chunks before it. Unique in a document. */
  hash: string;
  /** Offsets in UTF-8 bytes. */
  start: number;
  end: number;
  headings: string[];
  /** What makes a split block whole again: a table's header, a code fence. */
  before?: string;
  after?: string;
}

export function chunkText(markdown: Buffer, span: Omit<ChunkSpan, 'hash'>): string {
  return (span.before ?? '') + markdown.toString('utf8', span.start, span.end) + (span.after ?? '');
}
