import type { Match } from './hit-reader.js';

/** The usual constant of reciprocal rank fusion. It keeps one first place from outweighing the rest. */
const DAMPING = 60;

/** Ranks are added, not scores, as BM25 and a vector distance have no common scale. */
export function fuse(rankings: Match[][]): Match[] {
  const byText = new Map<string, Match>();
  for (const ranking of rankings) {
    for (const [rank, hit] of toDifferent(ranking).entries()) {
      const known = byText.get(hit.chunk.text);
      const score = (known?.score ?? 0) + 1 / (DAMPING + rank + 1);
      byText.set(hit.chunk.text, { ...(known && !known.chunk.quoted ? known : hit), score });
    }
  }
  return toDifferent([...byText.values()].sort((a, b) => b.score - a.score));
}

/** Each text once, and quoted ones last. The order stays otherwise. */
export function toDifferent(hits: Match[]): Match[] {
  const seen = new Set<string>();
  return hits
    .toSorted((a, b) => Number(a.chunk.quoted) - Number(b.chunk.quoted))
    .filter(({ chunk }) => !seen.has(chunk.text) && seen.add(chunk.text));
}
