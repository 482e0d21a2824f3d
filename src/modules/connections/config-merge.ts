import { isDeepStrictEqual } from 'node:util';
import { isObject } from '../../infra/secrets/config-marks.js';
import type { Json, JsonObject } from '../../sdk/contract/connector.js';

const CONFLICT = Symbol('conflict');
type Value = Json | undefined;

function mergeValue(before: Value, ours: Value, theirs: Value): Value | typeof CONFLICT {
  if (isDeepStrictEqual(ours, before) || isDeepStrictEqual(ours, theirs)) return theirs;
  if (isDeepStrictEqual(theirs, before)) return ours;
  if (!isObject(before) || !isObject(ours) || !isObject(theirs)) return CONFLICT;
  return mergeConfigs(before, ours, theirs) ?? CONFLICT;
}

/** Joins two changes of one config. Gives nothing if they set a field to different values. */
export function mergeConfigs(
  before: JsonObject,
  ours: JsonObject,
  theirs: JsonObject,
): JsonObject | undefined {
  const merged: JsonObject = {};
  for (const field of Object.keys({ ...theirs, ...ours })) {
    const value = mergeValue(before[field], ours[field], theirs[field]);
    if (value === CONFLICT) return undefined;
    if (value !== undefined) merged[field] = value;
  }
  return merged;
}
