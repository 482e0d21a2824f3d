import { ConnectorError } from '../../base/errors.js';
import { storableText } from '../../base/storable.js';
import type { Gap } from '../../sdk/contract/page.js';
import type { StoredKey } from './store.js';

const REASONS_SHOWN = 3;
/** More gaps than this count as one that may hide anything. */
const MAX_GAPS = 1000;

export const isUnbounded = (gap: Gap): boolean =>
  gap.partId === undefined && gap.keyPrefix === undefined;

/** The cursor of a listing remembers such a gap, so polls try its part again. */
export const isRemembered = (gap: Gap): boolean => gap.partId !== undefined;

export const gapId = (gap: Gap): string => gap.partId ?? gap.keyPrefix ?? gap.part;

export function throwIfOutage(gaps: Gap[]): void {
  const cause = gaps.find(({ failsRun }) => failsRun);
  if (cause) throw new ConnectorError(cause.code, cause.message);
}

/** What the listings of one run could not read. */
export class Gaps {
  private readonly byText = new Map<string, Gap>();

  get all(): Gap[] {
    return [...this.byText.values()];
  }

  /** Returns whether the gap is new. */
  add(gap: Gap): boolean {
    const message = `More than ${MAX_GAPS} parts cannot be read.`;
    const isOverflow = this.byText.size >= MAX_GAPS;
    const kept: Gap = isOverflow ? { part: 'the listing', code: 'remote', message } : gap;
    const text = `${gapId(kept)}\n${kept.message}`;
    if (this.byText.has(text)) return false;
    this.byText.set(text, kept);
    return true;
  }

  /** Whether the document may be present though no listing showed it. */
  hide({ key, partId }: StoredKey): boolean {
    for (const gap of this.byText.values()) {
      if (gap.keyPrefix !== undefined) {
        if (key.startsWith(storableText(gap.keyPrefix))) return true;
      } else if (
        gap.partId === undefined ||
        partId === null ||
        storableText(gap.partId) === partId
      ) {
        return true;
      }
    }
    return false;
  }
}

/** Why a listing is incomplete, in a few sentences. */
export function summarizeGaps(gaps: Gap[]): string {
  const shown = gaps.slice(0, REASONS_SHOWN).map(({ message }) => message);
  const more = gaps.length - shown.length;
  return [
    ...shown,
    ...(more > 0 ? [`${more} more ${more === 1 ? 'part' : 'parts'} cannot be read.`] : []),
  ].join(' ');
}
