import type { Connector, Source, SourcePatch } from '../api/client.js';
import { isValues, asValues, type Values } from '../schema-form/field-schema.js';
import { DEFAULTS } from './settings-schema.js';

const MEGABYTE = 1024 ** 2;
const NEVER = 'never';

const toBytes = (megabytes: number) => Math.round(megabytes * MEGABYTE);

/** With the fewest decimals that stand for these very bytes, so that 0.1 comes back as 0.1. */
function toMegabytes(bytes: number): number {
  for (let decimals = 0; ; decimals++) {
    const megabytes = Number((bytes / MEGABYTE).toFixed(decimals));
    if (toBytes(megabytes) === bytes) return megabytes;
  }
}

/** A source's settings as the form holds them: a `type` in place of null, and megabytes. */
export function settingsValues(source?: Source): Values {
  if (!source) return {};
  const { name, knowledgeBase, schedule, deletion, filter, chunking, access, keepOriginals } =
    source;
  return {
    name,
    knowledgeBase,
    deletion,
    keepOriginals,
    externalId: source.externalId ?? undefined,
    reloadEvery: source.reloadEvery ?? NEVER,
    extraction: source.extraction,
    schedule: schedule
      ? { type: schedule.cron ? 'cron' : 'every', ...schedule }
      : { type: 'manual' },
    filter: { ...filter, maxBytes: toMegabytes(filter.maxBytes) },
    chunking: {
      type: chunking ? 'on' : 'off',
      ...chunking,
      maxTokens: chunking?.maxTokens ?? undefined,
    },
    metadata: source.metadata ?? undefined,
    urlTemplate: source.urlTemplate ?? undefined,
    access: { type: access ? 'fixed' : 'unknown', ...access },
  };
}

function toSchedule({ type, ...fields }: Values) {
  if (type === 'manual') return null;
  return type === 'cron' ? { cron: '', ...fields } : { every: DEFAULTS.every, ...fields };
}

export function toFilter(values: Values) {
  const filter = { ...DEFAULTS.filter, ...asValues(values.filter) };
  const { maxBytes } = filter;
  return {
    ...filter,
    maxBytes: Number.isFinite(maxBytes) ? toBytes(maxBytes) : maxBytes,
  };
}

/** An empty field stands for its default. None is left out, as the service would then keep it. */
function toSettings(connector: Connector, values: Values): Values {
  const { type: chunkingType, ...chunking } = asValues(values.chunking);
  const { type: accessType, ...access } = asValues(values.access);
  return {
    name: values.name ?? connector.title,
    externalId: values.externalId ?? null,
    knowledgeBase: values.knowledgeBase,
    schedule: toSchedule(asValues(values.schedule)),
    reloadEvery:
      values.reloadEvery === NEVER ? null : (values.reloadEvery ?? connector.reloadEvery),
    deletion: { ...DEFAULTS.deletion, mode: null, ...asValues(values.deletion) },
    filter: toFilter(values),
    extraction: { ...DEFAULTS.extraction, ...asValues(values.extraction) },
    chunking:
      chunkingType === 'off'
        ? null
        : { ...DEFAULTS.chunking, ...chunking, maxTokens: chunking.maxTokens ?? null },
    metadata: values.metadata ?? null,
    urlTemplate: values.urlTemplate ?? null,
    access: accessType === 'fixed' ? access : null,
    keepOriginals: values.keepOriginals ?? true,
  };
}

/** The fields of `after` that differ. Those named in `merged` are compared field by field. */
export function changedFields(before: Values, after: Values, merged: string[] = []): Values {
  const changes: Values = {};
  for (const [name, value] of Object.entries(after)) {
    if (JSON.stringify(value) === JSON.stringify(before[name])) continue;
    const isMerged = merged.includes(name) && isValues(value);
    changes[name] = isMerged ? changedFields(asValues(before[name]), value) : value;
  }
  return changes;
}

/** Only what the user changed, so that all else stays as the service has it or would choose it. */
export const settingsPatch = (connector: Connector, before: Values, after: Values): SourcePatch =>
  changedFields(toSettings(connector, before), toSettings(connector, after), [
    'deletion',
    'filter',
    'extraction',
  ]);
