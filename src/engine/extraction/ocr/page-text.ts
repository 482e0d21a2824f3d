import { escapeMarkdown } from '../../../sdk/text/markdown.js';

interface Line {
  text: string;
  /** From 0 to 100. */
  confidence: number;
}

/** Below this, a line is mostly made up from a drawing, handwriting or another script. */
const MIN_CONFIDENCE = 50;
/** Fewer doubtful characters than this are specks, rules and logos. */
const MIN_LOST_CHARS = 20;
const BROKEN_WORD = /(\p{L}+)-\n(\p{Ll}+)/gu;

export interface PageText {
  markdown: string;
  /** How many characters were read well enough to keep, and how many were not. */
  kept: number;
  lost: number;
}

/** Paragraphs of recognised lines as Markdown, without the lines that OCR is unsure of. */
export function toPageText(paragraphs: { lines: Line[] }[]): PageText {
  const count = { kept: 0, lost: 0 };
  const texts = paragraphs.map(({ lines }) => {
    const sure: string[] = [];
    for (const { text, confidence } of lines) {
      const isSure = confidence >= MIN_CONFIDENCE;
      count[isSure ? 'kept' : 'lost'] += text.replace(/\s/g, '').length;
      if (isSure && text.trim()) sure.push(text.trim());
    }
    return sure.join('\n');
  });
  const text = joinBrokenWords(texts.filter(Boolean).join('\n\n'));
  return { markdown: escapeMarkdown(text), ...count };
}

export const hasLostText = ({ lost }: PageText): boolean => lost >= MIN_LOST_CHARS;

/** A hyphen at the end of a line stays only if the page spells the word with it elsewhere. */
function joinBrokenWords(text: string): string {
  return text.replace(BROKEN_WORD, (_, start: string, end: string) =>
    text.includes(`${start}-${end}`) ? `${start}-${end}` : start + end,
  );
}
