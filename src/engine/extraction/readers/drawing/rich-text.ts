import { escapeInline } from '../../../../sdk/text/markdown.js';
import { decodeSymbols } from '../../../../sdk/text/symbol-fonts.js';

export interface TextStyle {
  font?: string;
  script?: 'sup' | 'sub';
  isStruck?: boolean;
  isBold?: boolean;
  isHidden?: boolean;
  link?: string;
}

export interface TextRun extends TextStyle {
  text: string;
  /** The text is Markdown already, as an equation is. */
  isMarkdown?: boolean;
}

/** Inline Markdown. Of the styles, only those that change the meaning are kept. */
export function runsToMarkdown(runs: readonly TextRun[]): string {
  const groups: TextRun[] = [];
  for (const run of runs) {
    if (run.isHidden) continue;
    const text = decodeSymbols(run.text, run.font);
    const last = groups.at(-1);
    if (last && looksAlike(last, run)) last.text += text;
    else groups.push({ ...run, text });
  }
  return groups.map(toMarkdown).join('').trim();
}

function looksAlike(a: TextRun, b: TextRun): boolean {
  if (a.isMarkdown || b.isMarkdown) return false;
  return a.script === b.script && a.link === b.link && !a.isStruck === !b.isStruck;
}

function toMarkdown({ text, isMarkdown, script, isStruck, link }: TextRun): string {
  const words = text.trim();
  if (isMarkdown || !words) return text;
  let markdown = escapeInline(words);
  if (script) markdown = `<${script}>${markdown}</${script}>`;
  if (isStruck) markdown = `~~${markdown}~~`;
  if (link) markdown = toLink(markdown, link);
  return text.replace(words, () => markdown);
}

export function toLink(markdown: string, target: string): string {
  const address = target.replace(/[\s()<>\\|]/g, (mark) =>
    mark === '(' ? '%28' : mark === ')' ? '%29' : encodeURIComponent(mark),
  );
  return `[${markdown}](${address})`;
}

export function toScript(offset: number): TextStyle['script'] {
  if (!offset) return undefined;
  return offset > 0 ? 'sup' : 'sub';
}

export function toOneLine(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}
