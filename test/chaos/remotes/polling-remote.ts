import { setTimeout as sleep } from 'node:timers/promises';
import { serve, type Reply, type TestServer } from '../../support/http-server.js';
import { Remote } from './remote.js';

function cutShort({ json, body, ...reply }: Reply): Reply {
  const whole = Buffer.from(json ? JSON.stringify(json) : String(body ?? ''));
  async function* half() {
    yield whole.subarray(0, whole.length >> 1);
    await sleep(5);
    throw new Error('cut');
  }
  return { ...reply, body: half() };
}

/** A remote with a change log: a load once, and polls from then on. */
export class PollingRemote extends Remote {
  readonly type = 'polling';
  config: object;
  /** A folder that listings leave out, and report as a gap. */
  closed?: { prefix: string; onMet(): void };
  private server: TestServer;
  private readonly changes: string[] = [];
  private oldestCursor = 0;

  async start() {
    this.server = await serve(async ({ path, query }) => {
      const listing = query.later ? 'continue' : 'list';
      const mishap = await this.meet({ type: query.key ? 'fetch' : listing, key: query.key });
      if (mishap === 'reset') return { drop: true };
      if (mishap === 429) return { status: 429, headers: { 'retry-after': 1 } };
      if (mishap === 500) return { status: 500 };
      const reply = this.answer(path, query);
      return mishap === 'cut' ? cutShort(reply) : reply;
    });
    this.config = { url: this.server.url };
  }

  close() {
    return this.server.close();
  }

  override forgetChanges() {
    this.oldestCursor = this.changes.length;
  }

  protected publish(key: string, _body?: string, isSilent = false) {
    if (!isSilent) this.changes.push(key);
  }

  private answer(path: string, query: Record<string, string>): Reply {
    const cursor = Number(query.cursor ?? this.changes.length);
    if (path === '/items')
      return { json: this.withGap(this.itemsAfter(query.after ?? '', cursor)) };
    if (path === '/changes') {
      return cursor < this.oldestCursor
        ? { status: 410 }
        : { json: this.withGap(this.changesFrom(cursor)) };
    }
    const version = this.live.get(query.key);
    if (!version) return { status: 404 };
    return { body: version.body, headers: { 'x-fingerprint': version.number } };
  }

  private withGap(page) {
    if (!this.closed) return page;
    const { prefix, onMet } = this.closed;
    onMet();
    const gap = { part: prefix, keyPrefix: prefix, code: 'permission', message: 'It is closed.' };
    return { ...page, items: page.items.filter(({ key }) => !key.startsWith(prefix)), gaps: [gap] };
  }

  private itemsAfter(after: string, cursor: number) {
    const rest = [...this.live.keys()].filter((key) => key > after).sort();
    const keys = rest.slice(0, this.pageSize);
    const checkpoint = { after: keys.at(-1) ?? after, cursor };
    const next = rest.length > keys.length ? { ...checkpoint, later: true } : undefined;
    return { items: this.toItems(keys), checkpoint, cursor, next };
  }

  private changesFrom(start: number) {
    const keys = this.changes.slice(start, start + this.pageSize);
    const cursor = start + keys.length;
    const removed = keys.filter((key) => !this.live.has(key));
    const next = cursor < this.changes.length ? { cursor, later: true } : undefined;
    return { items: this.toItems(keys), removed: { keys: removed }, cursor, next };
  }

  private toItems(keys: string[]) {
    return keys
      .filter((key) => this.live.has(key))
      .map((key) => ({ key, fingerprint: String(this.live.get(key).number) }));
  }
}
