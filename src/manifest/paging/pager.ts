import { ConnectorError } from '../../base/errors.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import { HttpError } from '../../sdk/network/http-error.js';
import type { Context } from '../context.js';
import { firstBody, type Decoder } from '../decoders/decoder.js';
import type { Reply } from '../http/reply.js';
import { noteIfIgnored } from '../http/requester.js';
import type { Slice } from '../slice.js';
import type { Dict } from '../values/value.js';
import { PageWatch } from './page-watch.js';
import type { PageEnd, PagingStrategy } from './strategies.js';

/** One page, fetched but not yet decoded. */
export interface Fetched {
  reply: Reply;
  values: AsyncIterable<unknown[]> | Iterable<unknown[]>;
}

export interface PageSource {
  fetch(slice: Slice, token: unknown, isProbe?: boolean): Promise<Fetched>;
  refine(values: unknown[], slice: Slice): Dict[] | Promise<Dict[]>;
  decoder: Decoder;
  strategy?: PagingStrategy;
}

/** Tells pages apart without hashing all that they hold. */
const contentOf = (values: unknown[]) => fingerprintOf(values.length, values[0], values.at(-1));

/** Reads a slice page by page. */
export class Pager {
  private longestPage = 0;

  constructor(
    private readonly source: PageSource,
    private readonly context: Context,
  ) {}

  async *read(slice: Slice): AsyncGenerator<Dict[]> {
    const { source, context } = this;
    const isDataFeed = context.owner.cursor?.isDataFeed;
    const isWanted = (record: Dict) => !isDataFeed || (slice.wants?.(record) ?? true);
    const watch = new PageWatch(context.owner.name);
    let token: unknown = source.strategy?.firstToken;
    let fetched: Fetched | undefined = await source.fetch(slice, token);

    while (fetched) {
      const { reply } = fetched;
      noteIfIgnored(context, reply);
      const page: PageEnd = {
        reply,
        token,
        received: 0,
        kept: 0,
        body: () => firstBody(source.decoder, reply),
      };
      let content = '';
      for await (const values of fetched.values) {
        const records = await source.refine(values, slice);
        page.received += values.length;
        page.kept += records.length;
        page.lastRecord = records.at(-1) ?? page.lastRecord;
        content ||= contentOf(values);
        yield isDataFeed ? records.filter(isWanted) : records;
      }
      if (!reply.isOk || (page.lastRecord && !isWanted(page.lastRecord))) return;

      token = await source.strategy?.next(page);
      if (token === undefined) return;
      watch.check(token, content, page.received === 0);
      this.longestPage = Math.max(this.longestPage, page.received);
      if (!this.isShort(page)) fetched = await source.fetch(slice, token);
      else
        fetched = this.mayBeCapped(page) ? await this.lookBeyond(slice, token, content) : undefined;
    }
  }

  private isShort({ received }: PageEnd): boolean {
    const { strategy } = this.source;
    return strategy?.endsOnShortPage === true && received < (strategy.pageSize() ?? 0);
  }

  /** A server that has sent a longer page does not cap them at this length. */
  private mayBeCapped({ received }: PageEnd): boolean {
    return this.context.session.doubtsShortPages && received === this.longestPage;
  }

  /** Past their last page, servers send nothing, refuse, or repeat it. */
  private async lookBeyond(
    slice: Slice,
    token: unknown,
    lastContent: string,
  ): Promise<Fetched | undefined> {
    try {
      const { reply, values } = await this.source.fetch(slice, token, true);
      reply.isProbe = true;
      const batches: unknown[][] = [];
      for await (const batch of values) batches.push(batch);
      const [first = []] = batches;
      return first.length > 0 && contentOf(first) !== lastContent
        ? { reply, values: batches }
        : undefined;
    } catch (error) {
      if (!(error instanceof ConnectorError)) throw error;
      const isRefusal =
        error instanceof HttpError && error.status < 500 && error.code !== 'rate_limited';
      if (!isRefusal)
        this.context.session.noteGap(
          'ignored',
          `The last page could not be confirmed. ${error.message}`,
        );
      return undefined;
    }
  }
}
