import type { Connector } from '../../sdk/contract/connector.js';
import { milliseconds } from '../../base/schedule.js';
import type { SyncSource } from '../../engine/sync/sync-run.js';
import type { Source } from '../../infra/database/entities/source.entity.js';
import { toChunkSettings } from '../documents/chunk-settings.js';
import { usesPath } from '../documents/url-template.js';

/** A source as the engine needs it. */
export function toSyncSource(source: Source, connector: Connector): SyncSource {
  const { id, filter, extraction, deletion, keepOriginals, reloadEvery } = source;
  return {
    id,
    filter,
    extraction,
    deletion: { ...deletion, snapshotEveryMs: milliseconds(deletion.snapshotEvery) },
    reloadEveryMs: reloadEvery === null ? null : milliseconds(reloadEvery),
    ...toChunkSettings(source),
    tracksPaths: usesPath(source.urlTemplate),
    keepOriginals,
    windowed: connector.windowed ?? false,
  };
}
