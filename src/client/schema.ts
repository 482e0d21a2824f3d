// Generated from docs/openapi.json by `npm run openapi`.
/* eslint-disable max-lines */
import type { CallOptions, FileBody, Route } from './route.js';

export type Caller = {
  role: 'operator' | 'admin';
  /** The tenant's name. The operator has none */
  tenant: string | null;
  /** Null unless the key is limited */
  knowledgeBases: string[] | null;
};

export type NewKey = {
  name?: string;
  role?: 'admin' | 'reader';
  /** Limits the key to these knowledge bases */
  knowledgeBases?: string[] | null;
  /** Limits a reader key to what this person may read */
  user?: string | null;
  /** The person's groups */
  groups?: string[] | null;
  /** When the key expires */
  expiresAt?: string | null;
};

export type CreatedKey = {
  id: string;
  name: string;
  role: 'admin' | 'reader';
  knowledgeBases: string[] | null;
  user: string | null;
  groups: string[] | null;
  expiresAt: string | null;
  /** The key's last characters */
  hint: string;
  createdAt: string;
  /** The key itself. It is shown only in this answer */
  key: string;
};

export type Key = {
  id: string;
  name: string;
  role: 'admin' | 'reader';
  knowledgeBases: string[] | null;
  user: string | null;
  groups: string[] | null;
  expiresAt: string | null;
  /** The key's last characters */
  hint: string;
  createdAt: string;
};

export type Connector = {
  type: string;
  title: string;
  description: string;
  /** JSON Schema; secrets are `writeOnly` */
  configSchema: Record<string, unknown>;
  capabilities: ('load' | 'poll' | 'prune' | 'fingerprint' | 'discover' | 'access' | 'oauth')[];
  /** The default of its sources' `reloadEvery` */
  reloadEvery: string;
  /** The field of the config that holds a folder */
  folderField: string | null;
  /** For OAuth: register this with the provider */
  redirectUri: string | null;
};

export type Draft = {
  /** The connector's settings, as its `configSchema` describes them */
  config: Record<string, unknown>;
  /** The saved source whose secrets replace masked values */
  sourceId?: string;
};

export type TestResult = {
  ok: boolean;
  error?: Fault;
};

export type Fault = {
  code: string;
  message: string;
};

export type Choice = {
  /** The field of the config that can take the value */
  field: string;
  value: string;
  label: string;
  description?: string;
};

export type PreviewRequest = {
  /** The connector's settings, as its `configSchema` describes them */
  config: Record<string, unknown>;
  /** The saved source whose secrets replace masked values */
  sourceId?: string;
  filter?: {
    include?: string[];
    exclude?: string[];
    maxBytes?: number;
    images?: boolean;
  };
  limit?: number;
};

export type PreviewedDocument = {
  key: string;
  title: string;
  url: string | null;
  metadata: Record<string, unknown>;
  /** Who may read the document. Null if that is unknown */
  access: Access | null;
  mediaType: string | null;
  size: number | null;
  fingerprint: string;
  /** SHA-256 of the original */
  contentHash: string | null;
  status: 'ready' | 'failed' | 'skipped';
  error: Fault | null;
  /** The parts that could not be read, or have not been read yet */
  warnings: Warning[];
  /** When the document last changed, according to the remote */
  updatedAt: string | null;
  /** The Markdown, given with `include=text`. Null if the document never had any text */
  text?: string | null;
};

export type Access = {
  public: boolean;
  users: string[];
  groups: string[];
  domains: string[];
};

export type Warning = {
  /** Such as `unread_pages`, `unread_part` or `ocr_pending` */
  code: string;
  message: string;
};

/** `exchanges`, `records`, `state`, `schema` and, if the read failed, `error` */
export type Trace = Record<string, unknown>;

export type SealingKey = {
  algorithm: 'crypto_box_seal';
  publicKey: string;
};

export type NewSource = {
  name?: string;
  /** Your own name for the source, unique in the tenant */
  externalId?: string | null;
  knowledgeBase?: string;
  /** The connector's settings, as its `configSchema` describes them */
  config: Record<string, unknown>;
  schedule?: Schedule | null;
  /** How often a polled source is listed in full. Null means never */
  reloadEvery?: string | null;
  deletion?: {
    /** Null is the connector's default */
    mode?: ('guarded' | 'always' | 'never') | null;
    maxPercent?: number;
    minCount?: number;
    snapshotEvery?: string;
  };
  filter?: {
    include?: string[];
    exclude?: string[];
    maxBytes?: number;
    images?: boolean;
  };
  extraction?: {
    /** Reads scanned pages, and images where they are kept */
    ocr?: 'auto' | 'off';
    /** The languages for OCR, such as `eng` or `deu` */
    languages?: string[];
    /** Makes documents of the files in archives and mail files */
    archives?: boolean;
  };
  chunking?: {
    maxChars?: number;
    /** The most `cl100k_base` tokens in a chunk. Null means no limit */
    maxTokens?: number | null;
    /** How many characters of the previous chunk are repeated, up to half of `maxChars` */
    overlapChars?: number;
    /** Leaves the quoted history of mail replies out of the chunks */
    skipQuoted?: boolean;
  } | null;
  /** Added to each document's metadata. The document's own fields take precedence */
  metadata?: Record<string, unknown> | null;
  /** Replaces each document's URL. `{key}` and `{path}` are percent-encoded by segment */
  urlTemplate?: string | null;
  keepOriginals?: boolean;
  /** Who may read the documents for which the connector gives no access list */
  access?: {
    public?: boolean;
    users?: string[];
    groups?: string[];
    domains?: string[];
  } | null;
  type: string;
};

export type Schedule = {
  every?: string;
  cron?: string;
  timezone?: string;
};

export type Source = {
  id: string;
  name: string;
  externalId: string | null;
  type: string;
  knowledgeBase: string;
  /** The connector's settings, as its `configSchema` describes them */
  config: Record<string, unknown>;
  schedule: Schedule | null;
  /** How often a polled source is listed in full. Null means never */
  reloadEvery: string | null;
  deletion: {
    mode: 'guarded' | 'always' | 'never';
    maxPercent: number;
    minCount: number;
    snapshotEvery: string;
  };
  filter: {
    include: string[];
    exclude: string[];
    maxBytes: number;
    images: boolean;
  };
  extraction: {
    /** Reads scanned pages, and images where they are kept */
    ocr: 'auto' | 'off';
    /** The languages for OCR, such as `eng` or `deu` */
    languages: string[];
    /** Makes documents of the files in archives and mail files */
    archives: boolean;
  };
  chunking: {
    maxChars: number;
    /** The most `cl100k_base` tokens in a chunk. Null means no limit */
    maxTokens: number | null;
    /** How many characters of the previous chunk are repeated, up to half of `maxChars` */
    overlapChars: number;
    /** Leaves the quoted history of mail replies out of the chunks */
    skipQuoted: boolean;
  } | null;
  /** Added to each document's metadata. The document's own fields take precedence */
  metadata: Record<string, unknown> | null;
  /** Replaces each document's URL. `{key}` and `{path}` are percent-encoded by segment */
  urlTemplate: string | null;
  keepOriginals: boolean;
  access: Access | null;
  status: 'idle' | 'syncing' | 'paused' | 'held' | 'failing' | 'needs_consent';
  /** Whether the status is `needs_consent` because consent has never been given */
  awaitsConsent: boolean;
  /** Why its syncs fail. A pause, a dry run or a cancelled run leaves this as it is */
  failure: SourceFailure | null;
  coverage: Coverage;
  lastRun: Run | null;
  nextRunAt: string | null;
  documents: DocumentCounts;
  /** How many deletions are held for approval */
  held: number;
  /** Whether this version would extract some documents better, which needs a reindex to download them again */
  reindexAdvised: boolean;
  createdAt: string;
};

export type SourceFailure = {
  /** Whether the provider refuses the stored consent */
  needsConsent: boolean;
  /** The sync that failed. Null if that run has been cleared away */
  runId: string | null;
  error: Fault | null;
};

export type Coverage = {
  /** Whether the last sync finished and left no gaps */
  complete: boolean;
  /** When a sync was last complete */
  completeAt: string | null;
  gaps: {
    part: string;
    code: string;
    message: string;
  }[];
};

export type Run = {
  id: string;
  sourceId: string;
  kind: 'sync' | 'reindex' | 'dry_run' | 'rechunk';
  trigger: 'schedule' | 'manual' | 'push';
  status: 'queued' | 'running' | 'succeeded' | 'partial' | 'failed' | 'cancelled';
  counts: {
    listed: number;
    downloaded: number;
    /** How many files went through text extraction, whether or not it succeeded */
    extracted: number;
    /** How many files reused the text of an identical file */
    reused: number;
    added: number;
    updated: number;
    unchanged: number;
    deleted: number;
    held: number;
    skipped: number;
    failed: number;
    /** How many changes a reload or snapshot found that polls had missed */
    drift: number;
  };
  error: Fault | null;
  createdAt: string;
  startedAt: string | null;
  finishedAt: string | null;
};

export type DocumentCounts = {
  total: number;
  ready: number;
  failed: number;
  skipped: number;
};

export type SourcePatch = {
  name?: string;
  /** Your own name for the source, unique in the tenant */
  externalId?: string | null;
  knowledgeBase?: string;
  /** The connector's settings, as its `configSchema` describes them */
  config?: Record<string, unknown>;
  schedule?: Schedule | null;
  /** How often a polled source is listed in full. Null means never */
  reloadEvery?: string | null;
  deletion?: {
    /** Null is the connector's default */
    mode?: ('guarded' | 'always' | 'never') | null;
    maxPercent?: number;
    minCount?: number;
    snapshotEvery?: string;
  };
  filter?: {
    include?: string[];
    exclude?: string[];
    maxBytes?: number;
    images?: boolean;
  };
  extraction?: {
    /** Reads scanned pages, and images where they are kept */
    ocr?: 'auto' | 'off';
    /** The languages for OCR, such as `eng` or `deu` */
    languages?: string[];
    /** Makes documents of the files in archives and mail files */
    archives?: boolean;
  };
  chunking?: {
    maxChars?: number;
    /** The most `cl100k_base` tokens in a chunk. Null means no limit */
    maxTokens?: number | null;
    /** How many characters of the previous chunk are repeated, up to half of `maxChars` */
    overlapChars?: number;
    /** Leaves the quoted history of mail replies out of the chunks */
    skipQuoted?: boolean;
  } | null;
  /** Added to each document's metadata. The document's own fields take precedence */
  metadata?: Record<string, unknown> | null;
  /** Replaces each document's URL. `{key}` and `{path}` are percent-encoded by segment */
  urlTemplate?: string | null;
  keepOriginals?: boolean;
  /** Who may read the documents for which the connector gives no access list */
  access?: {
    public?: boolean;
    users?: string[];
    groups?: string[];
    domains?: string[];
  } | null;
  /** This cannot be changed after the source is created */
  type?: string;
};

export type ConsentRequest = {
  /** Where the browser goes afterwards, with `consent` and `status` in its query. Its origin must be one of the OAuth app's `returnOrigins` */
  returnUrl?: string;
};

export type StartedConsent = {
  id: string;
  /** The provider's consent page. Open it in a browser */
  url: string;
  /** The redirect URI to register with the provider */
  redirectUri: string;
  expiresAt: string;
};

export type DraftConsent = {
  /** The connector's settings, as its `configSchema` describes them */
  config: Record<string, unknown>;
  /** The saved source whose secrets replace masked values */
  sourceId?: string;
  /** Where the browser goes afterwards, with `consent` and `status` in its query. Its origin must be one of the OAuth app's `returnOrigins` */
  returnUrl?: string;
};

export type Consent = {
  id: string;
  status: 'pending' | 'granted' | 'failed';
  error: Fault | null;
  /** For an unsaved config: a stand-in to send as `auth.refreshToken` */
  refreshToken: string | null;
};

export type NewOAuthApp = {
  name?: string;
  clientSecret?: string;
  /** The scopes to ask for, in place of the connector's own */
  scopes?: string[];
  /** The origins that a consent's `returnUrl` may have */
  returnOrigins?: string[];
  /** Limits the app to this connector, and takes the connector's OAuth URLs as defaults */
  type?: string;
  clientId: string;
  /** The token endpoint. The client secret is never sent anywhere else */
  tokenUrl?: string;
  authorizationUrl?: string;
  /** The only grant that sources may use. For the operator's apps the default is `refresh_token` */
  grant?: 'refresh_token' | 'client_credentials';
  clientAuth?: 'body' | 'basic';
};

export type OAuthApp = {
  id: string;
  name: string;
  /** Whether the operator has stored the app for all tenants */
  shared: boolean;
  type: string | null;
  clientId: string;
  /** Masked */
  clientSecret: string | null;
  tokenUrl: string;
  authorizationUrl: string | null;
  /** The scopes to ask for, in place of the connector's own */
  scopes: string[] | null;
  /** The only grant that sources may use. For the operator's apps the default is `refresh_token` */
  grant: ('refresh_token' | 'client_credentials') | null;
  clientAuth: ('body' | 'basic') | null;
  returnOrigins: string[];
  /** The redirect URI to register with the provider */
  redirectUri: string;
  createdAt: string;
};

export type OAuthAppPatch = {
  name?: string;
  clientSecret?: string;
  /** Null goes back to the connector's own */
  scopes?: string[] | null;
  /** The origins that a consent's `returnUrl` may have */
  returnOrigins?: string[];
};

export type Document = {
  id: string;
  /** The id of the archive or mail file that holds this document */
  parentId: string | null;
  sourceId: string;
  knowledgeBase: string;
  key: string;
  title: string;
  url: string | null;
  metadata: Record<string, unknown>;
  /** Who may read the document. Null if that is unknown */
  access: Access | null;
  mediaType: string | null;
  size: number | null;
  fingerprint: string;
  /** SHA-256 of the original */
  contentHash: string | null;
  /** Whether the original of its text is kept, and can be downloaded */
  hasOriginal: boolean;
  status: 'ready' | 'failed' | 'skipped';
  error: Fault | null;
  /** The parts that could not be read, or have not been read yet */
  warnings: Warning[];
  /** When the document last changed, according to the remote */
  updatedAt: string | null;
  syncedAt: string;
  /** The Markdown, given with `include=text`. Null if the document never had any text */
  text?: string | null;
};

export type ListedChunk = {
  documentId: string;
  text: string;
  headings: string[];
  title: string;
  url: string | null;
  metadata: Record<string, unknown>;
  /** Who may read the document. Null if that is unknown */
  access: Access | null;
  sourceId: string;
  key: string;
  updatedAt: string | null;
  /** The chunk's position in its document, counted from 0 */
  position: number;
  location: ChunkLocation;
  /** The document's URL, with the page or the heading's anchor */
  citationUrl: string | null;
  /** How many `cl100k_base` tokens the text has */
  tokens: number;
  /** A hash of the title, the headings and the text. While it stays the same, so does the embedding */
  textHash: string;
  /** Whether the chunk is the quoted history of a mail reply */
  quoted: boolean;
  id: string;
};

export type ChunkLocation = {
  /** The first and the last page, counted from 1 */
  pages?: number[];
  /** The slide's number, counted from 1 */
  slide?: number;
  sheet?: string;
  /** The anchor of the chunk's heading */
  anchor?: string;
};

export type Changes = {
  data: Change[];
  nextCursor: string;
  hasMore: boolean;
};

export type Change = DocumentUpsert | ChunkUpsert | Deletion;

export type DocumentUpsert = {
  op: 'upsert';
  id: string;
  document: Document;
};

export type ChunkUpsert = {
  op: 'upsert';
  id: string;
  chunk: Chunk;
};

export type Chunk = {
  documentId: string;
  text: string;
  headings: string[];
  title: string;
  url: string | null;
  metadata: Record<string, unknown>;
  /** Who may read the document. Null if that is unknown */
  access: Access | null;
  sourceId?: string;
  key?: string;
  updatedAt?: string | null;
  /** The chunk's position in its document, counted from 0 */
  position?: number;
  location?: ChunkLocation;
  /** The document's URL, with the page or the heading's anchor */
  citationUrl?: string | null;
  /** How many `cl100k_base` tokens the text has */
  tokens?: number;
  /** A hash of the title, the headings and the text. While it stays the same, so does the embedding */
  textHash?: string;
  /** Whether the chunk is the quoted history of a mail reply */
  quoted?: boolean;
};

export type Deletion = {
  op: 'delete';
  id: string;
};

export type ReaderNames = {
  /** The person's names that apply in every source */
  names: string[];
  /** More names, from each source's groups. They apply only to that source's documents */
  sources: {
    sourceId: string;
    names: string[];
  }[];
};

export type SyncRequest = {
  /** Log what would change, and store nothing */
  dryRun?: boolean;
  /** Look for deleted items, even if that check is not due yet */
  prune?: boolean;
  /** List the whole source, to catch changes that polls have missed */
  reload?: boolean;
  /** Approve the held deletions, if there are at most this many */
  allowDeletions?: number;
};

export type LogLine = {
  at: string;
  level: 'debug' | 'info' | 'warn' | 'error';
  message: string;
};

export type Held = {
  data: HeldDocument[];
  nextCursor: string | null;
  total: number;
  /** The total, by reason */
  reasons: {
    /** Why the document would be deleted */
    reason: 'removed' | 'missing' | 'filtered' | 'replaced';
    count: number;
  }[];
  /** Deletions that are approved, and that no sync has carried out yet */
  approved: number;
  /** Identifies all the deletions that were held when this list was read */
  through: number;
};

export type HeldDocument = {
  id: string;
  /** The id of the archive or mail file that holds this document */
  parentId: string | null;
  sourceId: string;
  knowledgeBase: string;
  key: string;
  title: string;
  url: string | null;
  metadata: Record<string, unknown>;
  /** Who may read the document. Null if that is unknown */
  access: Access | null;
  mediaType: string | null;
  size: number | null;
  fingerprint: string;
  /** SHA-256 of the original */
  contentHash: string | null;
  /** Whether the original of its text is kept, and can be downloaded */
  hasOriginal: boolean;
  status: 'ready' | 'failed' | 'skipped';
  error: Fault | null;
  /** The parts that could not be read, or have not been read yet */
  warnings: Warning[];
  /** When the document last changed, according to the remote */
  updatedAt: string | null;
  syncedAt: string;
  /** The Markdown, given with `include=text`. Null if the document never had any text */
  text?: string | null;
  /** Why the document would be deleted */
  reason: 'removed' | 'missing' | 'filtered' | 'replaced';
};

export type Approval = {
  /** Identifies all the deletions that were held when this list was read */
  through: number;
};

export type NewWebhook = {
  url: string;
  events?: (
    | 'changes.ready'
    | 'run.ended'
    | 'deletions.held'
    | 'source.needs_attention'
    | 'source.stale'
    | 'source.recovered'
    | 'destination.failing'
    | 'destination.recovered'
    | 'destination.ready'
  )[];
  /** Sends only the events of this knowledge base */
  knowledgeBase?: string | null;
};

export type CreatedWebhook = {
  id: string;
  url: string;
  events: (
    | 'changes.ready'
    | 'run.ended'
    | 'deletions.held'
    | 'source.needs_attention'
    | 'source.stale'
    | 'source.recovered'
    | 'destination.failing'
    | 'destination.recovered'
    | 'destination.ready'
  )[];
  knowledgeBase: string | null;
  /** Set while the last attempt has failed, or a delivery waits for a retry */
  error: Fault | null;
  lastAttemptAt: string | null;
  createdAt: string;
  /** The secret that verifies signatures. It is shown only in this answer */
  secret: string;
};

export type Webhook = {
  id: string;
  url: string;
  events: (
    | 'changes.ready'
    | 'run.ended'
    | 'deletions.held'
    | 'source.needs_attention'
    | 'source.stale'
    | 'source.recovered'
    | 'destination.failing'
    | 'destination.recovered'
    | 'destination.ready'
  )[];
  knowledgeBase: string | null;
  /** Set while the last attempt has failed, or a delivery waits for a retry */
  error: Fault | null;
  lastAttemptAt: string | null;
  createdAt: string;
};

export type Delivery = {
  /** Sent as `webhook-id` */
  id: string;
  type:
    | 'changes.ready'
    | 'run.ended'
    | 'deletions.held'
    | 'source.needs_attention'
    | 'source.stale'
    | 'source.recovered'
    | 'destination.failing'
    | 'destination.recovered'
    | 'destination.ready'
    | 'webhook.test';
  data: Record<string, unknown>;
  status: 'pending' | 'delivered' | 'failed';
  attempts: number;
  /** The HTTP status of the last attempt, if the receiver answered */
  responseStatus: number | null;
  error: Fault | null;
  createdAt: string;
  lastAttemptAt: string | null;
  nextAttemptAt: string | null;
};

export type CreatedPushUrl = {
  /** The URL's last characters */
  hint: string;
  createdAt: string;
  /** When the latest burst of calls began */
  pushedAt: string | null;
  /** The push URL. It is shown only in this answer */
  url: string;
};

export type PushUrl = {
  /** The URL's last characters */
  hint: string;
  createdAt: string;
  /** When the latest burst of calls began */
  pushedAt: string | null;
};

export type PendingUpload = {
  /** The document's id */
  id: string;
  sourceId: string;
  key: string;
  status: 'pending';
  /** The run that reads the file */
  runId: string;
};

export type DestinationType = {
  type: string;
  title: string;
  description: string;
  /** JSON Schema; secrets are `writeOnly` */
  configSchema: Record<string, unknown>;
  /** The JSON Schema of `embedding` */
  embeddingSchema: Record<string, unknown>;
};

export type NewDestination = {
  type: string;
  name?: string;
  /** Your own name for the destination, unique in the tenant */
  externalId?: string | null;
  knowledgeBase?: string;
  /** The store's settings, as the type's `configSchema` describes them */
  config: Record<string, unknown>;
  /** `url`, `apiKey`, `model`, `dimensions`, `batchSize`, `batchTokens`, `concurrency` */
  embedding: Record<string, unknown>;
  paused?: boolean;
};

export type Destination = {
  id: string;
  /** Your own name for the destination, unique in the tenant */
  externalId: string | null;
  name: string;
  type: string;
  knowledgeBase: string;
  /** The store's settings, as the type's `configSchema` describes them */
  config: Record<string, unknown>;
  /** `url`, `apiKey`, `model`, `dimensions`, `batchSize`, `batchTokens`, `concurrency` */
  embedding: Record<string, unknown>;
  status: 'idle' | 'syncing' | 'paused' | 'failing';
  error: Fault | null;
  /** How many changes have yet to be written to the store. It is 0 only once all work is done */
  pending: number;
  counts: {
    /** How many texts the embedder has embedded */
    embedded: number;
    /** How many rows were updated without a new embedding */
    updated: number;
    deleted: number;
    /** How many chunks the embedder currently refuses */
    failed: number;
  };
  /** What the table holds. After a change of model, this describes the old table until the new one has caught up */
  serving: {
    model: string;
    dimensions: number;
  } | null;
  createdAt: string;
};

export type DestinationDraft = {
  type: string;
  name?: string;
  /** Your own name for the destination, unique in the tenant */
  externalId?: string | null;
  knowledgeBase?: string;
  /** The store's settings, as the type's `configSchema` describes them */
  config: Record<string, unknown>;
  /** `url`, `apiKey`, `model`, `dimensions`, `batchSize`, `batchTokens`, `concurrency` */
  embedding: Record<string, unknown>;
  paused?: boolean;
  /** The saved destination whose secrets replace masked values */
  destinationId?: string;
};

export type Estimate = {
  /** How many chunks the knowledge base has */
  chunks: number;
  /** How many distinct texts among those chunks this model has not embedded yet */
  texts: number;
  /** How many `cl100k_base` tokens those texts have, with their titles and headings */
  tokens: number;
};

export type DestinationPatch = {
  /** This cannot be changed after the destination is created */
  type?: string;
  /** This cannot be changed after the destination is created */
  knowledgeBase?: string;
  name?: string;
  /** Your own name for the destination, unique in the tenant */
  externalId?: string | null;
  /** The fields that change. Null removes one */
  config?: Record<string, unknown>;
  /** The fields that change. A new `url`, `model` or `dimensions` fills a new table */
  embedding?: Record<string, unknown>;
};

export type FailedChunk = {
  id: string;
  documentId: string;
  title: string;
  error: Fault;
  failedAt: string;
};

export type SearchRequest = {
  /** The knowledge base to search. The default is `default`, or the only one that the key may read */
  knowledgeBase?: string;
  /** Plain text. No character in it has a special meaning */
  query: string;
  limit?: number;
  /** How to search. The default is the best mode that the knowledge base supports */
  mode?: 'keyword' | 'semantic' | 'hybrid';
  /** Returns only what this user may read */
  user?: string;
  /** The user's groups */
  groups?: string | string[];
  filter?: {
    /** One source, or any of several */
    sourceId?: string | string[];
    /** An ISO 8601 time, or a date, which means midnight UTC */
    updatedAfter?: string;
    /** An ISO 8601 time, or a date, which means midnight UTC */
    updatedBefore?: string;
    /** Each value must equal the document's field of that name, or be in it if that field is a list */
    metadata?: Record<string, unknown>;
  };
  /** Adds `highlights` to each hit */
  highlight?: boolean;
};

export type Hits = {
  data: Hit[];
  /** How these hits were found */
  mode: 'keyword' | 'semantic' | 'hybrid';
  /** Why the answer may be worse than it should be */
  warnings: Fault[];
};

export type Hit = {
  id: string;
  /** Higher is better. Scores can be compared only within one answer */
  score: number;
  chunk: FullChunk;
  /** Where the query's words stand in the text, in UTF-16 units */
  highlights?: {
    start: number;
    end: number;
  }[];
};

export type FullChunk = {
  documentId: string;
  text: string;
  headings: string[];
  title: string;
  url: string | null;
  metadata: Record<string, unknown>;
  /** Who may read the document. Null if that is unknown */
  access: Access | null;
  sourceId: string;
  key: string;
  updatedAt: string | null;
  /** The chunk's position in its document, counted from 0 */
  position: number;
  location: ChunkLocation;
  /** The document's URL, with the page or the heading's anchor */
  citationUrl: string | null;
  /** How many `cl100k_base` tokens the text has */
  tokens: number;
  /** A hash of the title, the headings and the text. While it stays the same, so does the embedding */
  textHash: string;
  /** Whether the chunk is the quoted history of a mail reply */
  quoted: boolean;
};

export type KnowledgeBase = {
  name: string;
  sources: number;
  documents: DocumentCounts;
  search: {
    enabled: boolean;
    /** How many changes to chunks have yet to be indexed */
    pending: number;
    /** Why indexing has stopped */
    error?: Fault;
  };
};

export type KnowledgeBasePatch = {
  /** True builds the keyword index, and false drops it */
  search?: boolean;
};

export type ApplyRequest = {
  sources?: {
    name?: string;
    externalId: string;
    knowledgeBase?: string;
    /** The connector's settings, as its `configSchema` describes them */
    config: Record<string, unknown>;
    schedule?: Schedule | null;
    /** How often a polled source is listed in full. Null means never */
    reloadEvery?: string | null;
    deletion?: {
      /** Null is the connector's default */
      mode?: ('guarded' | 'always' | 'never') | null;
      maxPercent?: number;
      minCount?: number;
      snapshotEvery?: string;
    };
    filter?: {
      include?: string[];
      exclude?: string[];
      maxBytes?: number;
      images?: boolean;
    };
    extraction?: {
      /** Reads scanned pages, and images where they are kept */
      ocr?: 'auto' | 'off';
      /** The languages for OCR, such as `eng` or `deu` */
      languages?: string[];
      /** Makes documents of the files in archives and mail files */
      archives?: boolean;
    };
    chunking?: {
      maxChars?: number;
      /** The most `cl100k_base` tokens in a chunk. Null means no limit */
      maxTokens?: number | null;
      /** How many characters of the previous chunk are repeated, up to half of `maxChars` */
      overlapChars?: number;
      /** Leaves the quoted history of mail replies out of the chunks */
      skipQuoted?: boolean;
    } | null;
    /** Added to each document's metadata. The document's own fields take precedence */
    metadata?: Record<string, unknown> | null;
    /** Replaces each document's URL. `{key}` and `{path}` are percent-encoded by segment */
    urlTemplate?: string | null;
    keepOriginals?: boolean;
    /** Who may read the documents for which the connector gives no access list */
    access?: {
      public?: boolean;
      users?: string[];
      groups?: string[];
      domains?: string[];
    } | null;
    type: string;
  }[];
  destinations?: {
    type: string;
    name?: string;
    externalId: string;
    knowledgeBase?: string;
    /** The store's settings, as the type's `configSchema` describes them */
    config: Record<string, unknown>;
    /** `url`, `apiKey`, `model`, `dimensions`, `batchSize`, `batchTokens`, `concurrency` */
    embedding: Record<string, unknown>;
    paused?: boolean;
  }[];
  /** Returns the plan without changing anything */
  dryRun?: boolean;
  /** Deletes what an earlier `apply` created, if this request leaves it out */
  prune?: boolean;
};

export type Plan = {
  steps: PlanStep[];
};

export type PlanStep = {
  action: 'create' | 'update' | 'delete' | 'unchanged';
  kind: 'source' | 'destination';
  externalId: string;
  type: string;
  /** Null for what a dry run would create */
  id: string | null;
  changes: {
    path: string;
    /** Secrets are masked */
    from?: unknown;
    to?: unknown;
  }[];
};

export type NewTenant = {
  name: string;
  /** The folders on the server that the tenant's sources may read */
  folderRoots?: string[];
  /** The private hosts or address ranges that the tenant may reach */
  allowedHosts?: string[];
  /** Whether the tenant's sources may use the server's cloud identity */
  hostIdentity?: boolean;
};

export type CreatedTenant = {
  id: string;
  name: string;
  /** The folders on the server that the tenant's sources may read */
  folderRoots: string[];
  /** The private hosts or address ranges that the tenant may reach */
  allowedHosts: string[];
  /** Whether the tenant's sources may use the server's cloud identity */
  hostIdentity: boolean;
  /** The tenant's first admin key. It is shown only in this answer */
  adminKey: string;
};

export type Tenant = {
  id: string;
  name: string;
  /** The folders on the server that the tenant's sources may read */
  folderRoots: string[];
  /** The private hosts or address ranges that the tenant may reach */
  allowedHosts: string[];
  /** Whether the tenant's sources may use the server's cloud identity */
  hostIdentity: boolean;
};

export type Problem = {
  type: string;
  title: string;
  status: number;
  /** A stable code for programs to check. The messages can change between versions */
  code: string;
  detail: string;
  errors?: {
    path: string;
    message: string;
  }[];
};

export interface Operations {
  /** See what the key of this request may manage */
  getCaller: (options?: CallOptions) => Promise<Caller>;
  /** Create a key */
  createKey: (body: NewKey, options?: CallOptions) => Promise<CreatedKey>;
  /** List the keys */
  listKeys: (
    query?: {
      limit?: number;
      /** The `nextCursor` of the previous page */
      cursor?: string;
    },
    options?: CallOptions,
  ) => Promise<{
    data: Key[];
    nextCursor: string | null;
  }>;
  /** Revoke a key */
  revokeKey: (id: string, options?: CallOptions) => Promise<void>;
  /** List the connectors */
  listConnectors: (
    query?: {
      limit?: number;
      /** The `nextCursor` of the previous page */
      cursor?: string;
    },
    options?: CallOptions,
  ) => Promise<{
    data: Connector[];
    nextCursor: string | null;
  }>;
  /** Test a config */
  testConfig: (type: string, body: Draft, options?: CallOptions) => Promise<TestResult>;
  /** List what a config can choose from */
  discoverChoices: (
    type: string,
    body: Draft,
    options?: CallOptions,
  ) => Promise<{
    data: Choice[];
    nextCursor: string | null;
  }>;
  /** Show the first documents as they would be stored */
  previewConfig: (
    type: string,
    body: PreviewRequest,
    options?: CallOptions,
  ) => Promise<{
    data: PreviewedDocument[];
    nextCursor: string | null;
  }>;
  /** Make one test read and show its requests and records */
  traceConfig: (type: string, body: Draft, options?: CallOptions) => Promise<Trace>;
  /** Get the public key for sealed secrets */
  getSealingKey: (options?: CallOptions) => Promise<SealingKey>;
  /** Create a source */
  createSource: (body: NewSource, options?: CallOptions) => Promise<Source>;
  /** List the sources */
  listSources: (
    query?: {
      limit?: number;
      /** The `nextCursor` of the previous page */
      cursor?: string;
      knowledgeBase?: string;
      externalId?: string;
    },
    options?: CallOptions,
  ) => Promise<{
    data: Source[];
    nextCursor: string | null;
  }>;
  /** Get a source */
  getSource: (id: string, options?: CallOptions) => Promise<Source>;
  /** Change a source */
  updateSource: (id: string, body: SourcePatch, options?: CallOptions) => Promise<Source>;
  /** Delete a source and, through the feed, its documents */
  deleteSource: (id: string, options?: CallOptions) => Promise<void>;
  /** Test a source's connection */
  testSource: (id: string, options?: CallOptions) => Promise<TestResult>;
  /** Pause a source */
  pauseSource: (id: string, options?: CallOptions) => Promise<Source>;
  /** Resume a source */
  resumeSource: (id: string, options?: CallOptions) => Promise<Source>;
  /** Start a consent whose token goes to this source */
  startSourceConsent: (
    id: string,
    body?: ConsentRequest | Pick<CallOptions, 'signal'>,
    options?: CallOptions,
  ) => Promise<StartedConsent>;
  /** Start a consent for a config that is not saved yet */
  startDraftConsent: (
    type: string,
    body: DraftConsent,
    options?: CallOptions,
  ) => Promise<StartedConsent>;
  /** See how a consent went */
  getConsent: (
    id: string,
    query?: {
      /** Seconds to wait until the person has answered */
      wait?: number;
    },
    options?: CallOptions,
  ) => Promise<Consent>;
  /** Where the provider sends the browser back */
  finishConsent: (
    query: {
      state: string;
      code?: string;
      error?: string;
      error_description?: string;
    },
    options?: CallOptions,
  ) => Promise<string>;
  /** Store an OAuth client: for the tenant, or as the operator for all */
  createOAuthApp: (body: NewOAuthApp, options?: CallOptions) => Promise<OAuthApp>;
  /** List the OAuth apps that sources can name */
  listOAuthApps: (
    query?: {
      limit?: number;
      /** The `nextCursor` of the previous page */
      cursor?: string;
    },
    options?: CallOptions,
  ) => Promise<{
    data: OAuthApp[];
    nextCursor: string | null;
  }>;
  /** Get an OAuth app */
  getOAuthApp: (id: string, options?: CallOptions) => Promise<OAuthApp>;
  /** Change an OAuth app, such as its secret */
  updateOAuthApp: (id: string, body: OAuthAppPatch, options?: CallOptions) => Promise<OAuthApp>;
  /** Delete an OAuth app that no source uses */
  deleteOAuthApp: (id: string, options?: CallOptions) => Promise<void>;
  /** List documents, by source and key */
  listDocuments: (
    query?: {
      limit?: number;
      /** The `nextCursor` of the previous page */
      cursor?: string;
      knowledgeBase?: string;
      sourceId?: string;
      /** Only the files inside this archive or mail file */
      parentId?: string;
      status?: 'ready' | 'failed' | 'skipped';
      key?: string;
      /** Lists only documents with this text in their title or key */
      q?: string;
      /** Returns only what this user may read */
      user?: string;
      /** The user's groups, comma-separated or repeated */
      groups?: string | string[];
      /** `text` adds each document's Markdown */
      include?: 'text';
    },
    options?: CallOptions,
  ) => Promise<{
    data: Document[];
    nextCursor: string | null;
  }>;
  /** Get a document */
  getDocument: (
    id: string,
    query?: {
      /** `text` adds each document's Markdown */
      include?: 'text';
    },
    options?: CallOptions,
  ) => Promise<Document>;
  /** Get a document's Markdown */
  getDocumentText: (id: string, options?: CallOptions) => Promise<string>;
  /** List a document's chunks, in order */
  listDocumentChunks: (
    id: string,
    query?: {
      limit?: number;
      /** The `nextCursor` of the previous page */
      cursor?: string;
    },
    options?: CallOptions,
  ) => Promise<{
    data: ListedChunk[];
    nextCursor: string | null;
  }>;
  /** Download a document's original */
  getDocumentOriginal: (id: string, options?: CallOptions) => Promise<Blob>;
  /** Read the change feed */
  listChanges: (
    query?: {
      limit?: number;
      /** The `nextCursor` of the previous page */
      cursor?: string;
      knowledgeBase?: string;
      unit?: 'document' | 'chunk';
      /** With `unit=chunk`, adds what a citation needs, and sends a chunk when that changes */
      detail?: 'full';
      /** Seconds to wait until there is a change */
      wait?: number;
      /** `text` adds each document's Markdown */
      include?: 'text';
    },
    options?: CallOptions,
  ) => Promise<Changes>;
  /** Get a person's names, to filter by in your own store */
  getReaderNames: (
    query?: {
      /** The person's e-mail address or id. Leave it out with a key that is bound to a person */
      user?: string;
      /** The user's groups, comma-separated or repeated */
      groups?: string | string[];
      /** Looks only at the sources of this knowledge base */
      knowledgeBase?: string;
    },
    options?: CallOptions,
  ) => Promise<ReaderNames>;
  /** Sync a source now */
  syncSource: (id: string, body?: SyncRequest, options?: CallOptions) => Promise<Run>;
  /** Fetch and extract everything again */
  reindexSource: (id: string, options?: CallOptions) => Promise<Run>;
  /** List a source's runs, newest first */
  listRuns: (
    id: string,
    query?: {
      limit?: number;
      /** The `nextCursor` of the previous page */
      cursor?: string;
    },
    options?: CallOptions,
  ) => Promise<{
    data: Run[];
    nextCursor: string | null;
  }>;
  /** Get a run */
  getRun: (
    id: string,
    query?: {
      /** Seconds to wait until the run has ended */
      wait?: number;
    },
    options?: CallOptions,
  ) => Promise<Run>;
  /** Read a run's log */
  listRunLogs: (
    id: string,
    query?: {
      limit?: number;
      /** The `nextCursor` of the previous page */
      cursor?: string;
      level?: 'debug' | 'info' | 'warn' | 'error';
      /** Lists only lines with this text in their message */
      q?: string;
    },
    options?: CallOptions,
  ) => Promise<{
    data: LogLine[];
    nextCursor: string | null;
  }>;
  /** Cancel a run */
  cancelRun: (id: string, options?: CallOptions) => Promise<Run>;
  /** List the documents whose deletion is held */
  listHeld: (
    id: string,
    query?: {
      limit?: number;
      /** The `nextCursor` of the previous page */
      cursor?: string;
    },
    options?: CallOptions,
  ) => Promise<Held>;
  /** Delete exactly the listed documents, if a new snapshot still lacks them */
  approveHeld: (id: string, body: Approval, options?: CallOptions) => Promise<Run>;
  /** Create a webhook */
  createWebhook: (body: NewWebhook, options?: CallOptions) => Promise<CreatedWebhook>;
  /** List the webhooks */
  listWebhooks: (
    query?: {
      limit?: number;
      /** The `nextCursor` of the previous page */
      cursor?: string;
    },
    options?: CallOptions,
  ) => Promise<{
    data: Webhook[];
    nextCursor: string | null;
  }>;
  /** Delete a webhook and its deliveries */
  deleteWebhook: (id: string, options?: CallOptions) => Promise<void>;
  /** List a webhook's deliveries, newest first */
  listDeliveries: (
    id: string,
    query?: {
      limit?: number;
      /** The `nextCursor` of the previous page */
      cursor?: string;
      status?: 'pending' | 'delivered' | 'failed';
    },
    options?: CallOptions,
  ) => Promise<{
    data: Delivery[];
    nextCursor: string | null;
  }>;
  /** Send a test event, once, and see how it went */
  testWebhook: (id: string, options?: CallOptions) => Promise<Delivery>;
  /** Create the secret URL that starts a sync */
  createPushUrl: (id: string, options?: CallOptions) => Promise<CreatedPushUrl>;
  /** See whether a source has a push URL, and when it was called */
  getPushUrl: (id: string, options?: CallOptions) => Promise<PushUrl>;
  /** Remove a source's push URL */
  deletePushUrl: (id: string, options?: CallOptions) => Promise<void>;
  /** Replace a source's push URL */
  rotatePushUrl: (id: string, options?: CallOptions) => Promise<CreatedPushUrl>;
  /** Ask for a sync. The request's body is ignored */
  push: (
    token: string,
    options?: CallOptions,
  ) => Promise<{
    accepted: true;
  }>;
  /** Put a file into an upload source */
  uploadDocument: (
    id: string,
    key: string,
    file: FileBody,
    query?: {
      /** Seconds to wait until the document is read */
      wait?: number;
    },
    options?: CallOptions,
  ) => Promise<Document | PendingUpload>;
  /** Delete an upload and its document */
  deleteUpload: (id: string, key: string, options?: CallOptions) => Promise<void>;
  /** List the kinds of store */
  listDestinationTypes: (options?: CallOptions) => Promise<{
    data: DestinationType[];
    nextCursor: string | null;
  }>;
  /** Create a destination */
  createDestination: (body: NewDestination, options?: CallOptions) => Promise<Destination>;
  /** List the destinations */
  listDestinations: (
    query?: {
      limit?: number;
      /** The `nextCursor` of the previous page */
      cursor?: string;
      knowledgeBase?: string;
      externalId?: string;
    },
    options?: CallOptions,
  ) => Promise<{
    data: Destination[];
    nextCursor: string | null;
  }>;
  /** Test a store and an embedder before they are saved */
  testDestinationDraft: (body: DestinationDraft, options?: CallOptions) => Promise<TestResult>;
  /** Count the chunks and tokens that a backfill would take */
  estimateDestinationDraft: (body: DestinationDraft, options?: CallOptions) => Promise<Estimate>;
  /** Get a destination */
  getDestination: (id: string, options?: CallOptions) => Promise<Destination>;
  /** Change a destination */
  updateDestination: (
    id: string,
    body: DestinationPatch,
    options?: CallOptions,
  ) => Promise<Destination>;
  /** Delete a destination. Its table stays, unless `drop` is set */
  deleteDestination: (
    id: string,
    query?: {
      /** Also drops the table or collection */
      drop?: 'true' | 'false';
    },
    options?: CallOptions,
  ) => Promise<void>;
  /** Test a destination's store and embedder */
  testDestination: (id: string, options?: CallOptions) => Promise<TestResult>;
  /** Count the chunks and tokens that a destination has still to embed */
  estimateDestination: (id: string, options?: CallOptions) => Promise<Estimate>;
  /** Pause a destination */
  pauseDestination: (id: string, options?: CallOptions) => Promise<Destination>;
  /** Resume a destination, and try again what has failed */
  resumeDestination: (id: string, options?: CallOptions) => Promise<Destination>;
  /** Write every row again, without embedding again */
  rebuildDestination: (id: string, options?: CallOptions) => Promise<Destination>;
  /** List the chunks that the embedder refuses */
  listFailedChunks: (
    id: string,
    query?: {
      limit?: number;
      /** The `nextCursor` of the previous page */
      cursor?: string;
    },
    options?: CallOptions,
  ) => Promise<{
    data: FailedChunk[];
    nextCursor: string | null;
  }>;
  /** Find the passages that best match a query */
  search: (body: SearchRequest, options?: CallOptions) => Promise<Hits>;
  /** List the knowledge bases */
  listKnowledgeBases: (
    query?: {
      limit?: number;
      /** The `nextCursor` of the previous page */
      cursor?: string;
    },
    options?: CallOptions,
  ) => Promise<{
    data: KnowledgeBase[];
    nextCursor: string | null;
  }>;
  /** Get a knowledge base */
  getKnowledgeBase: (name: string, options?: CallOptions) => Promise<KnowledgeBase>;
  /** Turn a knowledge base's search on or off */
  updateKnowledgeBase: (
    name: string,
    body: KnowledgeBasePatch,
    options?: CallOptions,
  ) => Promise<KnowledgeBase>;
  /** Make sources and destinations match a description, by `externalId` */
  apply: (body: ApplyRequest, options?: CallOptions) => Promise<Plan>;
  /** Create a tenant with its first admin key */
  createTenant: (body: NewTenant, options?: CallOptions) => Promise<CreatedTenant>;
  /** List the tenants */
  listTenants: (
    query?: {
      limit?: number;
      /** The `nextCursor` of the previous page */
      cursor?: string;
    },
    options?: CallOptions,
  ) => Promise<{
    data: Tenant[];
    nextCursor: string | null;
  }>;
  /** Delete a tenant with its keys, sources, documents and secrets */
  deleteTenant: (id: string, options?: CallOptions) => Promise<void>;
  /** Check that the process is alive */
  getHealth: (options?: CallOptions) => Promise<{
    status: 'ok';
  }>;
  /** Check that requests can be served */
  getReadiness: (options?: CallOptions) => Promise<{
    status: 'ok';
  }>;
  /** Get the tenant's metrics in the Prometheus format */
  getMetrics: (options?: CallOptions) => Promise<string>;
}

export const routes: Record<keyof Operations, Route> = {
  getCaller: { method: 'GET', path: '/v1/caller', answer: 'json' },
  createKey: { method: 'POST', path: '/v1/keys', input: 'body', answer: 'json' },
  listKeys: { method: 'GET', path: '/v1/keys', input: 'query', answer: 'json' },
  revokeKey: { method: 'DELETE', path: '/v1/keys/{id}' },
  listConnectors: { method: 'GET', path: '/v1/connectors', input: 'query', answer: 'json' },
  testConfig: { method: 'POST', path: '/v1/connectors/{type}/test', input: 'body', answer: 'json' },
  discoverChoices: {
    method: 'POST',
    path: '/v1/connectors/{type}/discover',
    input: 'body',
    answer: 'json',
  },
  previewConfig: {
    method: 'POST',
    path: '/v1/connectors/{type}/preview',
    input: 'body',
    answer: 'json',
  },
  traceConfig: {
    method: 'POST',
    path: '/v1/connectors/{type}/trace',
    input: 'body',
    answer: 'json',
  },
  getSealingKey: { method: 'GET', path: '/v1/sealing-key', answer: 'json' },
  createSource: { method: 'POST', path: '/v1/sources', input: 'body', answer: 'json' },
  listSources: { method: 'GET', path: '/v1/sources', input: 'query', answer: 'json' },
  getSource: { method: 'GET', path: '/v1/sources/{id}', answer: 'json' },
  updateSource: { method: 'PATCH', path: '/v1/sources/{id}', input: 'body', answer: 'json' },
  deleteSource: { method: 'DELETE', path: '/v1/sources/{id}' },
  testSource: { method: 'POST', path: '/v1/sources/{id}/test', answer: 'json' },
  pauseSource: { method: 'POST', path: '/v1/sources/{id}/pause', answer: 'json' },
  resumeSource: { method: 'POST', path: '/v1/sources/{id}/resume', answer: 'json' },
  startSourceConsent: {
    method: 'POST',
    path: '/v1/sources/{id}/consent',
    input: 'body',
    answer: 'json',
  },
  startDraftConsent: {
    method: 'POST',
    path: '/v1/connectors/{type}/consent',
    input: 'body',
    answer: 'json',
  },
  getConsent: { method: 'GET', path: '/v1/consents/{id}', input: 'query', answer: 'json' },
  finishConsent: { method: 'GET', path: '/v1/oauth/callback', input: 'query', answer: 'text' },
  createOAuthApp: { method: 'POST', path: '/v1/oauth-apps', input: 'body', answer: 'json' },
  listOAuthApps: { method: 'GET', path: '/v1/oauth-apps', input: 'query', answer: 'json' },
  getOAuthApp: { method: 'GET', path: '/v1/oauth-apps/{id}', answer: 'json' },
  updateOAuthApp: { method: 'PATCH', path: '/v1/oauth-apps/{id}', input: 'body', answer: 'json' },
  deleteOAuthApp: { method: 'DELETE', path: '/v1/oauth-apps/{id}' },
  listDocuments: { method: 'GET', path: '/v1/documents', input: 'query', answer: 'json' },
  getDocument: { method: 'GET', path: '/v1/documents/{id}', input: 'query', answer: 'json' },
  getDocumentText: { method: 'GET', path: '/v1/documents/{id}/text', answer: 'text' },
  listDocumentChunks: {
    method: 'GET',
    path: '/v1/documents/{id}/chunks',
    input: 'query',
    answer: 'json',
  },
  getDocumentOriginal: { method: 'GET', path: '/v1/documents/{id}/original', answer: 'blob' },
  listChanges: { method: 'GET', path: '/v1/changes', input: 'query', answer: 'json' },
  getReaderNames: { method: 'GET', path: '/v1/readers', input: 'query', answer: 'json' },
  syncSource: { method: 'POST', path: '/v1/sources/{id}/sync', input: 'body', answer: 'json' },
  reindexSource: { method: 'POST', path: '/v1/sources/{id}/reindex', answer: 'json' },
  listRuns: { method: 'GET', path: '/v1/sources/{id}/runs', input: 'query', answer: 'json' },
  getRun: { method: 'GET', path: '/v1/runs/{id}', input: 'query', answer: 'json' },
  listRunLogs: { method: 'GET', path: '/v1/runs/{id}/logs', input: 'query', answer: 'json' },
  cancelRun: { method: 'POST', path: '/v1/runs/{id}/cancel', answer: 'json' },
  listHeld: { method: 'GET', path: '/v1/sources/{id}/held', input: 'query', answer: 'json' },
  approveHeld: {
    method: 'POST',
    path: '/v1/sources/{id}/held/approve',
    input: 'body',
    answer: 'json',
  },
  createWebhook: { method: 'POST', path: '/v1/webhooks', input: 'body', answer: 'json' },
  listWebhooks: { method: 'GET', path: '/v1/webhooks', input: 'query', answer: 'json' },
  deleteWebhook: { method: 'DELETE', path: '/v1/webhooks/{id}' },
  listDeliveries: {
    method: 'GET',
    path: '/v1/webhooks/{id}/deliveries',
    input: 'query',
    answer: 'json',
  },
  testWebhook: { method: 'POST', path: '/v1/webhooks/{id}/test', answer: 'json' },
  createPushUrl: { method: 'POST', path: '/v1/sources/{id}/push-url', answer: 'json' },
  getPushUrl: { method: 'GET', path: '/v1/sources/{id}/push-url', answer: 'json' },
  deletePushUrl: { method: 'DELETE', path: '/v1/sources/{id}/push-url' },
  rotatePushUrl: { method: 'POST', path: '/v1/sources/{id}/push-url/rotate', answer: 'json' },
  push: { method: 'POST', path: '/v1/push/{token}', answer: 'json' },
  uploadDocument: {
    method: 'PUT',
    path: '/v1/sources/{id}/documents/{key}',
    takesFile: true,
    input: 'query',
    answer: 'json',
  },
  deleteUpload: { method: 'DELETE', path: '/v1/sources/{id}/documents/{key}' },
  listDestinationTypes: { method: 'GET', path: '/v1/destination-types', answer: 'json' },
  createDestination: { method: 'POST', path: '/v1/destinations', input: 'body', answer: 'json' },
  listDestinations: { method: 'GET', path: '/v1/destinations', input: 'query', answer: 'json' },
  testDestinationDraft: {
    method: 'POST',
    path: '/v1/destinations/test',
    input: 'body',
    answer: 'json',
  },
  estimateDestinationDraft: {
    method: 'POST',
    path: '/v1/destinations/dry-run',
    input: 'body',
    answer: 'json',
  },
  getDestination: { method: 'GET', path: '/v1/destinations/{id}', answer: 'json' },
  updateDestination: {
    method: 'PATCH',
    path: '/v1/destinations/{id}',
    input: 'body',
    answer: 'json',
  },
  deleteDestination: { method: 'DELETE', path: '/v1/destinations/{id}', input: 'query' },
  testDestination: { method: 'POST', path: '/v1/destinations/{id}/test', answer: 'json' },
  estimateDestination: { method: 'POST', path: '/v1/destinations/{id}/dry-run', answer: 'json' },
  pauseDestination: { method: 'POST', path: '/v1/destinations/{id}/pause', answer: 'json' },
  resumeDestination: { method: 'POST', path: '/v1/destinations/{id}/resume', answer: 'json' },
  rebuildDestination: { method: 'POST', path: '/v1/destinations/{id}/rebuild', answer: 'json' },
  listFailedChunks: {
    method: 'GET',
    path: '/v1/destinations/{id}/failures',
    input: 'query',
    answer: 'json',
  },
  search: { method: 'POST', path: '/v1/search', input: 'body', answer: 'json' },
  listKnowledgeBases: {
    method: 'GET',
    path: '/v1/knowledge-bases',
    input: 'query',
    answer: 'json',
  },
  getKnowledgeBase: { method: 'GET', path: '/v1/knowledge-bases/{name}', answer: 'json' },
  updateKnowledgeBase: {
    method: 'PATCH',
    path: '/v1/knowledge-bases/{name}',
    input: 'body',
    answer: 'json',
  },
  apply: { method: 'POST', path: '/v1/apply', input: 'body', answer: 'json' },
  createTenant: { method: 'POST', path: '/v1/tenants', input: 'body', answer: 'json' },
  listTenants: { method: 'GET', path: '/v1/tenants', input: 'query', answer: 'json' },
  deleteTenant: { method: 'DELETE', path: '/v1/tenants/{id}' },
  getHealth: { method: 'GET', path: '/health', answer: 'json' },
  getReadiness: { method: 'GET', path: '/ready', answer: 'json' },
  getMetrics: { method: 'GET', path: '/metrics', answer: 'text' },
};
