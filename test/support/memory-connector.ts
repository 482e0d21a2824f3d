import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { ConnectorError } from '../../src/base/errors.js';
import { destination, secret } from '../../src/sdk/contract/fields.js';

const remotes = new Map();

/** A remote system in memory, with a change log. Tests edit it, and make it fail or stall. */
export class MemoryRemote {
  readonly name = `remote-${randomUUID()}`;
  readonly entries = new Map();
  pageSize = 3;
  /** Cursors below this have expired. */
  oldestCursor = 0;
  /** Every call as `load`, `load after KEY`, `poll`, `snapshot` or `fetch KEY`. */
  calls = [];
  /** Each group's members, or the error that reading it gives. */
  groups = {};
  groupCalls = [];
  addresses = {};
  /** Hooks that may throw or wait. What `beforePage` returns is added to the page. */
  beforePage = (_listing, _index, _context) => undefined;
  beforeFetch = (_key, _context) => undefined;
  onTest = (_config, _context) => undefined;

  private readonly log = [];

  constructor(
    readonly abilities: {
      polls?: boolean;
      shifting?: boolean;
      windowed?: boolean;
      exists?;
      ownerKey?;
    } = {},
  ) {
    remotes.set(this.name, this);
  }

  get texts() {
    return Object.fromEntries([...this.entries].map(([key, { text }]) => [key, text]));
  }

  get fetched() {
    return this.calls.filter((call) => call.startsWith('fetch ')).map((call) => call.slice(6));
  }

  /** A change that no poll will report. */
  putSilently(key, text, fields = {}) {
    this.put(key, text, { fingerprint: randomUUID(), ...fields });
    this.log.pop();
  }

  put(key, text, fields = {}) {
    const item = {
      key,
      fingerprint: `v${this.log.push(key)}`,
      size: Buffer.byteLength(text),
      ...fields,
    };
    this.entries.set(key, { text, item });
  }

  /** Changes what the listing says, but not the fingerprint. */
  describe(key, fields) {
    this.log.push(key);
    Object.assign(this.entries.get(key).item, fields);
  }

  remove(key, { silently = false } = {}) {
    if (!silently) this.log.push(key);
    this.entries.delete(key);
  }

  connect(config, context) {
    const { abilities } = this;
    return {
      get windowed() {
        return abilities.windowed;
      },
      shifting: this.abilities.shifting,
      exists: this.abilities.exists,
      ownerKey: this.abilities.ownerKey,
      test: async () => this.onTest(config, context),
      load: (checkpoint) => this.load(checkpoint, context),
      fetch: (item) => this.fetch(item, context),
      listMembers: async (group) => {
        this.groupCalls.push(group);
        if (this.groups[group] instanceof Error) throw this.groups[group];
        return this.groups[group];
      },
      listAddresses: async (user) => this.addresses[user] ?? [],
      ...(this.abilities.polls && {
        poll: (cursor) => this.poll(cursor, context),
        snapshot: () => this.snapshot(context),
      }),
    };
  }

  private toItems(keys) {
    return keys.flatMap((key) =>
      this.entries.has(key) ? [{ ...this.entries.get(key).item }] : [],
    );
  }

  private async *keyPages(listing, after, context) {
    for (let index = 0; ; index += 1) {
      const extra = await this.beforePage(listing, index, context);
      context.signal.throwIfAborted();
      const rest = [...this.entries.keys()]
        .sort()
        .filter((key) => after === undefined || key > after);
      const keys = rest.slice(0, this.pageSize);
      after = keys.at(-1);
      yield { keys, extra };
      if (rest.length <= this.pageSize) return;
    }
  }

  private async *load(checkpoint, context) {
    this.calls.push(checkpoint ? `load after ${checkpoint.after}` : 'load');
    const cursor = checkpoint?.cursor ?? this.log.length;
    for await (const { keys, extra } of this.keyPages('load', checkpoint?.after, context)) {
      const after = keys.at(-1);
      yield { items: this.toItems(keys), checkpoint: after && { after, cursor }, cursor, ...extra };
    }
  }

  private async *poll(cursor, context) {
    this.calls.push('poll');
    if (cursor < this.oldestCursor) throw new ConnectorError('cursor_expired', 'Too old.');
    let index = 0;
    do {
      const extra = await this.beforePage('poll', index++, context);
      const keys = this.log.slice(cursor, cursor + this.pageSize);
      cursor += keys.length;
      const removed = keys.filter((key) => !this.entries.has(key));
      yield { items: this.toItems(keys), removed: { keys: removed }, cursor, ...extra };
    } while (cursor < this.log.length);
  }

  private async *snapshot(context) {
    this.calls.push('snapshot');
    for await (const { keys, extra } of this.keyPages('snapshot', undefined, context)) {
      yield extra?.keys ?? keys;
      yield* extra?.gaps ?? [];
    }
  }

  private async fetch({ key }, context) {
    this.calls.push(`fetch ${key}`);
    const answer = await this.beforeFetch(key, context);
    const entry = this.entries.get(key);
    if (!entry) throw new ConnectorError('not_found', `${key} is gone.`);
    return { body: Buffer.from(entry.text), fingerprint: entry.item.fingerprint, ...answer };
  }
}

/** Waits until the run is stopped, as a request to a silent server would. */
export const stall = ({ signal }) =>
  new Promise((_, reject) => {
    signal.throwIfAborted();
    signal.addEventListener('abort', () => reject(signal.reason));
  });

const memory = {
  type: 'memory',
  title: 'Memory',
  description: 'A remote in memory, for tests.',
  capabilities: ['load', 'poll', 'prune', 'fingerprint'],
  config: z.strictObject({
    remote: z.string(),
    host: destination(z.string().optional(), 'Where the password would go'),
    password: secret('A password').optional(),
    syncGroups: z.boolean().optional(),
    note: z.string().optional(),
  }),
  connect: async (config, context) => remotes.get(config.remote).connect(config, context),
};

export const memoryConnectors = [
  memory,
  { ...memory, type: 'memory-window', windowed: true },
  { ...memory, type: 'memory-other' },
];
