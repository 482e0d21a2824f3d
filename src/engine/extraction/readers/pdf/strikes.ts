import { groupBy } from './collections.js';
import { centerX, centerY, enclose, height, width, type Box } from './geometry.js';
import type { Glyph } from './glyphs.js';

/** How far from the middle of a glyph's box a line strikes it, in font sizes. */
const TOLERANCE = 0.13;
const MAX_LINES = 2000;

/** Marks the glyphs that a line strikes out. A line that runs on past the text is part of a drawing. */
export function markStruck(glyphs: Glyph[], lines: Box[]): void {
  const level = lines.filter((line) => width(line) > height(line) * 2).slice(0, MAX_LINES);
  if (level.length === 0) return;
  const byHeight = groupBy(glyphs, (glyph) => Math.round(centerY(glyph)));
  for (const line of level) {
    const y = centerY(line);
    const struck = [-2, -1, 0, 1, 2]
      .flatMap((offset) => byHeight.get(Math.round(y) + offset) ?? [])
      .filter((glyph) => {
        const isCrossed = centerX(glyph) > line.left && centerX(glyph) < line.right;
        const isThrough = Math.abs(centerY(glyph) - y) < glyph.style.size * TOLERANCE;
        return isCrossed && isThrough && glyph.style.angle === 0;
      });
    const size = struck[0]?.style.size ?? 0;
    if (width(line) - width(enclose(struck)) > size * 0.6) continue;
    for (const glyph of struck) glyph.isStruck = true;
  }
}
