import { z } from 'zod';
import type { HttpClient, HttpResponse } from '../../sdk/network/http.js';
import { shownUrl } from '../../sdk/network/request-url.js';
import { looksLikeHtml } from '../../sdk/network/response-body.js';
import { isSecretName } from '../../sdk/network/sent-secrets.js';
import { decodeText } from '../../sdk/text/decode.js';
import { ConnectorError } from '../../base/errors.js';
import type { Feed } from './feed.js';
import { readJsonFeed } from './json-feed.js';
import { isLoginRedirect, inspectWebPage } from './web-page.js';
import { convertXmlFeed } from './xml-feed.js';

const ACCEPT =
  'application/atom+xml, application/rss+xml, application/feed+json, application/xml;q=0.9, */*;q=0.5';

const SECOND_MS = 1000;

export const feedCursor = z.object({
  /** Only where the configured URL is a page that links to the feed. */
  feedUrl: z.string().optional(),
  etag: z.string().optional(),
  lastModified: z.string().optional(),
  /** The feed was read in the second of its last change, so another can have the same validators. */
  isUnsettled: z.boolean().optional(),
  keys: z.record(z.string(), z.string()).optional(),
});
export type FeedCursor = z.infer<typeof feedCursor>;
export type Reading = { feed: Feed; cursor?: FeedCursor };

/** The feed's own declaration outranks the header, which is often just the server's default. */
function textOf(response: HttpResponse): string {
  const start = response.bytes.toString('latin1', 0, 300);
  const declaresLegacy = /^\s*<\?xml[^>]*\sencoding\s*=\s*["'](?!utf)/i.test(start);
  return declaresLegacy ? decodeText(response.bytes) : response.text();
}

async function feedIn(response: HttpResponse): Promise<Feed | undefined> {
  const text = textOf(response);
  // A link such as `#top` would inherit the query, and with it the token of a private feed.
  const url = shownUrl(response.url);
  return /^\s*\{/.test(text) ? readJsonFeed(response.json(), url) : convertXmlFeed(text, url);
}

async function notAFeed(response: HttpResponse): Promise<ConnectorError> {
  const text = response.text();
  const url = shownUrl(response.url);
  if ((await inspectWebPage(text, url)).asksForPassword) {
    return new ConnectorError(
      'auth',
      `${url} is a login page, not a feed. Check the URL and auth.`,
    );
  }
  const other = text.trim() ? 'something other than RSS, Atom or JSON Feed' : 'an empty body';
  const found = looksLikeHtml(text) ? 'an HTML page, perhaps a login or error page' : other;
  return new ConnectorError(
    'remote',
    `${url} is not a feed: it answered with ${found}. Check the URL.`,
  );
}

async function toReading(response: HttpResponse, feedUrl?: string, known?: Feed): Promise<Reading> {
  const feed = known ?? (await feedIn(response));
  if (!feed) throw await notAFeed(response);
  const { etag, 'last-modified': lastModified, date } = response.headers;
  const isUnsettled =
    Math.abs(Date.parse(date ?? '') - Date.parse(lastModified ?? '')) <= SECOND_MS;
  // A cursor is stored as it is. Without one, each run looks the feed's token up on its page again.
  const hasToken = feedUrl && [...new URL(feedUrl).searchParams.keys()].some(isSecretName);
  if (hasToken) return { feed };
  return { feed, cursor: { feedUrl, etag, lastModified, ...(isUnsettled && { isUnsettled }) } };
}

/** Reads the feed at a URL, or the one that the page there links to. */
export async function findFeed(http: HttpClient, url: string): Promise<Reading> {
  const response = await http.request({ url, headers: { accept: ACCEPT } });
  const feed = await feedIn(response);
  if (feed) return toReading(response, undefined, feed);

  const page = await inspectWebPage(response.text(), response.url);
  const { feedUrl } = page;
  // A site's login page links to its public feed, which is not the one that was asked for.
  if (!feedUrl || isLoginRedirect(page, url, response.url)) throw await notAFeed(response);
  return toReading(await http.request({ url: feedUrl, headers: { accept: ACCEPT } }), feedUrl);
}

/** Undefined where the feed is unchanged. */
export async function rereadFeed(http: HttpClient, url: string, cursor: FeedCursor) {
  const { feedUrl } = cursor;
  // WordPress makes its ETag from that second too.
  const { etag, lastModified }: FeedCursor = cursor.isUnsettled ? {} : cursor;
  const response = await http.request({
    url: feedUrl ?? url,
    headers: {
      accept: ACCEPT,
      ...(etag && { 'if-none-match': etag }),
      ...(lastModified && { 'if-modified-since': lastModified }),
    },
    accept: feedUrl ? [304, 404, 410] : [304],
  });
  if (response.status === 304) return undefined;
  if (response.status >= 400) {
    throw new ConnectorError(
      'cursor_expired',
      'The feed has moved. The page that links to it may have the new address.',
    );
  }
  const reading = await toReading(response, feedUrl);
  // Some servers always give the present as the last change. Their ETag shows that nothing moved.
  const isSame = cursor.etag && cursor.etag === reading.cursor?.etag;
  if (isSame && cursor.lastModified !== reading.cursor?.lastModified) {
    delete reading.cursor?.isUnsettled;
  }
  return reading;
}
