import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { deletionMode } from '../../engine/sync/deletion-guard.js';
import { Database } from '../../infra/database/database.js';
import { SourcesRepository, type NamedSource } from '../../infra/database/sources.repository.js';
import { decodeCursor, toPage, type PageOf } from '../../infra/http/paging.js';
import { masked } from '../../infra/secrets/config-secrets.js';
import { Vault } from '../../infra/secrets/vault.js';
import { ConnectorCatalog } from '../connections/connector-catalog.js';
import { SourceFinder } from '../connections/source-finder.js';
import { documentCounts } from '../documents/document-views.js';
import { toCoverage } from '../runs/coverage.js';
import type { RunView } from '../runs/run.schemas.js';
import { RunsService } from '../runs/runs.service.js';
import type { SourcesQuery, SourceView } from './source.schemas.js';

const positionSchema = z.tuple([z.iso.datetime(), z.guid()]);

/** What needs a person comes before what is going on. */
function sourceStatus(source: NamedSource, lastRun: RunView | undefined): SourceView['status'] {
  if (source.paused) return 'paused';
  if (source.awaitsConsent) return 'needs_consent';
  if (source.errorStatus) return source.errorStatus;
  if (source.heldCount > 0) return 'held';
  return lastRun?.finishedAt === null ? 'syncing' : 'idle';
}

function toFailure({ errorStatus }: NamedSource, run?: RunView): SourceView['failure'] {
  if (!errorStatus) return null;
  const needsConsent = errorStatus === 'needs_consent';
  return { needsConsent, runId: run?.id ?? null, error: run?.error ?? null };
}

/** Sources as the API shows them. */
@Injectable()
export class SourceViews {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    private readonly catalog: ConnectorCatalog,
    private readonly finder: SourceFinder,
    private readonly sources: SourcesRepository,
    private readonly runs: RunsService,
  ) {}

  async get(tenantId: string, id: string): Promise<SourceView> {
    const source = await this.finder.find(this.database, tenantId, id);
    return (await this.prepareViews([source]))(source);
  }

  async list(
    tenantId: string,
    query: SourcesQuery,
    within: string[] | null = null,
  ): Promise<PageOf<SourceView>> {
    const after = decodeCursor(query.cursor, positionSchema);
    const page = { ...query, within, after, limit: query.limit + 1 };
    const sources = await this.sources.list(this.database, tenantId, page);
    const toView = await this.prepareViews(sources);
    return toPage(sources, query.limit, ({ createdAt, id }) => [createdAt, id], toView);
  }

  /** Reads the runs that the views of these sources show. */
  private async prepareViews(sources: NamedSource[]) {
    const failing = sources.filter(({ errorStatus }) => errorStatus);
    const lastRuns = await this.runs.latest(sources.map(({ id }) => id));
    const failedSyncs = await this.runs.latestFailedSyncs(failing.map(({ id }) => id));
    return (source: NamedSource) =>
      this.toView(source, lastRuns.get(source.id), failedSyncs.get(source.id));
  }

  private toView(source: NamedSource, lastRun?: RunView, failedSync?: RunView): SourceView {
    const {
      id,
      name,
      type,
      knowledgeBase,
      schedule,
      deletion,
      filter,
      chunking,
      keepOriginals,
      access,
    } = source;
    const connector = this.catalog.find(type);
    return {
      id,
      name,
      externalId: source.externalId,
      type,
      knowledgeBase,
      // Without its connector, nobody can tell which fields are secret.
      config: connector ? masked(connector, this.vault.decrypt(id, source.encryptedConfig)) : {},
      schedule,
      reloadEvery: source.reloadEvery,
      deletion: { ...deletion, mode: deletionMode(deletion.mode, source.windowed) },
      filter,
      extraction: source.extraction,
      chunking,
      metadata: source.metadata,
      urlTemplate: source.urlTemplate,
      keepOriginals,
      access,
      status: sourceStatus(source, lastRun),
      awaitsConsent: source.awaitsConsent,
      failure: toFailure(source, failedSync),
      coverage: toCoverage(source, lastRun),
      lastRun: lastRun ?? null,
      nextRunAt: source.nextRunAt?.toISOString() ?? null,
      documents: documentCounts(source),
      held: source.heldCount,
      reindexAdvised: source.reindexAdvised,
      createdAt: source.createdAt.toISOString(),
    };
  }
}
