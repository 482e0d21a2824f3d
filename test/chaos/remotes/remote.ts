import { hash } from 'node:crypto';
import type { Random } from '../random.js';

/** Above this size the `s3` connector streams a body. */
const STREAMED_BYTES = 256 * 1024;

export const FOLDERS = ['a', 'm', 'z'];

/** What a key held for a time. Without a body, it was absent. */
export interface Version {
  number: number;
  body?: string;
  hash: string | null;
  from: number;
  to: number;
}

export interface Request {
  /** `continue` asks for a later page of a listing. */
  type: 'list' | 'continue' | 'fetch';
  key?: string;
}

/** A status, a connection lost before the answer, or one lost half way through the body. */
export type Mishap = 429 | 500 | 'reset' | 'cut';
export type Observer = (request: Request) => Mishap | void | Promise<Mishap | void>;

/** The words that tell each paragraph from all others. */
export const marksIn = (text: string) => (text.match(/mark\w+/g) ?? []).sort().join(' ');

/** A remote that is edited at random and remembers all it has held: the truth of a schedule. */
export abstract class Remote {
  abstract readonly type: string;
  abstract config: object;
  readonly history = new Map<string, Version[]>();
  readonly live = new Map<string, Version>();
  /** See each request before it is answered. */
  readonly observers = new Set<Observer>();
  protected readonly extension: string = 'md';
  protected readonly variesLineEnds: boolean = true;
  private edits = 0;

  constructor(
    private readonly random: Random,
    readonly pageSize: number,
  ) {}

  abstract start(): Promise<unknown>;
  abstract close(): Promise<void>;
  /** Shows a key's new body, or its removal, to clients. */
  protected abstract publish(key: string, body?: string, isSilent?: boolean): void;

  /** Makes every cursor that has been handed out expire. */
  forgetChanges() {}

  add({ isLarge = false, isPlain = false } = {}) {
    const key = `${this.random.pick(FOLDERS)}/${this.history.size}.${this.extension}`;
    this.put(key, { isLarge, isPlain });
  }

  edit(count: number) {
    for (let done = 0; done < count; done += 1) {
      const key = this.random.pick([...this.history.keys()]);
      if (this.random.oneIn(4)) this.add();
      else if (this.live.has(key) && this.random.oneIn(3)) this.record(key);
      else this.put(key);
    }
  }

  remove(key: string) {
    this.record(key);
  }

  /** Brings the last body back, as from a backup with its old date: no change log tells of it. */
  restore(key: string) {
    this.record(key, this.history.get(key).findLast(({ body }) => body).body, true);
  }

  rewriteAll() {
    for (const key of [...this.live.keys()]) this.put(key);
  }

  versionOf(key: string, contentHash: string) {
    return this.history.get(key)?.find((version) => version.hash === contentHash);
  }

  /** What clients download of a body. */
  protected toFile(body: string): string | Buffer {
    return body;
  }

  protected async meet(request: Request): Promise<Mishap | void> {
    let mishap: Mishap | void;
    for (const observe of [...this.observers]) mishap = (await observe(request)) ?? mishap;
    return mishap;
  }

  /** No two bodies are equal, yet the first paragraph stays, so that some chunks outlive an edit. */
  private put(key: string, { isLarge = false, isPlain = false } = {}) {
    const name = `mark${key.replace(/\W/g, '')}`;
    const fresh = Array.from(
      { length: this.random.between(1, 3) },
      (_, index) => `${name}v${this.edits}p${index} ${this.random.between(0, 2 ** 30)}`,
    );
    const paragraphs = [name, ...fresh].map((start) => `${start}${' and so on'.repeat(14)}.`);
    const body = `${paragraphs.join('\n\n')}\n${'\n'.repeat(isLarge ? STREAMED_BYTES : 0)}`;
    // Bytes that differ from their text go to the blob store.
    const hasCrLf = this.variesLineEnds && !isPlain && this.random.oneIn(5);
    this.record(key, hasCrLf ? body.replaceAll('\n', '\r\n') : body);
  }

  private record(key: string, body?: string, isSilent = false) {
    const from = Date.now();
    const versions = this.history.get(key) ?? [];
    if (versions.length > 0) versions.at(-1).to = from;
    const contentHash = body ? hash('sha256', this.toFile(body)) : null;
    const version = { number: this.edits++, body, hash: contentHash, from, to: Infinity };
    this.history.set(key, [...versions, version]);
    if (body) this.live.set(key, version);
    else this.live.delete(key);
    this.publish(key, body, isSilent);
  }
}
