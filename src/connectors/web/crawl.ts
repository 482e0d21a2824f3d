import { ConnectorError, type ErrorInfo } from '../../base/errors.js';
import type { Gap, Item, ItemFailure } from '../../sdk/contract/connector.js';
import { toPattern } from './endless.js';
import { Frontier, type Lead } from './frontier.js';
import { OutageWatch } from './outage-watch.js';
import { Resolver, toSourceCode, type Resolution } from './resolver.js';
import { checkWitnesses, findStart, saveWitnesses, WITNESSES, type Start } from './start.js';
import { originOf, urlId } from './urls.js';
import { Visitor, type Freshness, type Session, type Visit } from './visitor.js';

/** The site is one part, so that a gap keeps every document and the cursor too. */
export const SITE = 'site';
export const REQUESTS_AT_ONCE = 4;
const MAX_GAPS = 20;
/** Redirects, dead links and copies are no pages, but must not go on for ever either. */
const URLS_PER_PAGE = 20;
const LEAST_URLS = 1000;

/** What a few links have led to. */
export interface Findings {
  items: Item[];
  failed: ItemFailure[];
  gone: string[];
  gaps: Gap[];
}

const noFindings = (): Findings => ({ items: [], failed: [], gone: [], gaps: [] });

/** One walk through the site. */
class Crawl {
  private readonly frontier: Frontier;
  private readonly resolver: Resolver;
  private readonly listed = new Set<number>();
  private readonly witnesses: string[] = [];
  private findings = noFindings();
  private gapCount = 0;
  private isCapped = false;

  constructor(
    private readonly session: Session,
    private readonly start: Start,
    visitor: Visitor,
  ) {
    const { site, folder, page } = start;
    this.resolver = new Resolver(visitor, { site, folder, startUrl: page.url });
    const admits = this.resolver.admits.bind(this.resolver);
    this.frontier = new Frontier(session.records, admits, session.config.maxDepth);
  }

  async *run(): AsyncIterable<Findings> {
    const { session, frontier, resolver, start } = this;
    await checkWitnesses(session.cache, start, resolver);
    await this.begin();
    const outages = new OutageWatch(session);
    const atOnce = start.site.hasCrawlDelay ? 1 : REQUESTS_AT_ONCE;
    while (!this.isCapped) {
      yield this.takeFindings();
      session.context.signal.throwIfAborted();
      const leads = await frontier.take(atOnce);
      if (leads.length === 0) break;
      const resolve = async (lead: Lead) => ({ lead, resolution: await resolver.resolve(lead) });
      for (const { lead, resolution } of await Promise.all(leads.map(resolve))) {
        this.note(lead, resolution);
        await outages.note(resolution.error);
      }
    }
    await this.end();
    yield this.takeFindings();
  }

  private async begin(): Promise<void> {
    const { site, folder, hops, page } = this.start;
    const { url, reading } = page;
    const lead = { url, depth: 0, steps: 0 };
    if (reading?.needsScripts && reading.links.length === 0) {
      this.addGap(url, `${url} needs JavaScript to show its links. Give a sitemap as the url.`);
    }
    this.note(lead, await this.resolver.followCanonical({ hops, page }));
    // A sitemap's pages have no distance from a start page.
    if (reading?.isSitemap || this.session.config.maxDepth !== undefined) return;
    const sitemaps = site.sitemaps.filter((sitemap) => sitemap.startsWith(folder));
    this.frontier.seed(sitemaps.map((sitemap) => ({ url: sitemap, isSitemap: true })));
  }

  private async end(): Promise<void> {
    const { frontier, start, session } = this;
    const { endless } = frontier;
    if (endless) {
      const advice = 'Add their path to the connector\'s "Exclude" list (config.exclude).';
      const message = `The links to ${endless} seem endless, as a calendar's are. ${advice}`;
      this.addGap(`pages like ${toPattern(endless)}`, message);
    }
    const [example] = start.page.reading?.isSitemap ? start.page.reading.links : [];
    if (example && this.listed.size === 0 && this.gapCount === 0) {
      const message = `The sitemap leads to no page within ${start.folder} that may be crawled.`;
      throw new ConnectorError('config', `${message} Its first entry is ${example.url}.`);
    }
    await saveWitnesses(session.cache, start, this.witnesses);
    if (this.gapCount === 0) await session.records.keepOnly(frontier.seen);
  }

  private note(lead: Lead, { hops, page, error }: Resolution): void {
    const { maxPages } = this.session.config;
    if (this.frontier.seen.size > Math.max(LEAST_URLS, maxPages * URLS_PER_PAGE))
      this.cap(lead.url);
    for (const { url, answer, reading } of hops) {
      this.frontier.seen.add(urlId(url));
      const isRead = answer.kind === 'read';
      if (answer.kind === 'gone' || (isRead && reading?.isNoindex)) this.findings.gone.push(url);
      // What lay behind a page that fails is reached by the links that it last had.
      if (reading && (isRead || error)) this.frontier.add(url, lead, reading.isSitemap);
    }

    if (lead.isSitemap) this.noteSitemap(lead, { hops, page, error });
    else if (error) this.noteFailure(lead, hops, error);
    else if (page) this.notePage(page);
    if (page?.reading?.isSitemap) this.checkEntries(page);
  }

  private notePage({ url, reading, content }: Visit): void {
    const item = reading?.item;
    if (!item || !this.admit(url)) return;
    const text = content && { text: content, size: Buffer.byteLength(content) };
    this.findings.items.push({ ...item, ...text });
    const isOther = item.fingerprint !== this.start.page.reading?.item?.fingerprint;
    if (isOther && this.witnesses.length < WITNESSES) this.witnesses.push(url);
  }

  private noteFailure({ url }: Lead, hops: Visit[], error: ErrorInfo): void {
    const known = hops.filter(({ reading }) => reading?.item);
    const keys = known.length > 0 ? known.map((hop) => hop.url) : [url];
    for (const key of keys) if (this.admit(key)) this.findings.failed.push({ key, ...error });
    // Pages may have moved behind a new one. But what was always closed to us hides nothing.
    const isClosed = error.code === 'auth' || error.code === 'permission';
    if (known.length === 0 && !isClosed) this.addGap(url, error.message, toSourceCode(error));
  }

  private noteSitemap({ url }: Lead, { hops, page, error }: Resolution): void {
    if (page) return;
    // Many a robots.txt names a sitemap that the site has long given up.
    const isLeftover = !error && this.start.site.sitemaps.includes(url);
    if (isLeftover) return this.session.context.log('info', `There is no sitemap at ${url}.`);
    const cause = hops.at(-1)?.answer.kind === 'gone' ? 'is missing' : 'redirects off the site';
    if (error) this.addGap(`sitemap ${url}`, error.message, toSourceCode(error));
    else this.addGap(`sitemap ${url}`, `The sitemap ${url} ${cause}.`, 'not_found');
  }

  private checkEntries({ url, reading }: Visit): void {
    const home = `${originOf(url)}/`;
    const foreign = reading?.links.find((link) => link.isSitemap && !link.url.startsWith(home));
    if (!foreign) return;
    this.addGap(`sitemap ${url}`, `${url} lists ${foreign.url}, which is on another origin.`);
  }

  /** Whether the key is new, and has room below the cap. */
  private admit(key: string): boolean {
    const id = urlId(key);
    if (this.listed.has(id)) return false;
    if (this.listed.size >= this.session.config.maxPages) this.cap(key);
    if (!this.isCapped) this.listed.add(id);
    return !this.isCapped;
  }

  private cap(url: string): void {
    if (this.isCapped) return;
    this.isCapped = true;
    const { maxPages } = this.session.config;
    const advice =
      'Raise "Max pages" (maxPages), or exclude pages that never end, such as a calendar.';
    const message = `The crawl stopped at its cap of ${maxPages} pages, before ${url}. ${advice}`;
    this.findings.gaps.push({
      part: 'the rest of the site',
      partId: SITE,
      code: 'config',
      message,
    });
    this.gapCount += 1;
  }

  private addGap(part: string, message: string, code: Gap['code'] = 'config'): void {
    if (this.gapCount++ < MAX_GAPS) this.findings.gaps.push({ part, partId: SITE, code, message });
  }

  private takeFindings(): Findings {
    const { findings } = this;
    this.findings = noFindings();
    return findings;
  }
}

export async function* crawl(session: Session, freshness: Freshness) {
  const visitor = new Visitor(session, freshness);
  yield* new Crawl(session, await findStart(session, visitor), visitor).run();
}
