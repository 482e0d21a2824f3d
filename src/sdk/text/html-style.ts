import type { HtmlElement } from './html-tree.js';

const SCRIPT = /vertical-align\s*:\s*(sup|sub)/i;
const STRUCK = /text-decoration(?:-line)?\s*:[^;]*line-through/i;
const BOX = /(?:^|;)\s*display\s*:\s*(?:block|flex|grid|table|list-item)/i;
/** The shorthand `font` matches too: what it starts with is no font's name, and ends the outer font. */
const FONT = /(?:^|;)\s*font(?:-family)?\s*:\s*([^;,]+)/i;

/** The element that a `<span>` stands for by its style, as editors write them. */
export function findStyledName({ name, attributes }: HtmlElement): string | undefined {
  if (name !== 'span') return undefined;
  const { style = '' } = attributes;
  return SCRIPT.exec(style)?.[1]?.toLowerCase() ?? (STRUCK.test(style) ? 's' : undefined);
}

/** Whether its style sets it apart from the text on either side. */
export function isStyledAsBox({ attributes }: HtmlElement): boolean {
  return BOX.test(attributes.style ?? '');
}

/** The first font that the element itself asks for. */
export function findOwnFont({ attributes }: HtmlElement): string | undefined {
  return FONT.exec(attributes.style ?? '')?.[1] ?? attributes.face?.split(',')[0];
}
