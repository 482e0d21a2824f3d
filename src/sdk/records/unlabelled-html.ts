import { parseHtml, textContent } from '../text/html-tree.js';

// Fields of APIs and feeds seldom say whether they hold HTML, Markdown or plain text.

const MARKUP =
  /<\/(a|b|i|u|p|em|strong|span|div|h[1-6]|[uo]l|li|t[dhr]|table|pre|code|blockquote|su[bp]|font|section|article)>|<(p|br|hr) ?\/?>|<img\s/i;
const ENTITY =
  /&(#\d+|#x[\da-f]+|amp|lt|gt|quot|apos|nbsp|[lr][sd]quo|[mn]dash|hellip|[a-z](uml|acute|grave));/i;

const LONGEST_TITLE = 10_000;

export function hasMarkup(text: string): boolean {
  return MARKUP.test(text) || ENTITY.test(text);
}

/** Markdown may hold some HTML too, and would lose its lines if it were read as HTML. */
export function isHtml(text: string): boolean {
  if (!hasMarkup(text)) return false;
  if (/^\s*<[a-z]/i.test(text) && /<\/\w+>\s*$/.test(text)) return true;
  const isMarkdown = /`|^(#{1,6}|[-*]) |\]\(/m.test(text);
  return !isMarkdown && (MARKUP.test(text) || !text.includes('\n'));
}

export function oneLine(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}

/** The words of a title that is HTML. */
export function htmlToPlainLine(html: string): string {
  return oneLine(textContent(parseHtml(html.slice(0, LONGEST_TITLE))));
}

/** A title on one line, without the markup that it may hold. */
export function plainTitle(text: string): string {
  return hasMarkup(text) ? htmlToPlainLine(text) : oneLine(text);
}

/** An absolute http or https URL. Any other scheme is unsafe to show as a link. */
export function webUrl(link: unknown, base?: string): string | undefined {
  if (typeof link !== 'string' || !link.trim() || !URL.canParse(link, base)) return undefined;
  const url = new URL(link, base);
  return /^https?:$/.test(url.protocol) ? url.href : undefined;
}
