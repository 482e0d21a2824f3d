import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { decodeCursor, toPage, type PageOf } from '../../infra/http/paging.js';
import { Database } from '../../infra/database/database.js';
import { Conditions } from '../../infra/database/sql.js';
import { documentCounts } from '../documents/document-views.js';
import type { Run } from '../../infra/database/entities/run.entities.js';
import { runView } from '../runs/run.schemas.js';
import { masked } from '../../infra/secrets/config-secrets.js';
import { Vault } from '../../infra/secrets/vault.js';
import { deletionMode } from '../../engine/sync/deletion-guard.js';
import { ConnectorCatalog } from '../connections/connector-catalog.js';
import { findSource, SOURCES, type NamedSource } from '../connections/find-source.js';
import type { SourcesQuery, SourceView } from './source.schemas.js';

const positionSchema = z.tuple([z.iso.datetime(), z.guid()]);

/** What needs a person comes before what is going on. */
function statusOf(source: NamedSource, lastRun: Run | undefined): SourceView['status'] {
  if (source.paused) return 'paused';
  if (source.trouble) return source.trouble;
  if (source.heldCount > 0) return 'held';
  return lastRun?.finishedAt === null ? 'syncing' : 'idle';
}

/** Sources as the API shows them. */
@Injectable()
export class SourceViews {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    private readonly catalog: ConnectorCatalog,
  ) {}

  async get(tenantId: string, id: string): Promise<SourceView> {
    const source = await findSource(this.database, tenantId, id);
    return this.viewOf(source, (await this.lastRuns([source])).get(id));
  }

  async list(tenantId: string, query: SourcesQuery): Promise<PageOf<SourceView>> {
    const where = new Conditions();
    where.add(`s.tenant_id = ${where.bind(tenantId)} AND NOT s.deleting`);
    if (query.knowledgeBase) where.add(`k.name = ${where.bind(query.knowledgeBase)}`);
    const after = decodeCursor(query.cursor, positionSchema);
    if (after)
      where.add(`(s.created_at, s.id) > (${where.bind(after[0])}, ${where.bind(after[1])})`);
    const sources = await this.database.query<NamedSource>(
      `${SOURCES} WHERE ${where.sql} ORDER BY s.created_at, s.id LIMIT ${query.limit + 1}`,
      where.values,
    );
    const lastRuns = await this.lastRuns(sources);
    return toPage(
      sources,
      query.limit,
      ({ createdAt, id }) => [createdAt, id],
      (source) => this.viewOf(source, lastRuns.get(source.id)),
    );
  }

  /** The run under way, or else the newest. */
  private async lastRuns(sources: NamedSource[]): Promise<Map<string, Run>> {
    const runs = await this.database.query<Run>(
      `SELECT r.* FROM unnest($1::uuid[]) AS s (id), LATERAL (
         (SELECT * FROM runs WHERE source_id = s.id AND finished_at IS NULL ORDER BY number LIMIT 1)
         UNION ALL (SELECT * FROM runs WHERE source_id = s.id ORDER BY number DESC LIMIT 1)
         LIMIT 1) r`,
      [sources.map(({ id }) => id)],
    );
    return new Map(runs.map((run) => [run.sourceId, run]));
  }

  private viewOf(source: NamedSource, lastRun: Run | undefined): SourceView {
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
      type,
      knowledgeBase,
      // Without its connector, nobody can tell which fields are secret.
      config: connector ? masked(connector, this.vault.decrypt(id, source.encryptedConfig)) : {},
      schedule,
      deletion: { ...deletion, mode: deletionMode(deletion.mode, source.windowed) },
      filter,
      chunking,
      keepOriginals,
      access,
      status: statusOf(source, lastRun),
      lastRun: lastRun ? runView(lastRun) : null,
      nextRunAt: source.nextRunAt?.toISOString() ?? null,
      documents: documentCounts(source),
      held: source.heldCount,
      createdAt: source.createdAt.toISOString(),
    };
  }
}
