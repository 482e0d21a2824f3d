export const NO_COUNTS = Object.freeze({
  listed: 0,
  downloaded: 0,
  /** Files that were turned into text, and files that took the text of one with equal bytes. */
  extracted: 0,
  reused: 0,
  added: 0,
  updated: 0,
  unchanged: 0,
  deleted: 0,
  held: 0,
  skipped: 0,
  failed: 0,
  /** What a reload or snapshot mended that polls had missed. */
  drift: 0,
});

export type Counts = Record<keyof typeof NO_COUNTS, number>;
