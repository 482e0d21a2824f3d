import pLimit, { type LimitFunction } from 'p-limit';
import type { Network } from '../sdk/network/network.js';
import type { Budget } from './http/budget.js';
import { ResponseCache } from './http/response-cache.js';
import type { Dict } from './values/value.js';

/** What the interpreter needs from the program around it. */
export interface Host {
  network: Network;
  signal: AbortSignal;
  log(level: 'info' | 'warn', message: string): void;
  conceal(secret: string): void;
  /** Hands over the config as stored now, under a lock, and stores what comes back. */
  updateConfig(change: (stored: Dict) => Promise<Dict>): Promise<void>;
}

/** A stream as the Airbyte protocol's catalog configures it. */
export interface StreamSettings {
  cursorField?: string;
  /** The fields that were selected. */
  properties?: Dict;
}

const MAX_GAPS = 20;

/** What all components of one source share. */
export class Session {
  /** Off where a person waits for the answer. */
  retries = true;
  /** Whether a short page may be the work of a server that caps its page size. */
  doubtsShortPages = false;
  budget?: Budget;
  requests: LimitFunction = pLimit(1);
  jobs: LimitFunction = pLimit(1);
  readonly cache = new ResponseCache();
  readonly settings = new Map<string, StreamSettings>();
  /** The streams that others read too. */
  readonly parents = new Set<string>();
  /** Each gives an origin that the manifest itself names, and that may therefore get credentials. */
  readonly homes: (() => string | undefined)[] = [];
  readonly secrets = new Set<string>();
  /** Why the records read so far may not be all. */
  readonly gaps = new Set<string>();
  /** Whether a gap was an error, and not something that the manifest chose to ignore. */
  hasUnreadData = false;
  private readonly singletons = new Map<string, unknown>();

  constructor(
    readonly config: Dict,
    readonly host: Host,
  ) {}

  conceal(secret: string): void {
    if (!secret || this.secrets.has(secret)) return;
    this.secrets.add(secret);
    this.host.conceal(secret);
  }

  noteGap(kind: 'ignored' | 'unread', reason: string): void {
    this.hasUnreadData ||= kind === 'unread';
    if (this.gaps.size >= MAX_GAPS || this.gaps.has(reason)) return;
    this.gaps.add(reason);
    this.host.log('warn', reason);
  }

  /** One object for all streams that ask with the same key, such as the holder of a token. */
  shared<T>(key: string, make: () => T): T {
    if (!this.singletons.has(key)) this.singletons.set(key, make());
    return this.singletons.get(key) as T;
  }
}
