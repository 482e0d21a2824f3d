import { EventEmitter, once, setMaxListeners } from 'node:events';
import type { OnModuleDestroy } from '@nestjs/common';
import pg from 'pg';
import { connectionOptions } from './connection-options.js';
import type { Sql } from './sql.js';

const CHANNEL = 'headwater';
const RECONNECT_MS = 1000;
/** A notification is lost while the connection is down, so waiters also look by themselves. */
const LOOK_AGAIN_MS = 5000;

/** Wakes the topic's waiters in every process, once the transaction commits. */
export async function notify(sql: Sql, topic: string): Promise<void> {
  await sql.query('SELECT pg_notify($1, $2)', [CHANNEL, topic]);
}

/** Lets any number of requests wait on one listening connection. */
export class Notifications implements OnModuleDestroy {
  private readonly topics = new EventEmitter().setMaxListeners(0);
  private readonly closing = new AbortController();
  private client?: pg.Client;

  private constructor(private readonly url: string) {}

  static async open(url: string): Promise<Notifications> {
    const notifications = new Notifications(url);
    await notifications.listen();
    return notifications;
  }

  /** Looks at each notification of the topic, until `isDone` or the time is up. */
  async waitFor<T>(
    topic: string,
    wait: { seconds: number; signal?: AbortSignal },
    look: () => Promise<T>,
    isDone: (value: T) => boolean,
  ): Promise<T> {
    const deadline = performance.now() + wait.seconds * 1000;
    // Not AbortSignal.any, which would leave a trace of every request on `closing`.
    const ends = [this.closing.signal, ...(wait.signal ? [wait.signal] : [])];
    setMaxListeners(0, ...ends);
    for (;;) {
      const left = deadline - performance.now();
      const pause = new AbortController();
      const endPause = () => pause.abort();
      const timer = setTimeout(endPause, Math.max(0, Math.min(left, LOOK_AGAIN_MS)));
      for (const end of ends) end.addEventListener('abort', endPause);
      // Listening starts before the look, so that nothing falls between the two.
      const woken = once(this.topics, topic, { signal: pause.signal }).catch(() => undefined);
      try {
        const value = await look();
        if (isDone(value) || left <= 0 || ends.some(({ aborted }) => aborted)) return value;
        await woken;
      } finally {
        clearTimeout(timer);
        for (const end of ends) end.removeEventListener('abort', endPause);
        endPause();
      }
    }
  }

  /** Keeps the connection up until the shutdown. */
  private async listen(): Promise<void> {
    if (this.closing.signal.aborted) return;
    const client = new pg.Client(connectionOptions(this.url));
    this.client = client;
    client.on('notification', ({ payload }) => this.topics.emit(payload ?? ''));
    client.on('error', () => void client.end());
    client.once('end', () => setTimeout(() => void this.listen(), RECONNECT_MS).unref());
    try {
      await client.connect();
      await client.query(`LISTEN ${CHANNEL}`);
    } catch {
      await client.end();
    }
  }

  /** Every waiter answers with what it has. */
  async onModuleDestroy(): Promise<void> {
    this.closing.abort();
    await this.client?.end();
  }
}
