import { fingerprintOf } from '../../base/fingerprint.js';
import type { Chunking } from '../../engine/chunking/settings.js';
import { deletionMode } from '../../engine/sync/deletion-guard.js';
import type { Source } from '../../infra/database/entities/source.entity.js';
import { invalid } from '../../infra/http/api-error.js';
import { isObject } from '../../infra/secrets/config-marks.js';
import type { Connector, Json } from '../../sdk/contract/connector.js';
import { usesPath } from '../documents/url-template.js';
import { SOURCE_DEFAULTS, type NewSource, type SourcePatch } from './source.schemas.js';

export type SourceSettings = Pick<
  Source,
  | 'name'
  | 'externalId'
  | 'schedule'
  | 'reloadEvery'
  | 'deletion'
  | 'filter'
  | 'extraction'
  | 'chunking'
  | 'metadata'
  | 'urlTemplate'
  | 'keepOriginals'
  | 'access'
>;

export const differs = (a: unknown, b: unknown): boolean => fingerprintOf(a) !== fingerprintOf(b);

export function patchSettings(base: SourceSettings, patch: SourcePatch): SourceSettings {
  const { name = base.name, schedule = base.schedule, access = base.access } = patch;
  const { keepOriginals = base.keepOriginals, chunking = base.chunking } = patch;
  const { metadata = base.metadata, urlTemplate = base.urlTemplate } = patch;
  return {
    name,
    externalId: patch.externalId === undefined ? base.externalId : patch.externalId,
    schedule,
    reloadEvery: patch.reloadEvery === undefined ? base.reloadEvery : patch.reloadEvery,
    keepOriginals,
    access,
    metadata,
    urlTemplate,
    deletion: patchDeletion(base.deletion, patch.deletion),
    filter: { ...base.filter, ...patch.filter },
    extraction: { ...base.extraction, ...patch.extraction },
    chunking:
      chunking && checkOverlap({ ...SOURCE_DEFAULTS.chunking, ...base.chunking, ...chunking }),
  };
}

/** Without a mode, the connector's default holds. */
function patchDeletion(base: Source['deletion'], patch: SourcePatch['deletion']) {
  const { mode, ...limits } = { ...base, ...patch };
  return mode ? { mode, ...limits } : limits;
}

function checkOverlap(chunking: Chunking): Chunking {
  const most = Math.floor(chunking.maxChars / 2);
  if (chunking.overlapChars <= most) return chunking;
  const message = `Must be at most ${most}, which is half of "Longest chunk" (chunking.maxChars)`;
  throw invalid([{ path: 'chunking.overlapChars', message }]);
}

export function toNewSettings(connector: Connector, input: NewSource): SourceSettings {
  const { title: name, reloadEvery = SOURCE_DEFAULTS.reloadEvery } = connector;
  return patchSettings({ ...SOURCE_DEFAULTS, name, reloadEvery }, input);
}

/** `stored`, with only those changes that lead from `before` to `after`. */
export function rebased(
  stored: Json | undefined,
  before: Json | undefined,
  after: Json | undefined,
): Json | undefined {
  if (!differs(before, after)) return stored;
  if (!isObject(stored) || !isObject(before) || !isObject(after) || before.type !== after.type)
    return after;
  const fields = Object.keys({ ...stored, ...after });
  return Object.fromEntries(
    fields.map((field) => [field, rebased(stored[field], before[field], after[field])]),
  );
}

/** What a change of a source asks for, beside storing it. */
export function planUpdate(before: Source, after: SourceSettings, hasNewConfig: boolean) {
  const changed = (field: keyof SourceSettings) => differs(before[field], after[field]);
  const keepsAll = ({ deletion }: SourceSettings) =>
    deletionMode(deletion.mode, before.windowed) === 'never';
  // The cursor has passed removals that nobody noted.
  const beginsToDelete = keepsAll(before) && !keepsAll(after);
  // A path that changed alone was not stored, and 0.1.0 stored none.
  const needsPaths = !usesPath(before.urlTemplate) && usesPath(after.urlTemplate);
  const startOver =
    hasNewConfig || changed('filter') || changed('extraction') || beginsToDelete || needsPaths;
  return {
    /** Its cursor and checkpoint were true of another scope. */
    startOver,
    clearAbsences: keepsAll(after),
    rechunk: changed('chunking'),
    reschedule: changed('schedule'),
    redescribe: changed('metadata') || changed('urlTemplate'),
    reannounce: changed('access'),
    /** A run under way works by the old settings. */
    interrupt: startOver || (['chunking', 'deletion', 'keepOriginals'] as const).some(changed),
  };
}
