import type { Gap } from '../../sdk/contract/page.js';

const REASONS_SHOWN = 3;

/** Why a listing is incomplete, in a few sentences. Undefined without a gap. */
export function summarizeGaps(gaps: Pick<Gap, 'message'>[]): string | undefined {
  if (gaps.length === 0) return undefined;
  const shown = gaps.slice(0, REASONS_SHOWN).map(({ message }) => message);
  const more = gaps.length - shown.length;
  return [...shown, ...(more > 0 ? [`${more} more cannot be read.`] : [])].join(' ');
}
