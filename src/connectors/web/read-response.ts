import { formatMegabytes } from '../../base/megabytes.js';
import { ConnectorError, ContentError, type ErrorInfo } from '../../base/errors.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import type { Item } from '../../sdk/contract/connector.js';
import type { HttpStream } from '../../sdk/network/http.js';
import { buffered, ResponseTooLarge } from '../../sdk/network/response-body.js';
import { readPage, type WebPage } from './page.js';
import type { Link, Reading } from './records.js';
import {
  canonicalIn,
  directivesIn,
  isFile,
  isHtmlType,
  mediaTypeIn,
  toValidators,
} from './response-headers.js';
import { MAX_SITEMAP_BYTES, mayBeSitemap, readSitemap } from './sitemap.js';
import { isFileName, isLoginUrl, originOf, toPath } from './urls.js';

const MAX_PAGE_BYTES = 16 * 1024 * 1024;
const HTML_START = /<(!doctype html|html|head|body)[\s>]/i;

const WANTED = { page: 'a page', sitemap: 'a whole sitemap', either: 'a page or a whole sitemap' };
const LACKS = {
  scripts: 'The page needs JavaScript to show its text, and Headwater runs no scripts.',
  selector: 'Nothing on the page matches the selector.',
  anything: 'The page is blank.',
};

type Sort = 'file' | 'other' | 'text';

export interface Expectation {
  /** The start URL may be either. */
  kind: 'page' | 'sitemap' | 'either';
  selector?: string;
  run: string;
  earlier?: Reading;
}

/** `content` is a page's HTML, which is handed to the engine and not remembered. */
export type Read = { reading: Reading; content?: string } | { redirect: string };

export const loginPage = (url: string) =>
  new ConnectorError('auth', `${url} answers with a login page. Check the URL and auth.`);

export const errorPage = (url: string, notice: string) =>
  new ConnectorError('remote', `${url} answers with what seems an error page: "${notice}".`);

export const close = ({ body }: HttpStream) => body[Symbol.asyncIterator]().return?.();

function toDate(text: string | undefined): string | undefined {
  const date = new Date(text ?? NaN);
  return Number.isNaN(date.getTime()) ? undefined : date.toISOString();
}

function describe({ url, headers }: HttpStream) {
  return { key: url, url, path: toPath(url), updatedAt: toDate(headers['last-modified']) };
}

const obeying = (directives: string[], name: string) =>
  directives.includes(name) || directives.includes('none');

/** A file without validators gets a new fingerprint in each run, and its bytes decide. */
function toFileReading(response: HttpStream, { run }: Expectation): Reading {
  const { headers } = response;
  const { etag, lastModified } = toValidators(headers);
  const size = headers['content-encoding'] ? 0 : Number(headers['content-length']);
  const item: Item = {
    ...describe(response),
    fingerprint: fingerprintOf(etag ?? lastModified ?? run, size),
    mediaType: headers['content-type'],
    size: size || undefined,
    locator: 'file',
  };
  const isNoindex = obeying(directivesIn(headers), 'noindex');
  return { links: [], item: isNoindex ? undefined : item, isNoindex };
}

/** A page that had text keeps it, as a redesign of the site must not empty every document. */
function toError({ lacks }: WebPage, earlier: Reading | undefined): ErrorInfo | undefined {
  const hadText = earlier?.item && earlier.item.error?.code !== 'no_text';
  return lacks && { code: hadText ? 'corrupt' : 'no_text', message: LACKS[lacks] };
}

/** Words alone prove nothing, as a manual has pages about errors. A page that turns into one does. */
function checkNotice(url: string, page: WebPage, earlier: Reading | undefined): void {
  const { errorNotice, fingerprint } = page;
  if (!errorNotice || !earlier?.item || earlier.item.fingerprint === fingerprint) return;
  const isOwn = earlier.errorNotice === errorNotice || earlier.item.title?.includes(errorNotice);
  if (!isOwn) throw errorPage(url, errorNotice);
}

async function toPageRead(
  response: HttpStream,
  html: string,
  expected: Expectation,
): Promise<Read> {
  const { url, headers } = response;
  const page = await readPage(html, url, expected.selector);
  if (page.redirect) return { redirect: page.redirect };
  if (page.isLogin) {
    const isOwnAddress = isLoginUrl(url) && expected.kind === 'page' && !expected.earlier?.item;
    if (isOwnAddress) return { reading: { links: [], hasPasswordField: true } };
    throw loginPage(url);
  }
  checkNotice(url, page, expected.earlier);

  const directives = [...page.directives, ...directivesIn(headers)];
  const isNoindex = obeying(directives, 'noindex');
  const home = `${originOf(url)}/`;
  const error = toError(page, expected.earlier);
  // A page that has lost its text may have lost its links the same way.
  const kept = error?.code === 'corrupt' ? (expected.earlier?.links ?? []) : [];
  const found = new Set([...page.links, ...kept.map((link) => link.url)]);
  const links = obeying(directives, 'nofollow') ? [] : [...found];
  const item: Item = {
    ...describe(response),
    title: page.title || url,
    fingerprint: error ? fingerprintOf(error) : page.fingerprint,
    mediaType: 'text/html',
    error,
  };
  const reading = {
    links: links.filter((link) => link.startsWith(home)).map((link): Link => ({ url: link })),
    item: isNoindex ? undefined : item,
    canonical: page.canonical ?? canonicalIn(response),
    isNoindex,
    needsScripts: page.lacks === 'scripts',
    hasPasswordField: page.hasPasswordField,
    errorNotice: page.errorNotice,
  };
  return { reading, content: error ? undefined : page.content };
}

async function receive(response: HttpStream, maxBytes: number) {
  const whole = await buffered(response, maxBytes).catch((error: unknown) => {
    if (!(error instanceof ResponseTooLarge)) throw error;
    throw new ContentError(
      'too_large',
      `${response.url} is larger than ${formatMegabytes(maxBytes)}.`,
    );
  });
  if (whole.bytes.length > 0) return whole;
  throw new ConnectorError('remote', `${response.url} answered with an empty body.`);
}

function classify(response: HttpStream, { kind }: Expectation): Sort {
  const type = mediaTypeIn(response.headers);
  if (kind === 'sitemap' || (kind === 'either' && type === 'text/plain')) return 'text';
  if (isFile(response)) return 'file';
  return kind === 'either' || type === '' || isHtmlType(response.headers) ? 'text' : 'other';
}

/** Gateways answer for a document with an error in JSON or plain text, and for a file with a page. */
function isStandIn({ url, headers }: HttpStream, sort: Sort, { item }: Reading): boolean {
  if (!item) return false;
  if (sort === 'other') return true;
  if (item.locator === 'file') return isHtmlType(headers) && isFileName(new URL(url).pathname);
  return sort === 'file' && mediaTypeIn(headers) === 'text/plain';
}

/** What a successful answer holds. Consumes or closes its body. */
export async function readResponse(response: HttpStream, expected: Expectation): Promise<Read> {
  const { url, headers } = response;
  const { kind, earlier } = expected;
  const sort = classify(response, expected);
  if (earlier && isStandIn(response, sort, earlier)) {
    await close(response);
    const message = `${url} answers with ${mediaTypeIn(headers)} in place of its document.`;
    throw new ConnectorError('remote', message);
  }
  if (sort !== 'text') {
    await close(response);
    return { reading: sort === 'file' ? toFileReading(response, expected) : { links: [] } };
  }

  const whole = await receive(response, kind === 'page' ? MAX_PAGE_BYTES : MAX_SITEMAP_BYTES);
  const isHtml = isHtmlType(headers) || HTML_START.test(whole.bytes.toString('latin1', 0, 1000));
  const isPage = kind === 'page' || (kind === 'either' && !mayBeSitemap(whole.bytes));
  if (isHtml && isPage) return toPageRead(response, whole.text(), expected);
  const links = kind === 'page' ? undefined : await readSitemap(whole.bytes, url);
  if (links) return { reading: { links, isSitemap: true } };
  throw new ConnectorError('remote', `${url} did not answer with ${WANTED[kind]}.`);
}
