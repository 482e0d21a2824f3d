import { ContentError } from '../../base/errors.js';

// Rich-text trees become HTML first, so that one converter does all escaping, lists and tables.

const MAX_DEPTH = 100;

export function checkDepth(depth: number): void {
  if (depth <= MAX_DEPTH) return;
  throw new ContentError('corrupt', `The content is nested more than ${MAX_DEPTH} levels deep.`);
}

export function escapeHtml(text: string): string {
  const entities: Record<string, string> = {
    '&': '&amp;',
    '<': '&lt;',
    '>': '&gt;',
    '"': '&quot;',
  };
  return text.replace(/[&<>"]/g, (character) => entities[character] ?? character);
}

export function tag(
  name: string,
  html: string,
  attributes: Record<string, string | number | undefined> = {},
): string {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  const spelled = given.map(([key, value]) => ` ${key}="${escapeHtml(String(value))}"`);
  return `<${name}${spelled.join('')}>${html}</${name}>`;
}

export function link(href: string | null | undefined, html = ''): string {
  return href ? tag('a', html || escapeHtml(href), { href }) : html;
}

export function codeBlock(code: string, language?: string): string {
  const name = language && /^[\w+#-]+$/.test(language) ? `language-${language}` : undefined;
  return tag('pre', tag('code', escapeHtml(code), { class: name }));
}

/** A paragraph that names what follows, such as a panel or a folded section. */
export function caption(text: string | undefined): string {
  return text ? tag('p', tag('strong', escapeHtml(text))) : '';
}

export function task(isDone: boolean, html: string): string {
  return tag('li', `${isDone ? '☑' : '☐'} ${html}`);
}
