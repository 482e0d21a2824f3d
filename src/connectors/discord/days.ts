import type { Item, Page } from '../../sdk/contract/connector.js';
import { renderDiscussion, type Comment } from '../../sdk/records/discussion.js';
import { inlineItem } from '../../sdk/records/inline-item.js';
import type { DiscordApi } from './api.js';
import { toComment } from './message-text.js';
import { messagePages, type Message } from './messages.js';
import type { Channel, Server } from './server.js';
import { DAY_MS, toUtcDay, idBefore, startOfDay, snowflakeTime } from './snowflake.js';

type Day = { start: number; firstId: string; comments: Comment[] };

/** A channel's messages, as one document for each day in UTC. Times are starts of days. */
export class Days {
  constructor(
    private readonly api: DiscordApi,
    private readonly server: Server,
    private readonly channel: Channel,
  ) {}

  /** A day is given once the next has begun, so the checkpoint is the start of that one. */
  async *load(from: number): AsyncIterable<Page> {
    let day: Day | undefined;
    for await (const messages of this.messages(from)) {
      const items: Item[] = [];
      for (const message of messages) {
        const comment = toComment(message, this.server.names);
        if (!comment) continue;
        const start = startOfDay(snowflakeTime(message.id));
        if (day?.start !== start) {
          if (day) items.push(await this.toItem(day));
          day = { start, firstId: message.id, comments: [] };
        }
        day.comments.push(comment);
      }
      if (items.length > 0) yield { items, checkpoint: day?.start };
    }
    if (day) yield { items: [await this.toItem(day)] };
  }

  /** Like a load, and the days that it finds empty are removed. */
  async *poll(from: number): AsyncIterable<Page> {
    const empty = new Set<string>();
    const first = Math.max(from, startOfDay(snowflakeTime(this.channel.id)));
    const last = snowflakeTime(this.channel.lastMessageId ?? '0');
    for (let start = first; start <= last; start += DAY_MS) empty.add(this.keyOf(start));

    for await (const page of this.load(from)) {
      for (const { key } of page.items) empty.delete(key);
      yield page;
    }
    yield { items: [], removed: { keys: [...empty] } };
  }

  /** Discord lists no ids without their text, but one message is enough to know of a day. */
  async *snapshot(from: number): AsyncIterable<string[]> {
    const found = new Set<number>();
    const skipRestOfDay = ({ id }: Message) => {
      const start = startOfDay(snowflakeTime(id));
      return found.has(start) ? idBefore(start + DAY_MS) : id;
    };
    for await (const messages of this.messages(from, skipRestOfDay)) {
      const spoken = messages.filter((message) => toComment(message, this.server.names));
      for (const { id } of spoken) found.add(startOfDay(snowflakeTime(id)));
    }
    yield [...found].map((start) => this.keyOf(start));
  }

  private messages(from: number, continueAfter?: (last: Message) => string) {
    const { id, isForum, lastMessageId } = this.channel;
    const isQuiet = isForum || (lastMessageId !== undefined && snowflakeTime(lastMessageId) < from);
    return isQuiet ? [] : messagePages(this.api, id, idBefore(from), continueAfter);
  }

  private keyOf(start: number): string {
    return `${this.channel.id}/${toUtcDay(start)}`;
  }

  private toItem({ start, firstId, comments }: Day): Promise<Item> {
    const { id, name } = this.channel;
    const title = `#${name}, ${toUtcDay(start)}`;
    const described = {
      key: this.keyOf(start),
      title,
      url: `https://discord.com/channels/${this.server.id}/${id}/${firstId}`,
      updatedAt: comments.at(-1)?.at ?? undefined,
      metadata: { kind: 'day', channel: name, day: toUtcDay(start) },
    };
    return inlineItem(described, () => renderDiscussion({ title, comments }));
  }
}
