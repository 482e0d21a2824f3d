import {
  ConnectorError,
  toErrorInfo,
  type ConnectorErrorCode,
  type ErrorInfo,
} from '../../base/errors.js';
import { errorPage, loginPage } from './read-response.js';
import type { Link } from './records.js';
import type { Site } from './site.js';
import { isAsset, originOf } from './urls.js';
import type { Visit, Visitor } from './visitor.js';

export const MAX_HOPS = 10;
const SOURCE_CODES = [
  'config',
  'auth',
  'permission',
  'blocked',
  'unreachable',
  'rate_limited',
] as const;

/** Where a link ends. With neither page nor error, it is gone or leads out of the crawl. */
export interface Resolution {
  /** Every URL on the way, in order. */
  hops: Visit[];
  page?: Visit;
  error?: ErrorInfo;
}

export const redirectLoop = (url: string) =>
  new ConnectorError('remote', `${url} leads into a redirect loop.`);

/** A page's error, where it concerns the whole source. */
export const toSourceCode = ({ code }: ErrorInfo): ConnectorErrorCode =>
  SOURCE_CODES.find((known) => known === code) ?? 'remote';

export const isDiversion = ({ answer }: Visit): boolean =>
  answer.kind === 'redirect' && !answer.isPermanent;

const wasRead = ({ reading }: Visit) => Boolean(reading?.item ?? reading?.isSitemap);

/** Sites send visitors to an error page with a temporary redirect. The last hop is where they end. */
export function findDiversionError(url: string, hops: Visit[]): ConnectorError | undefined {
  const notice = hops.at(-1)?.reading?.errorNotice;
  return notice && hops.some(isDiversion) ? errorPage(url, notice) : undefined;
}

/** Follows redirects and canonical links, as far as the crawl may go. */
export class Resolver {
  constructor(
    private readonly visitor: Visitor,
    private readonly scope: { site: Site; folder: string; startUrl: string },
  ) {}

  /** A sitemap may lie anywhere on the origin. */
  admits({ url, isSitemap }: Link): boolean {
    const { site, folder } = this.scope;
    const isWithin = url.startsWith(isSitemap ? `${originOf(folder)}/` : folder);
    return isWithin && !isAsset(url) && !site.excludes(url) && site.allows(url);
  }

  async resolve(link: Link): Promise<Resolution> {
    return this.followCanonical(await this.followRedirects(link));
  }

  /** A page stands for itself unless the one that it names is a document that names no third. */
  async followCanonical(own: Resolution): Promise<Resolution> {
    const { page } = own;
    const url = page && this.findCanonical(page);
    if (!page || !url || !this.admits({ url })) return own;
    const named = await this.followRedirects({ url });
    const hops = [...own.hops, ...named.hops];
    if (named.error && named.hops.some(wasRead)) return { hops, error: named.error };

    const { item } = named.page?.reading ?? {};
    const isFinal = named.page && item && !this.findCanonical(named.page);
    // Some themes name the home page on every page.
    const isHome = url === this.scope.folder || url === this.scope.startUrl;
    const isMistake = isHome && item?.title !== page.reading?.item?.title && hasOwnPath(page, url);
    return isFinal && !isMistake ? { hops, page: named.page } : { hops, page };
  }

  private findCanonical({ url, reading }: Visit): string | undefined {
    const { startUrl } = this.scope;
    const implied = url === `${startUrl}index.html` ? startUrl : url;
    const canonical = reading?.canonical ?? implied;
    return canonical === url ? undefined : canonical;
  }

  private async followRedirects(link: Link): Promise<Resolution> {
    const hops: Visit[] = [];
    const failing = (error: ConnectorError) => ({ hops, error: toErrorInfo(error) });
    for (let next = link; ;) {
      const visit = await this.visitor.visit(next);
      const { answer, reading } = visit;
      hops.push(visit);
      if (answer.kind === 'gone') return { hops };
      if (answer.kind === 'failed') return { hops, error: answer.error };
      if (answer.kind === 'read') {
        const isLogin = reading?.hasPasswordField && hops.length > 1;
        const isBarred = isLogin && (hops.some(isDiversion) || !reading.item);
        if (isBarred) return failing(loginPage(link.url));
        const error = hops.slice(0, -1).some(wasRead) && findDiversionError(link.url, hops);
        return error ? failing(error) : { hops, page: visit };
      }

      next = { url: answer.to, isSitemap: link.isSitemap };
      if (hops.length > MAX_HOPS || hops.some(({ url }) => url === answer.to)) {
        return failing(redirectLoop(link.url));
      }
      if (this.admits(next)) continue;
      // A single sign-on lies on another origin, and a page that it guards has not gone.
      if (!hops.some(isDiversion) || !hops.some(wasRead)) return { hops };
      const to = answer.to.replace(/\?.*/, '');
      const message = `${link.url} redirects temporarily to ${to}, which may be a login page.`;
      return failing(new ConnectorError('permission', message));
    }
  }
}

function hasOwnPath({ url }: Visit, home: string): boolean {
  return new URL(url).pathname !== new URL(home).pathname;
}
