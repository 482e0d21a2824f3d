import { ContentError } from '../../../base/errors.js';
import type { Volume } from './member.js';

/** An item counts as the first level. */
export const MAX_DEPTH = 3;
const MAX_MB = 1024;
/** For an item together with all that is nested in it. */
export const MAX_VOLUME: Volume = { members: 10_000, bytes: MAX_MB * 2 ** 20 };
/** Of an archive, with folders, links and whatever else is no member. */
export const MAX_ENTRIES = MAX_VOLUME.members * 5;

const refuse = (what: string) => new ContentError('too_large', `${what}. Split it.`);

export const tooManyMembers = () =>
  refuse(`The item holds more than ${MAX_VOLUME.members} files in all`);

export const tooManyBytes = () => refuse(`The item unpacks to more than ${MAX_MB} MB in all`);

export const tooDeep = () =>
  refuse(`The item nests archives or mail more than ${MAX_DEPTH} levels deep`);

export function findExcess(volume: Volume, allowance: Volume): ContentError | undefined {
  if (volume.members > allowance.members) return tooManyMembers();
  return volume.bytes > allowance.bytes ? tooManyBytes() : undefined;
}
