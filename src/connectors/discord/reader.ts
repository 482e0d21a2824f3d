import { z } from 'zod';
import type { Item, Json, Page } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { unless } from '../../sdk/network/responses.js';
import { choose, missingPart } from '../../sdk/parts/choose.js';
import { isUnreadable, type PartReader, type UnreadablePart } from '../../sdk/parts/part.js';
import { reloadPeriod } from '../../sdk/parts/reloads.js';
import { sinceOf } from '../../sdk/paging/time-cursor.js';
import { readState } from '../../sdk/contract/stored-state.js';
import type { DiscordApi } from './api.js';
import type { DiscordConfig } from './config.js';
import { Days } from './days.js';
import { readServer, type Channel, type Server } from './server.js';
import { DAY_MS, startOfDay } from './snowflake.js';
import {
  activeThreads,
  archivedThreads,
  lastSpokenAt,
  recentEdits,
  threadItem,
  threadKey,
  type Thread,
} from './threads.js';

const ADVICE = 'Give the bot View Channel and Read Message History there.';

type Listed = Channel & { server: Server; active: Thread[] };

function missingChannel(id: string): UnreadablePart {
  const message = `The server has no text channel ${id}. Take it out of "channels".`;
  return missingPart({ id, label: `channel ${id}` }, message);
}

export class DiscordReader implements PartReader<Listed> {
  readonly reloadDays: number;
  private readonly firstDay: number;
  private known?: Promise<Server>;

  constructor(
    private readonly api: DiscordApi,
    private readonly config: DiscordConfig,
  ) {
    this.reloadDays = config.reloadDays;
    this.firstDay = config.since ? Date.parse(config.since) : 0;
  }

  /** As the last listing found it. */
  server(): Promise<Server> {
    return (this.known ??= readServer(this.api, this.config.server).catch((error: unknown) => {
      this.known = undefined;
      throw error;
    }));
  }

  async list(): Promise<(Listed | UnreadablePart)[]> {
    this.known = undefined;
    const server = await this.server();
    const wanted = this.config.channels;
    const chosen = choose(server.channels, wanted, ({ category }) => [category], missingChannel);
    const hasReadable = chosen.some((one) => !isUnreadable(one) && one.isReadable);
    const active = hasReadable ? await activeThreads(this.api, server) : [];

    return chosen.flatMap((channel): (Listed | UnreadablePart)[] => {
      if (isUnreadable(channel)) return [channel];
      const { id, label, isReadable } = channel;
      if (isReadable) {
        return [{ ...channel, server, active: active.filter(({ parent_id }) => parent_id === id) }];
      }
      if (hasReadable && !wanted.includes(id)) return [];
      return [{ id, label, error: new ConnectorError('permission', ADVICE) }];
    });
  }

  async confirmGone(id: string): Promise<void> {
    const channel = (await this.server()).channels.find((one) => one.id === id);
    if (channel?.isReadable === false) throw new ConnectorError('permission', ADVICE);
    if (!channel) await unless(['not_found'], this.api.get(`channels/${id}`, z.unknown()));
  }

  async *load(channel: Listed, checkpoint?: Json): AsyncIterable<Page> {
    yield { items: [], cursor: channel.server.at };
    yield* this.days(channel).load(readState(z.number(), checkpoint ?? this.firstDay));
    yield* this.threadPages(channel, this.firstDay, this.editsSince(channel.server.at));
  }

  async *poll(channel: Listed, cursor: Json): AsyncIterable<Page> {
    const since = this.editsSince(cursor);
    yield* this.days(channel).poll(since);
    yield* this.threadPages(channel, since, since);
    yield { items: [], cursor: channel.server.at };
  }

  async *snapshot(channel: Listed): AsyncIterable<string[]> {
    yield* this.days(channel).snapshot(this.firstDay);
    for await (const threads of this.threads(channel, this.firstDay)) {
      yield threads.map((thread) => threadKey(channel, thread));
    }
  }

  private days(channel: Listed): Days {
    return new Days(this.api, channel.server, channel);
  }

  private editsSince(cursor: Json): number {
    const since = sinceOf(cursor).getTime() - this.config.editDays * DAY_MS;
    return Math.max(this.firstDay, startOfDay(since));
  }

  private recentEnough(threads: Thread[]): Thread[] {
    return threads.filter((thread) => lastSpokenAt(thread) >= this.firstDay);
  }

  private async *threads(channel: Listed, archivedSince: number): AsyncIterable<Thread[]> {
    yield this.recentEnough(channel.active);
    for await (const page of archivedThreads(this.api, channel, archivedSince))
      yield this.recentEnough(page);
  }

  private async *threadPages(channel: Listed, archivedSince: number, editsSince: number) {
    for await (const threads of this.threads(channel, archivedSince)) {
      const items: Item[] = [];
      for (const thread of threads) {
        const edits = lastSpokenAt(thread) >= editsSince ? await recentEdits(this.api, thread) : [];
        // An edit further back shows only when the thread is read again.
        const period = reloadPeriod(this.reloadDays);
        items.push(threadItem(channel.server, channel, thread, { edits, period }));
      }
      yield { items };
    }
  }
}
