import { findAll, parseHtml, type HtmlElement } from '../../sdk/text/html-tree.js';
import { webUrl } from '../../sdk/records/unlabelled-html.js';
import { offload } from '../../sdk/text/offload.js';

const FEED_TYPE = /^application\/((rss|atom|rdf)\+xml|feed\+json)/i;

export type WebPage = { feedUrl?: string; asksForPassword: boolean };

function isFeedLink({ name, attributes: { rel = '', type = '' } }: HtmlElement): boolean {
  return name === 'link' && /\b(alternate|feed)\b/i.test(rel) && FEED_TYPE.test(type);
}

/** What a page tells of its feed. Blogs list the feed of their comments too, sometimes first. */
export function readWebPage(html: string, url: string): WebPage {
  const page = parseHtml(html);
  const [base] = findAll(page, ({ name }) => name === 'base');
  const feeds = findAll(page, isFeedLink).map(({ attributes }) => attributes);
  const feed = feeds.find(({ title, href }) => !/comments/i.test(`${title} ${href}`)) ?? feeds[0];
  const inputs = findAll(page, ({ name }) => name === 'input');
  return {
    feedUrl: webUrl(feed?.href, webUrl(base?.attributes.href, url) ?? url),
    asksForPassword: inputs.some(({ attributes }) => attributes.type?.toLowerCase() === 'password'),
  };
}

export const inspectWebPage = offload(import.meta.url, readWebPage);

/** A password field alone proves nothing: many pages have one in a corner. */
export function isLoginRedirect(page: WebPage, askedUrl: string, finalUrl: string): boolean {
  const pathOf = (url: string) => new URL(url).pathname.replace(/\/$/, '');
  return page.asksForPassword && pathOf(askedUrl) !== pathOf(finalUrl);
}
