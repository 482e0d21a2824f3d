import pLimit from 'p-limit';
import { z } from 'zod';
import type {
  Connection,
  ConnectorContext,
  Item,
  Json,
  Page,
} from '../../sdk/contract/connector.js';
import { pageGuard } from '../../sdk/paging/paging.js';
import { readState } from '../../sdk/contract/stored-state.js';
import { GmailApi, SERVICE } from './api.js';
import type { GmailConfig } from './config.js';
import { contentOf, toItems } from './items.js';
import { labelChoices, Mailbox, PASSING_LABELS } from './mailbox.js';

const gmailCursor = z.object({ historyId: z.string() });
/** `label` counts the labels that are done. */
const position = z.object({ label: z.number(), pageToken: z.string().optional() });
const gmailCheckpoint = gmailCursor.extend(position.shape);

type Position = z.infer<typeof position>;

export class GmailConnection implements Connection {
  /** Gmail refuses a user's requests when many run at once. */
  readonly concurrency = 4;
  /** Threads are listed newest first, so one that gets a reply jumps to a page already read. */
  readonly shifting = true;
  private readonly fewAtOnce = pLimit(4);
  private readonly api: GmailApi;

  constructor(
    private readonly config: GmailConfig,
    context: ConnectorContext,
  ) {
    this.api = new GmailApi(config, context);
  }

  async test(): Promise<void> {
    await Mailbox.open(this.api, this.config);
  }

  async *load(checkpoint?: Json): AsyncGenerator<Page> {
    const resumed = checkpoint === undefined ? undefined : readState(gmailCheckpoint, checkpoint);
    const mailbox = await Mailbox.open(this.api, this.config);
    const { historyId } = resumed ?? mailbox;
    for await (const { ids, next } of this.threadIds(mailbox, resumed)) {
      yield { items: await this.items(mailbox, ids), checkpoint: { historyId, ...next } };
    }
    yield { items: [], cursor: { historyId } };
  }

  async *poll(cursor: Json): AsyncGenerator<Page> {
    const start = readState(gmailCursor, cursor).historyId;
    const next = pageGuard(SERVICE);
    let mailbox: Mailbox | undefined;
    let pageToken: string | undefined;
    do {
      const { history, historyId, nextPageToken } = await this.api.history(start, pageToken);
      const touched = history
        .flatMap((record) => [
          ...record.messagesAdded,
          ...record.messagesDeleted,
          ...record.labelsAdded,
          ...record.labelsRemoved,
        ])
        .filter(({ labelIds }) => !labelIds?.every((id) => PASSING_LABELS.includes(id)));
      const ids = [...new Set(touched.map(({ message }) => message.threadId))];
      if (ids.length > 0) {
        mailbox ??= await Mailbox.open(this.api, this.config);
        const items = await this.items(mailbox, ids);
        const keys = ids.filter((id) => !items.some(({ key }) => key === id));
        yield { items, removed: { keys, under: ids.map((id) => `${id}/`) } };
      }
      // Every page carries the mailbox's newest id, which only the last page has reached.
      const reached = nextPageToken ? history.at(-1)?.id : historyId;
      if (reached) yield { items: [], cursor: { historyId: reached } };
      pageToken = next(nextPageToken);
    } while (pageToken);
  }

  async *snapshot(): AsyncGenerator<string[]> {
    const mailbox = await Mailbox.open(this.api, this.config);
    for await (const { ids } of this.threadIds(mailbox)) yield ids;
  }

  /** Listing attachments would cost a request for each thread. Polls see those that go alone. */
  ownerKey(key: string): string | undefined {
    const isWanted = this.config.attachments && key.includes('/');
    return isWanted ? key.slice(0, key.indexOf('/')) : undefined;
  }

  fetch(item: Item) {
    return contentOf(this.api, item);
  }

  async discover() {
    return labelChoices(await this.api.labels());
  }

  /** Label by label, since several in one request would all have to match. */
  private async *threadIds({ wantedLabelIds }: Mailbox, start: Position = { label: 0 }) {
    const seen = new Set<string>();
    const guard = pageGuard(SERVICE);
    let next: Position = { label: start.label, pageToken: start.pageToken };
    while (next.label < Math.max(wantedLabelIds.length, 1)) {
      const { label, pageToken } = next;
      const page = await this.api.threads(wantedLabelIds[label], pageToken);
      next = guard(
        page.nextPageToken ? { label, pageToken: page.nextPageToken } : { label: label + 1 },
      );
      const ids = page.threads.map(({ id }) => id).filter((id) => !seen.has(id));
      if (wantedLabelIds.length > 1) ids.forEach((id) => seen.add(id));
      yield { ids, next };
    }
  }

  private forEach<T>(threadIds: string[], read: (id: string) => Promise<T>): Promise<T[]> {
    return Promise.all(threadIds.map((id) => this.fewAtOnce(read, id)));
  }

  private async items(mailbox: Mailbox, threadIds: string[]): Promise<Item[]> {
    const threads = await this.forEach(threadIds, async (id) => {
      const items = await toItems(mailbox, id, mailbox.messagesOf(await this.api.thread(id)));
      return this.config.attachments ? items : items.slice(0, 1);
    });
    return threads.flat();
  }
}
