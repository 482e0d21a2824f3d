import { toErrorInfo, type ErrorInfo } from '../../base/errors.js';
import { listingHashOf } from '../../engine/sync/compare.js';
import { screen, type Rules } from '../../engine/sync/filter.js';
import { isPermanent } from '../../engine/sync/item-errors.js';
import type { Connection, Item, Json, Page } from '../../sdk/contract/connector.js';

const FETCHED_ITEMS = 3;
const FETCHED_BYTES = 5 * 1024 * 1024;

export interface Finding {
  verdict: 'ok' | 'failed' | 'skipped';
  /** Counts and codes only: this goes into a report that people pass on. */
  detail: string;
  /** Their messages can name what is in the remote, so they stay out of the report. */
  errors?: ErrorInfo[];
}

/** Opens a connection as a run would, for as long as one check may take. */
export type Connect = <T>(
  work: (connection: Connection, signal: AbortSignal) => Promise<T>,
) => Promise<T>;

/** What a listing gave, without its texts. */
class Listed {
  readonly items = new Map<string, Item>();
  readonly versions = new Map<string, string>();
  readonly removed: string[] = [];
  readonly errors: ErrorInfo[] = [];
  cursor?: Json;
  hasGaps = false;
  /** It was read to its end within the budget. */
  hasEnded = false;

  add({ items, failed = [], gaps = [], removed, cursor }: Page): void {
    for (const item of items) {
      this.versions.set(item.key, `${item.fingerprint} ${listingHashOf(item)}`);
      if (item.text === undefined) this.items.set(item.key, item);
    }
    for (const { key, code } of failed) this.versions.set(key, code);
    this.removed.push(...(removed?.keys ?? []));
    this.errors.push(...failed, ...gaps);
    this.hasGaps ||= gaps.length > 0;
    this.cursor = cursor ?? this.cursor;
  }

  get isWhole(): boolean {
    return this.hasEnded && !this.hasGaps;
  }

  countLacking(other: Listed): number {
    return [...other.versions.keys()].filter((key) => !this.versions.has(key)).length;
  }

  /** Of the keys that both have, how many differ in fingerprint or description. */
  countChanged(other: Listed): number {
    const differs = ([key, version]: [string, string]) =>
      (other.versions.get(key) ?? version) !== version;
    return [...this.versions].filter(differs).length;
  }
}

const skipped = (detail: string): Finding => ({ verdict: 'skipped', detail });

/** Fails where any of the counts is above zero, or the listing had errors. */
function toFinding(listed: Listed, counts: Record<string, number> = {}): Finding {
  const { versions, errors, hasEnded } = listed;
  const wrong = Object.entries(counts).filter(([, count]) => count > 0);
  const codes = [...new Set(errors.map(({ code }) => code))].join(', ');
  const detail = [
    `keys: ${versions.size}${hasEnded ? '' : ', stopped at the time or item limit'}`,
    ...wrong.map(([what, count]) => `${what}: ${count}`),
    ...(errors.length > 0 ? [`unreadable items or parts: ${errors.length} (${codes})`] : []),
  ].join('; ');
  return { verdict: wrong.length + errors.length > 0 ? 'failed' : 'ok', detail, errors };
}

async function* keyPages(connection: Connection): AsyncIterable<Page> {
  for await (const keys of connection.snapshot?.() ?? []) {
    if (Array.isArray(keys)) yield { items: keys.map((key) => ({ key, fingerprint: '' })) };
    else yield { items: [], gaps: [keys] };
  }
}

async function countBytes(connection: Connection, item: Item): Promise<number> {
  if (!connection.fetch) throw new Error('The connector lists an item that it cannot fetch.');
  const { body } = await connection.fetch(item);
  if (typeof body === 'string' || !(Symbol.asyncIterator in body)) return Buffer.byteLength(body);
  let bytes = 0;
  for await (const piece of body) if ((bytes += piece.byteLength) > FETCHED_BYTES) break;
  return bytes;
}

/** The checks of one source, in the order in which they build on each other. */
export class Checks {
  private first = new Listed();

  constructor(
    private readonly connect: Connect,
    private readonly rules: Rules,
    private readonly maxItems: number,
  ) {}

  async test(): Promise<Finding> {
    await this.connect((connection) => connection.test());
    return { verdict: 'ok', detail: 'connected' };
  }

  async load(): Promise<Finding> {
    this.first = await this.connect((it, signal) => this.read(it.load(), signal));
    return toFinding(this.first);
  }

  async stability(): Promise<Finding> {
    const { first } = this;
    if (first.versions.size === 0) return skipped('the full listing had no items to compare');
    const second = await this.connect((it, signal) => this.read(it.load(), signal));
    return toFinding(second, {
      'changed since the first listing': second.countChanged(first),
      ...this.compareKeys(second),
    });
  }

  poll(): Promise<Finding> {
    const { first } = this;
    return this.connect(async (connection, signal) => {
      if (!connection.poll) return skipped('this source does not poll');
      if (!first.hasEnded || first.cursor === undefined) {
        return skipped('the full listing gave no cursor to poll from');
      }
      // A cursor is stored as JSON, and must work after that.
      const cursor = JSON.parse(JSON.stringify(first.cursor)) as Json;
      const polled = await this.read(connection.poll(cursor), signal);
      return toFinding(polled, {
        'changed since the full listing': polled.countChanged(first),
        'not in the full listing': first.isWhole ? first.countLacking(polled) : 0,
        'reported as removed, but in the full listing': polled.removed.filter((key) =>
          first.versions.has(key),
        ).length,
      });
    });
  }

  snapshot(): Promise<Finding> {
    return this.connect(async (connection, signal) => {
      if (!connection.snapshot) return skipped('this source finds deletions by a full listing');
      const keys = await this.read(keyPages(connection), signal);
      for (const key of this.first.versions.keys()) {
        if (keys.versions.has(connection.ownerKey?.(key) ?? key)) keys.versions.set(key, '');
      }
      return toFinding(keys, this.compareKeys(keys));
    });
  }

  async fetch(): Promise<Finding> {
    const items = [...this.first.items.values()]
      .filter((item) => !screen(item, this.rules) && (item.size ?? 0) <= FETCHED_BYTES)
      .slice(0, FETCHED_ITEMS);
    if (items.length === 0) return skipped('no listed item needs a download');
    const results = await this.connect((connection) =>
      Promise.allSettled(items.map((item) => countBytes(connection, item))),
    );
    const errors = results.flatMap((it) =>
      it.status === 'rejected' ? toErrorInfo(it.reason) : [],
    );
    const sizes = results.map((it) =>
      it.status === 'fulfilled' ? `${it.value} bytes` : toErrorInfo(it.reason).code,
    );
    // An item that is archived or has no export is no fault of the connection.
    const verdict = errors.every(({ code }) => isPermanent(code)) ? 'ok' : 'failed';
    return { verdict, detail: sizes.join(', '), errors };
  }

  /** A listing that is not whole proves nothing about the keys that it lacks. */
  private compareKeys(other: Listed): Record<string, number> {
    const { first } = this;
    return {
      'only in the first listing': other.isWhole ? other.countLacking(first) : 0,
      'not in the first listing': first.isWhole ? first.countLacking(other) : 0,
    };
  }

  private async read(pages: AsyncIterable<Page>, signal: AbortSignal): Promise<Listed> {
    const listed = new Listed();
    try {
      for await (const page of pages) {
        listed.add(page);
        if (listed.versions.size > this.maxItems) return listed;
      }
      listed.hasEnded = true;
    } catch (error) {
      if (!signal.aborted || listed.versions.size === 0) throw error;
    }
    return listed;
  }
}
