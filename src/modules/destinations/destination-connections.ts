import { Injectable } from '@nestjs/common';
import pLimit, { type LimitFunction } from 'p-limit';
import { ConnectorError, toErrorInfo } from '../../base/errors.js';
import type { JsonObject } from '../../base/json.js';
import { withAbort } from '../../base/with-abort.js';
import { Database } from '../../infra/database/database.js';
import type {
  Destination,
  Generation,
} from '../../infra/database/entities/destination.entities.js';
import { secretsOf } from '../../infra/secrets/config-secrets.js';
import { Redactor } from '../../infra/secrets/redactor.js';
import { Vault } from '../../infra/secrets/vault.js';
import type { DestinationType, VectorStore } from '../../sdk/contract/destination.js';
import { Deadline } from '../../sdk/network/deadline.js';
import { TenantRights } from '../auth/tenant-rights.js';
import { DestinationCatalog } from './destination-catalog.js';
import { Embedder } from './embedding/embedder.js';
import { EMBEDDING, type EmbeddingConfig } from './embedding/embedding-config.js';

/** A store and an embedder, with their secrets: those of a saved destination, or of a draft. */
export interface Setup {
  tenantId: string;
  destinationId?: string;
  grantedHosts?: string[];
  type: DestinationType;
  config: JsonObject;
  embedding: EmbeddingConfig;
}

export interface Remotes {
  store: VectorStore;
  embedder: Embedder;
  redactor: Redactor;
  /** Aborted when the work is over. */
  signal: AbortSignal;
}

const NO_SIGNAL = new AbortController().signal;
/** A burst of searches must not take all of the connections that the store's own app needs. */
const BRIEF_USES_AT_ONCE = 16;

/** Opens stores and embedders with no more rights than the tenant has. */
@Injectable()
export class DestinationConnections {
  private readonly queues = new Map<string, LimitFunction>();

  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    private readonly rights: TenantRights,
    private readonly catalog: DestinationCatalog,
  ) {}

  toSetup(destination: Destination, generation: Generation): Setup {
    const { id, tenantId } = destination;
    const type = this.catalog.find(destination.type);
    if (!type) {
      const message = `This process has no destination type "${destination.type}". Check HEADWATER_PLUGINS.`;
      throw new ConnectorError('config', message);
    }
    return {
      tenantId,
      destinationId: id,
      grantedHosts: destination.grantedHosts,
      type,
      config: this.vault.decrypt(id, destination.encryptedConfig),
      embedding: this.vault.decrypt(id, generation.encryptedEmbedding),
    };
  }

  /** What it throws holds no secret. */
  async use<T>(
    { tenantId, grantedHosts, type, config, embedding }: Setup,
    options: { signal: AbortSignal; longestWaitMs: number },
    work: (remotes: Remotes) => Promise<T>,
  ): Promise<T> {
    const redactor = new Redactor();
    for (const secret of [...secretsOf(type, config), ...secretsOf(EMBEDDING, embedding)])
      redactor.add(secret);
    return withAbort([options.signal], async (signal) => {
      const network = await this.rights.openNetwork(tenantId, {
        ...options,
        signal,
        allowedHosts: grantedHosts,
      });
      let store: VectorStore | undefined;
      try {
        store = await type.connect(config, {
          signal,
          network,
          ownDatabase: this.database.identity,
        });
        return await work({ store, embedder: new Embedder(embedding, network), redactor, signal });
      } catch (error) {
        if (error instanceof Error) Reflect.set(error, 'message', redactor.redact(error.message));
        throw error;
      } finally {
        // The work is over either way, and the network ends whatever stays open.
        await store?.close?.().catch(() => undefined);
        await network.close();
      }
    });
  }

  /** For work that a person waits for. Whatever goes wrong is a `ConnectorError`. */
  async useBriefly<T>(
    setup: Setup,
    { seconds, signal = NO_SIGNAL }: { seconds: number; signal?: AbortSignal },
    work: (remotes: Remotes) => Promise<T>,
  ): Promise<T> {
    const late = () =>
      new ConnectorError(
        'unreachable',
        `The store or the embedder gave no answer within ${seconds} seconds.`,
      );
    const deadline = new Deadline(signal, seconds * 1000, late);
    const options = { signal: deadline.signal, longestWaitMs: 500 };
    try {
      return await deadline.race(
        this.inTurn(setup.destinationId ?? setup.tenantId, () => {
          deadline.signal.throwIfAborted();
          return this.use(setup, options, work);
        }),
      );
    } catch (cause) {
      if (cause instanceof ConnectorError) throw cause;
      throw new ConnectorError('remote', toErrorInfo(cause).message);
    } finally {
      deadline.end();
    }
  }

  private inTurn<T>(key: string, work: () => Promise<T>): Promise<T> {
    for (const [other, { activeCount, pendingCount }] of this.queues) {
      if (activeCount + pendingCount === 0) this.queues.delete(other);
    }
    const queue = this.queues.get(key) ?? pLimit(BRIEF_USES_AT_ONCE);
    this.queues.set(key, queue);
    return queue(work);
  }
}
