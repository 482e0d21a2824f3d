import { ApiKey, Tenant } from './auth.entities.js';
import { Absence, Change, Document, KnowledgeBase, Text } from './document.entities.js';
import { MaintenanceSchedule, FeedEpoch, RunTotal, StoredBlob } from './operations.entities.js';
import { Follower } from './follower.entity.js';
import { OcrPage } from './ocr-page.entity.js';
import { PushUrl } from './push-url.entity.js';
import { Run, RunLog } from './run.entities.js';
import { Destination, Embedding, Generation, GenerationChunk } from './destination.entities.js';
import { Keyring } from './keyring.entity.js';
import { ConfigLease } from './config-lease.entity.js';
import { Membership, SourceGroup } from './group.entities.js';
import { LargeTextChunk, TextBlock } from './large-text.entities.js';
import { Consent } from './consent.entity.js';
import { SearchChunk, SearchTerm } from './search.entities.js';
import { Source } from './source.entity.js';
import { CacheEntry, Upload } from './storage.entities.js';
import { Delivery, Webhook } from './webhook.entities.js';
import { IdempotencyKey } from './idempotency-key.entity.js';
import { OAuthApp } from './oauth-app.entity.js';
import { ReplacedSecret } from './replaced-secret.entity.js';
import { ExtractionJob, Worker } from './worker.entities.js';

/** Every table, each after those that it refers to. */
export const entities = [
  Keyring,
  Tenant,
  ApiKey,
  IdempotencyKey,
  OAuthApp,
  ReplacedSecret,
  KnowledgeBase,
  Source,
  SourceGroup,
  Membership,
  Consent,
  ConfigLease,
  Run,
  RunLog,
  Document,
  Text,
  LargeTextChunk,
  TextBlock,
  Absence,
  Change,
  Follower,
  SearchChunk,
  SearchTerm,
  Destination,
  Generation,
  GenerationChunk,
  Embedding,
  Webhook,
  Delivery,
  PushUrl,
  Upload,
  CacheEntry,
  StoredBlob,
  OcrPage,
  Worker,
  ExtractionJob,
  MaintenanceSchedule,
  FeedEpoch,
  RunTotal,
];
