import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { toErrorInfo } from '../../base/errors.js';
import { NO_COUNTS, type Counts } from '../../engine/sync/counts.js';
import { dryRun } from '../../engine/sync/dry-run.js';
import { summarizeGaps } from '../../engine/sync/gaps.js';
import type { SyncRun } from '../../engine/sync/sync-run.js';
import { Database } from '../../infra/database/database.js';
import { Run } from '../../infra/database/entities/run.entities.js';
import { Source } from '../../infra/database/entities/source.entity.js';
import { valueAt } from '../../infra/secrets/config-marks.js';
import { changedDestination, secretPathsOf } from '../../infra/secrets/config-secrets.js';
import { Redactor } from '../../infra/secrets/redactor.js';
import { Connections } from '../connections/connections.js';
import { toSyncSource } from '../connections/sync-source.js';
import type { Target } from '../connections/target.js';
import { StoredDocuments } from '../documents/stored-documents.js';
import { runView, type RunView } from '../runs/run.schemas.js';
import { ConfigValidator } from './config-validator.js';
import { SourceConfigs } from './source-configs.js';
import { differs, patchSettings } from './source-patch.js';
import { SOURCE_DEFAULTS, type NewSource } from './source.schemas.js';
import { SourcesService, type Origin } from './sources.service.js';

type RunControls = Pick<SyncRun, 'options' | 'signal' | 'log'>;

function unsavedRun(sourceId: string): Run {
  const now = new Date();
  return Object.assign(new Run(), {
    id: randomUUID(),
    sourceId,
    kind: 'dry_run',
    trigger: 'manual',
    status: 'running',
    counts: NO_COUNTS,
    error: null,
    createdAt: now,
    startedAt: now,
  });
}

/** Shows what a location would do as it is given now, and leaves its source as it is stored. */
@Injectable()
export class LocationDryRun {
  constructor(
    private readonly database: Database,
    private readonly sources: SourcesService,
    private readonly validator: ConfigValidator,
    private readonly connections: Connections,
    private readonly configs: SourceConfigs,
    private readonly documents: StoredDocuments,
  ) {}

  async perform(
    tenantId: string,
    given: NewSource,
    origin: Origin & Pick<Target, 'grants'>,
    controls: RunControls,
  ): Promise<RunView> {
    const known = await this.sources.findKnown(tenantId, given, origin);
    const target = {
      ...(await this.toTarget(tenantId, given, origin, known)),
      grants: origin.grants,
    };
    const base = known ?? { ...SOURCE_DEFAULTS, id: randomUUID(), name: given.type };
    const source = Object.assign(new Source(), base, patchSettings(base, given));
    return this.predict(source, target, controls);
  }

  /** Secrets that are the same as the stored ones are rotated where they are stored. */
  private async toTarget(
    tenantId: string,
    given: NewSource,
    origin: Origin,
    known?: Source,
  ): Promise<Target> {
    const connector = this.sources.requireConnector(given.type);
    const draft = await this.validator.accept(this.database, tenantId, connector, given.config);
    if (!known) return draft;
    const { config: stored, home } = this.connections.toTarget(known);
    const config = this.configs.merge(known, draft.config, origin.grants);
    if (changedDestination(connector, stored, config)) return { ...draft, config };
    const borrowed = secretPathsOf(connector, config).filter(
      (path) => !differs(valueAt(stored, path), valueAt(config, path)),
    );
    return { ...draft, config, home, borrowed };
  }

  private async predict(
    source: Source,
    target: Target,
    { options, signal, log: tell }: RunControls,
  ): Promise<RunView> {
    const run = unsavedRun(source.id);
    const counts: Counts = { ...NO_COUNTS };
    const redactor = new Redactor();
    const log: RunControls['log'] = (level, message) => tell(level, redactor.redact(message));
    const store = this.documents.reader(source, run.startedAt);
    try {
      const { gaps } = await this.connections.use(target, { signal, redactor, log }, (it) =>
        dryRun({
          connection: it,
          store,
          state: {},
          options,
          counts,
          signal,
          log,
          source: toSyncSource(source, target.connector),
        }),
      );
      run.status = gaps.length > 0 || counts.failed > 0 ? 'partial' : 'succeeded';
      if (gaps.length > 0) {
        run.error = { code: 'incomplete', message: summarizeGaps(gaps) };
        log(
          'warn',
          `The listing is incomplete, so documents in the unread parts would be kept: ${run.error.message}`,
        );
      }
    } catch (error) {
      run.status = signal.aborted ? 'cancelled' : 'failed';
      if (!signal.aborted) run.error = toErrorInfo(error);
    }
    run.error &&= redactor.redactError(run.error);
    return runView(Object.assign(run, { counts, finishedAt: new Date() }));
  }
}
