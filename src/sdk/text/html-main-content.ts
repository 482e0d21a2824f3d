import { findArticle, findGenre } from './html-article.js';
import { isMain, withoutFurniture } from './html-furniture.js';
import { measure } from './html-measure.js';
import { findAll, parseHtml, type HtmlElement } from './html-tree.js';

/** A page with less text than this may be an empty frame that a script fills. */
const MIN_TEXT = 500;
/** The share of a page's unlinked text that `<main>` must hold to be believed. */
const MAIN_SHARE = 0.6;

/** The page without what surrounds its content, or the whole page where that would leave nothing. */
export function findMainContent(page: HtmlElement, html: string): HtmlElement {
  const cleaned = withoutFurniture(withNoscript(page, html));
  if (measure(cleaned).text === 0) return page;
  const mains = { ...cleaned, children: findAll(cleaned, isMain) };
  const content = unlinked(mains) > unlinked(cleaned) * MAIN_SHARE ? mains : cleaned;
  const genre = findGenre(page, html);
  return (genre && findArticle(content, genre)) || content;
}

/** Forums that scripts draw put their posts in `<noscript>`. Other pages put only a complaint there. */
function withNoscript(page: HtmlElement, html: string): HtmlElement {
  if (measure(page).prose >= MIN_TEXT || !html.includes('<noscript')) return page;
  const fallback = parseHtml(html, { showsNoscript: true });
  return measure(fallback).text >= measure(page).text + MIN_TEXT ? fallback : page;
}

function unlinked(element: HtmlElement): number {
  const { text, linked } = measure(element);
  return text - linked;
}
