import { z } from 'zod';
import { escapeHtml, link, tag } from '../../sdk/records/markup.js';

const STYLES = { code: 'code', bold: 'strong', italic: 'em', strikethrough: 'del' };

export const richText = z.array(
  z.object({
    type: z.string().optional(),
    plain_text: z.string(),
    href: z.string().nullish(),
    annotations: z.record(z.string(), z.unknown()).optional(),
  }),
);
export type RichText = z.infer<typeof richText>;

export const plainText = (spans: RichText = []) => spans.map((span) => span.plain_text).join('');

export function richTextHtml(spans: RichText = []): string {
  const parts = spans.map(({ type, plain_text: text, href, annotations }) => {
    if (type === 'equation') return tag('code', escapeHtml(text));
    let html = escapeHtml(text).replaceAll('\n', '<br>');
    for (const [style, name] of Object.entries(STYLES)) {
      if (annotations?.[style] === true) html = tag(name, html);
    }
    return link(href, html);
  });
  return parts.join('');
}
