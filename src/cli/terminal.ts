import type { Coverage } from '../modules/runs/coverage.js';
import type { RunView } from '../modules/runs/run.schemas.js';
import type { Counts } from '../engine/sync/counts.js';

const BAR_WIDTH = 24;
const CLEAR_LINE = '\r\x1b[2K';

const number = (count: number) => count.toLocaleString('en-US');

/** Keys and messages come from remotes, and must not steer the terminal. */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, ' ');

/** `12 added, 3 updated, 9,985 unchanged, 1 deleted in 2.1 s` */
export function formatSummary({ counts, startedAt, finishedAt, createdAt }: RunView): string {
  const always = ['added', 'updated', 'unchanged', 'deleted'] as const;
  const ifAny = (['held', 'skipped', 'failed', 'drift'] as const).filter(
    (name) => counts[name] > 0,
  );
  const parts = [...always, ...ifAny].map((name) => `${number(counts[name])} ${name}`);
  const ms = Date.parse(finishedAt ?? createdAt) - Date.parse(startedAt ?? createdAt);
  return `${parts.join(', ')} in ${(ms / 1000).toFixed(1)} s`;
}

/** One line for each reason why the source is not known to equal its remote. */
export function formatGaps({ gaps }: Coverage): string[] {
  return gaps.map(({ part, message }) => printable(`Incomplete (${part}): ${message}`));
}

export function progressLine({
  listed,
  added,
  updated,
  unchanged,
  skipped,
  failed,
}: Counts): string {
  const done = Math.min(listed, added + updated + unchanged + skipped + failed);
  const filled = listed === 0 ? 0 : Math.round((done / listed) * BAR_WIDTH);
  const bar = '█'.repeat(filled) + '░'.repeat(BAR_WIDTH - filled);
  return `${bar} ${number(done)} of ${number(listed)} listed so far`;
}

/** Draws over the last line, on a terminal only. Empty text clears it. */
export function showStatus(text: string): void {
  if (process.stderr.isTTY)
    process.stderr.write(CLEAR_LINE + text.slice(0, process.stderr.columns - 1));
}

/** For steps that take seconds each. Where there is no terminal to draw on, each gets a line. */
export function showProgress(text: string): void {
  if (process.stderr.isTTY) showStatus(text);
  else console.error(text);
}
