import type { z } from 'zod';
import type { Network } from '../network/network.js';
import type { ErrorInfo } from '../../base/errors.js';
import type { Json, JsonObject } from '../../base/json.js';
import type { OAuthProvider } from './oauth-provider.js';
import type { Gap, Page } from './page.js';
import type { StoredClient } from './stored-client.js';
import type { Cache, Uploads } from './storage.js';

export type { Gap, Json, JsonObject, Page };

export const CAPABILITIES = [
  'load',
  'poll',
  'prune',
  'fingerprint',
  'discover',
  'access',
  'oauth',
] as const;
export type Capability = (typeof CAPABILITIES)[number];

/** Code for one kind of remote system. Its schema gives it validation, a form and docs. */
export interface Connector<Config = unknown> {
  type: string;
  title: string;
  /** One sentence for the gallery and the docs. */
  description: string;
  config: z.ZodType<Config>;
  /** For a config that was stored before a field came: the value that keeps its behaviour. */
  formerDefaults?: JsonObject;
  capabilities: Capability[];
  /** The remote shows only its newest items, so by default absence deletes nothing. */
  windowed?: boolean;
  /** The default of its sources' `reloadEvery`, where a load costs a request for each item. */
  reloadEvery?: string;
  /** The field of the config that holds a folder's path or URL, so that a browser can go up. */
  folderField?: string;
  /**
   * A required text field whose values `discover` can list before one is chosen. The connection
   * then gets it empty. `example` is any valid value, with which the other fields are checked.
   */
  firstChoice?: { field: string; example: string };
  /** Where a person gives consent for `config.auth` of type `oauth2`. */
  oauth?(config: Config): OAuthProvider | undefined;
  /** Secrets that only the config itself reveals, beside the schema's `secret()` fields. */
  secretPaths?(config: Config): string[][];
  /** Loads the connector's library. Reaches the remote no earlier than the first call. */
  connect(config: Config, context: ConnectorContext): Promise<Connection>;
}

export interface ConnectorContext {
  /** Aborted when the run or the test ends. */
  signal: AbortSignal;
  network: Network;
  /** The folders of this machine that the source may read. */
  folderRoots: string[];
  /** Whether the source may act as the cloud identity of this machine. */
  hostIdentity: boolean;
  /** The two above are the tenant's own, so a refusal must not point to the server's settings. */
  hasOwnRights?: boolean;
  /** Headwater's own database, which is never a source. */
  ownDatabase?: { systemId: string; name: string };
  /** For `auth.app`. Only the shared OAuth code reads it. */
  oauthApp?: StoredClient;
  /** Both only in a run of a saved source. */
  cache?: Cache;
  uploads?: Uploads;
  /** Keeps a secret obtained at run time, such as an access token, out of logs and errors. */
  conceal(secret: string): void;
  log(level: 'debug' | 'info' | 'warn', message: string): void;
  /**
   * Hands over the config as stored now, to one worker at a time, and stores what
   * comes back before it resolves. This is how a single-use refresh token is rotated.
   */
  updateConfig(change: (stored: JsonObject) => Promise<JsonObject>): Promise<void>;
}

/** Every listing ends completely, reports its gaps, or throws a `ConnectorError`. */
export interface Connection {
  test(): Promise<void>;
  /** Everything, now. Read from start to end it is also a snapshot. */
  load(checkpoint?: Json): AsyncIterable<Page>;
  /** What changed since the cursor. Throwing `cursor_expired` makes the engine load again. */
  poll?(cursor: Json): AsyncIterable<Page>;
  /** Every current key, without content, and a gap for whatever cannot be listed. */
  snapshot?(): AsyncIterable<string[] | Gap>;
  /** Where `snapshot` leaves out an item such as an attachment: the key that it stays with. */
  ownerKey?(key: string): string | undefined;
  /**
   * Where listings can drop an item: asked about each key before it counts as missing. The item
   * in place of `true` also brings its document up to date.
   */
  exists?(key: string): Promise<boolean | Item>;
  /** The content of an item listed without it, maybe in an earlier run. */
  fetch?(item: Item): Promise<Content>;
  /**
   * With `config.syncGroups`: the direct members of a group, named as in this source's access
   * lists. It is asked in turn about the groups among them. It gives all members or throws, and
   * gives undefined for a name that is not of this service.
   */
  listMembers?(group: string): Promise<Members | undefined>;
  /** With `config.syncGroups`: the e-mail addresses of a user that is named `<service>:<id>`. */
  listAddresses?(user: string): Promise<string[]>;
  discover?(): Promise<Choice[]>;
  /** Sends one test read and reports what went over the wire, for the console's builder. */
  trace?(): Promise<JsonObject>;
  close?(): Promise<void>;
  /** How many fetches may run at once. The default is 8. */
  concurrency?: number;
  /** Pages can shift while they are read, so a second listing must confirm each absence. */
  shifting?: boolean;
  /** Corrects the connector's `windowed`, once a listing has shown how this remote behaves. */
  windowed?: boolean;
}

/** Who may read a document. See docs/access.md for the notation. */
export type Access = { public: boolean; users: string[]; groups: string[]; domains: string[] };

/** Who is in a group, in the notation of access lists. */
export type Members = Partial<Access>;

/** A change in any of these is announced, so nothing that changes with every edit belongs here. */
export type Description = {
  title?: string;
  url?: string;
  metadata?: JsonObject;
  access?: Access;
};

/** Plain data, so that a failed item can be stored and fetched again without a listing. */
export type Item = Description & {
  key: string;
  /** Changes whenever the content may have. */
  fingerprint: string;
  /** What filters match and whose extension tells the format. The default is the key. */
  path?: string;
  mediaType?: string;
  size?: number;
  /** ISO 8601. */
  updatedAt?: string;
  /** The content, in `mediaType` or else Markdown, where the listing already holds it. */
  text?: string;
  /** What `fetch` needs beside the key. Stored encrypted, and only while the item is failing. */
  locator?: Json;
  /** The listing already shows that the content cannot be had. */
  error?: ErrorInfo;
};

/** An entry that is present but could not be read. With an `item`, later runs fetch it again. */
export type ItemFailure = ErrorInfo & { key: string; item?: Item };

/** Its description holds only what the listing could not tell. */
export type Content = Description & {
  /** The engine consumes or closes a stream. */
  body: string | Uint8Array | AsyncIterable<Uint8Array>;
  mediaType?: string;
  /** Of the bytes received, where it can differ from the listing's. */
  fingerprint?: string;
  /** The body is decoded from bytes that did arrive, so it can be empty though the item has a size. */
  mayBeEmpty?: boolean;
};

/** A value that the config's `field` can take, such as a folder, mailbox, table or stream. */
export type Choice = { field: string; value: string; label: string; description?: string };
