import type { Item } from '../../sdk/contract/connector.js';
import { isArchiveType } from '../extraction/members/archive-types.js';
import { findExcess, MAX_DEPTH, tooDeep } from '../extraction/members/limits.js';
import type { Member, Volume } from '../extraction/members/member.js';
import { pathOf, UNPACKING } from './filter.js';
import type { ExtractedOutcome, Outcome } from './outcome.js';

const SEPARATOR = '!/';

/** A member as an item. Whoever may read its parent may read it, at the parent's address. */
export function toChildItem({ item, fetched }: ExtractedOutcome, member: Member): Item {
  const { path, size, mediaType } = member;
  return {
    key: item.key + SEPARATOR + path,
    path: pathOf(item) + SEPARATOR + path,
    fingerprint: 'error' in member ? `${member.error.code}:${size}` : member.hash,
    size,
    mediaType,
    url: fetched.url ?? item.url,
    access: fetched.access ?? item.access,
    updatedAt: item.updatedAt,
    // The source's own screening words it better, with its limit.
    error: 'error' in member && member.error.code !== 'too_large' ? member.error : undefined,
  };
}

/**
 * Takes a file's members out of the allowance, and marks the file as waiting for them. Past a
 * limit, an archive is refused, while a mail keeps its text and names what is not read.
 */
export function admit(
  outcome: ExtractedOutcome,
  allowance: Volume,
  depth: number,
): ExtractedOutcome {
  const { content } = outcome;
  const { volume } = content;
  if (!volume?.members) return outcome;
  let refusal = findExcess(volume, allowance);
  if (!refusal) {
    allowance.members -= volume.members;
    allowance.bytes -= volume.bytes;
  }
  if (depth > MAX_DEPTH) refusal = tooDeep();
  if (!refusal) return { ...outcome, content: { ...content, terms: UNPACKING } };
  if (isArchiveType(content.mediaType)) throw refusal;

  const message = `The attachments are not read. ${refusal.message}`;
  const warnings = [...(content.warnings ?? []), { code: 'unread_part' as const, message }];
  return { ...outcome, content: { ...content, warnings } };
}

export const awaitsChildren = (outcome: Outcome): boolean =>
  outcome.kind === 'extracted' && outcome.content.terms === UNPACKING;

/** Whether the outcome leaves its document with no children. One that cannot be opened keeps them. */
export function dropsChildren(outcome: Outcome): boolean {
  if (outcome.kind === 'error') return outcome.withdraw || outcome.error.code === 'no_text';
  return outcome.kind === 'extracted' && !awaitsChildren(outcome);
}
